//! What a game is played for, and its solution.

use std::collections::BTreeMap;

use crate::bitset::BitSet;
use crate::model::Objective;

/// A rank from here on says only that the goal is met in the end, and not when.
pub const TIMELESS: u32 = 1 << 31;

/// What a game is played for.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub objective: Objective,
    pub goal: &'a BitSet,
    /// Slab progress is tried only if some of these cells stay uncovered without it.
    pub initial: &'a BitSet,
}

/// The actions that keep the promise. Any one fixed choice for each cell is a correct controller.
#[derive(Clone, Debug)]
pub struct Strategy {
    /// The cells that have an allowed action.
    pub region: BitSet,
    /// For each action, the cells that allow it.
    pub allowed: Vec<BitSet>,
    /// For each cell of the region, the round in which it was won. Unless slab progress took part,
    /// that bounds the samples to the goal. Zero where the promise is only to stay inside a set.
    pub rank: Vec<u32>,
}

/// For each round that was won by slab progress, the number of the advance that it rests on.
pub type Slabs = BTreeMap<u32, usize>;
