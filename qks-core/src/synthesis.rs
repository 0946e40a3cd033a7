//! The pipeline from a checked model to a checked diagram.

use crate::bitset::BitSet;
use crate::error::{Error, ErrorKind};
use crate::game::Strategy;
use crate::grid::Grid;
use crate::model::Model;
use crate::options::Options;
use crate::outcome::Outcome;
use crate::progress::Progress;

/// The cells of the specification.
pub struct CellSets {
    pub initial: BitSet,
    pub goal: BitSet,
    pub avoid: BitSet,
}

/// The uncovered cells that were lost to one cause.
pub struct Loss {
    pub cause: String,
    pub cells: BitSet,
}

/// Everything that a synthesis finds, whatever the verdict.
pub struct Synthesis {
    /// Numbers the cells of every set below.
    pub grid: Grid,
    pub sets: CellSets,
    pub strategy: Strategy,
    pub losses: Vec<Loss>,
    pub outcome: Outcome,
}

pub fn synthesize(_: &Model, _: &Options, _: Progress) -> Result<Synthesis, Error> {
    Err(Error::new(
        ErrorKind::Bug,
        "error: the engine is not built yet",
    ))
}
