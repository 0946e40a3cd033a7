//! What a controller carries from one sample to the next.

/// The states that no sensor measures. The controller sets each, so it knows the code exactly.
/// They come after the measured states, and the reader adds a constraint for each one's next value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory(pub Vec<Register>);

/// One such state, by what it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Register {
    /// The action that was chosen for `input` at the last sample, and is in effect now. It has the
    /// input's kind. The actuator may put a real one on either edge of its cell, so that is closed.
    Pending { state: usize, input: usize },
}

impl Register {
    pub fn state(self) -> usize {
        let Self::Pending { state, .. } = self;
        state
    }
}

impl Memory {
    pub fn holds(&self, state: usize) -> bool {
        self.0.iter().any(|register| register.state() == state)
    }

    /// Each state that holds a pending action, with its input.
    pub fn pending(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let pair = |&Register::Pending { state, input }: &Register| (state, input);
        self.0.iter().map(pair)
    }

    /// Whether an input acts later than the sample that it answers.
    pub fn delays(&self, input: usize) -> bool {
        self.pending().any(|pending| pending.1 == input)
    }
}
