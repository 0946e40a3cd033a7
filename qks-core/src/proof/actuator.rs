//! The proof's actions and the raw codes that each covers.

use crate::grid::Grid;
use crate::model::Model;

/// Relates the two numberings of actions.
#[derive(Clone, Debug)]
pub struct Actuator {
    /// Numbers the proof's actions.
    pub actions: Grid,
    raw: Grid,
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

    /// The raw codes of a raw action, as a box. `None` if there is no such action.
    pub fn codes(&self, raw: u32) -> Option<Vec<[u32; 2]>> {
        let codes = self.raw.codes(raw as usize).into_iter();
        ((raw as usize) < self.raw.count()).then(|| codes.map(|code| [code; 2]).collect())
    }

    /// All the raw codes of a box of the proof's codes.
    pub fn widen(&self, limits: &[[u32; 2]]) -> Vec<[u32; 2]> {
        let widen = |(input, [lo, hi]): (usize, &[u32; 2])| {
            [lo * self.joined(input), (hi + 1) * self.joined(input) - 1]
        };
        limits.iter().enumerate().map(widen).collect()
    }

    /// The proof's actions that cover a box of raw codes. `None` if it is no such box.
    pub fn covering(&self, limits: &[[u32; 2]]) -> Option<Vec<usize>> {
        let sizes = self.raw.sizes();
        let is_range = |(&[lo, hi], &size): (&[u32; 2], &usize)| lo <= hi && (hi as usize) < size;
        if limits.len() != sizes.len() || !limits.iter().zip(sizes).all(is_range) {
            return None;
        }
        let ranges = limits
            .iter()
            .enumerate()
            .map(|(input, ends)| ends.map(|code| code / self.joined(input)));
        Some(self.actions.within(&ranges.collect::<Vec<_>>()))
    }
}
