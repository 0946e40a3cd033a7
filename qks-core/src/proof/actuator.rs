//! The proof's actions and the raw codes that each covers.

use crate::grid::Grid;
use crate::model::Model;

/// Relates the two numberings of actions.
#[derive(Clone, Debug)]
pub struct Actuator {
    /// Numbers the proof's actions.
    pub actions: Grid,
    /// Numbers the combinations of raw codes.
    pub raw: Grid,
}

impl Actuator {
    pub fn new(raw: &Model, proof: &Model) -> Self {
        Self {
            actions: Grid::new(&proof.inputs),
            raw: Grid::new(&raw.inputs),
        }
    }

    /// How many raw codes of an input one of the proof's codes covers.
    fn joined(&self, input: usize) -> u32 {
        (self.raw.sizes()[input] / self.actions.sizes()[input]) as u32
    }

    /// The raw action in the middle of one of the proof's.
    pub fn middle(&self, action: usize) -> u32 {
        let codes = self.actions.codes(action).into_iter().enumerate();
        let middle = codes.map(|(input, code)| code * self.joined(input) + self.joined(input) / 2);
        self.raw.index(&middle.collect::<Vec<_>>()) as u32
    }

    /// All the raw codes of a box of the proof's codes.
    pub fn widen(&self, limits: &[[u32; 2]]) -> Vec<[u32; 2]> {
        let widen = |(input, [lo, hi]): (usize, &[u32; 2])| {
            [lo * self.joined(input), (hi + 1) * self.joined(input) - 1]
        };
        limits.iter().enumerate().map(widen).collect()
    }

    /// Whether a box of raw codes lies within one of the proof's actions.
    pub fn is_single(&self, limits: &[[u32; 2]]) -> bool {
        let mut limits = limits.iter().enumerate();
        limits.all(|(input, [lo, hi])| lo / self.joined(input) == hi / self.joined(input))
    }
}
