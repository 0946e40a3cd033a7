//! The solution of a game.

use std::collections::BTreeMap;

use crate::abstraction::Advance;
use crate::bitset::BitSet;

/// The actions that keep the promise. Any one fixed choice for each cell is a correct controller.
#[derive(Clone, Debug)]
pub struct Strategy {
    /// The cells that have an allowed action.
    pub region: BitSet,
    /// For each action, the cells that allow it.
    pub allowed: Vec<BitSet>,
    /// For each cell of the region, the round in which it was won, which bounds the changes of cell
    /// on the way to the goal. Zero where the promise is only to stay inside a set.
    pub rank: Vec<u32>,
}

/// What slab progress won, as far as a check of the strategy needs to know.
#[derive(Default)]
pub struct Slabs {
    pub advances: Vec<Advance>,
    /// For each round that was won by slab progress, which of `advances` it rests on.
    pub rounds: BTreeMap<u32, usize>,
}
