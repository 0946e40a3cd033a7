//! The word whose bits generated code tests: the codes of the states, side by side.

use super::layout::{Field, bits_for, word_width};
use crate::diagram::{Diagram, Test};
use crate::error::Error;

#[derive(Clone, Debug)]
pub struct Key {
    /// For each state; `None` if no test looks at it.
    pub parts: Vec<Option<KeyField>>,
    /// Of the key's type.
    pub width: u32,
}

/// One state's share of the key: `code >> ignored << shift`.
#[derive(Clone, Copy, Debug)]
pub struct KeyField {
    /// The low bits that no test looks at, as under a proof that is coarser than the ADC.
    pub ignored: u32,
    pub shift: u32,
}

impl Key {
    pub fn new(diagram: &Diagram, states: &[Field]) -> Result<Self, Error> {
        let mut tested = vec![0u32; states.len()];
        for test in &diagram.tests {
            tested[usize::from(test.axis)] |= 1 << test.bit;
        }
        let mut bits = 0;
        let part = |(field, tested): (&Field, u32)| {
            let (ignored, shift) = (tested.trailing_zeros(), bits);
            (tested != 0).then(|| {
                bits += bits_for((field.top_code() | tested).into()) - ignored;
                KeyField { ignored, shift }
            })
        };
        let parts = states.iter().zip(tested).map(part).collect();
        Ok(Self {
            parts,
            width: word_width(bits, "states")?,
        })
    }

    /// The bit of the key that a test of this key's diagram looks at.
    pub fn position(&self, test: &Test) -> u32 {
        let part = self.parts[usize::from(test.axis)];
        part.map_or(0, |part| part.shift + u32::from(test.bit) - part.ignored)
    }
}
