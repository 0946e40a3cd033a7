//! Loops that a user might put behind the shield, at their worst.

use fastrand::Rng;
use qks_core::internals::Variable;

/// What the user's loop proposes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Proposals {
    /// Any code, anew at every step
    Random,
    /// The lowest code of each input
    Low,
    /// The highest code of each input
    High,
    /// The action that was last applied
    Last,
}

/// A loop behind the shield.
pub struct Proposer<'a> {
    kind: Proposals,
    inputs: &'a [Variable],
    rng: Rng,
    last: Vec<u32>,
    pub proposed: u64,
    pub overridden: u64,
}

impl<'a> Proposer<'a> {
    pub fn new(kind: Proposals, inputs: &'a [Variable], mut rng: Rng) -> Self {
        Self {
            kind,
            inputs,
            last: inputs
                .iter()
                .map(|input| rng.u32(..input.codes()))
                .collect(),
            rng,
            proposed: 0,
            overridden: 0,
        }
    }

    /// Proposes an action, and gives what the shield makes of it within these limits.
    pub fn act(&mut self, limits: &[[u32; 2]]) -> Vec<u32> {
        let mut is_overridden = false;
        for ((input, last), &[lo, hi]) in self.inputs.iter().zip(&mut self.last).zip(limits) {
            let proposal = match self.kind {
                Proposals::Random => self.rng.u32(..input.codes()),
                Proposals::Low => 0,
                Proposals::High => input.codes() - 1,
                Proposals::Last => *last,
            };
            *last = proposal.max(lo).min(hi);
            is_overridden |= *last != proposal;
        }
        self.proposed += 1;
        self.overridden += u64::from(is_overridden);
        self.last.clone()
    }
}
