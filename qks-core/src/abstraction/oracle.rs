//! The questions that an engine answers about cells.

use std::ops::Range;

use super::Listing;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::{ActionId, Grid};
use crate::model::Model;

/// A direction along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Down,
    Up,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Down, Self::Up];

    pub fn opposite(self) -> Self {
        match self {
            Self::Down => Self::Up,
            Self::Up => Self::Down,
        }
    }
}

/// A reason to refuse an action in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// A step may leave the range of this state.
    Escape(usize, Side),
    /// Some state of the cell may have no successor.
    Blocked,
    /// The plant may leave a range or meet `avoid` between two samples.
    BetweenSamples,
}

/// Where a step must end to count for [`Oracle::drifts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// In the cell where it starts.
    Cell,
    /// At the same code on the axis in question.
    Slab,
}

/// One direction of one real state, within a scope.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub axis: usize,
    pub side: Side,
    pub scope: Scope,
}

impl Course {
    pub fn new(axis: usize, side: Side, scope: Scope) -> Self {
        Self { axis, side, scope }
    }
}

/// Appends the steps from some cells.
pub type Steps<'a> = Box<dyn FnMut(Range<usize>, &mut Listing) -> Result<(), Diagnostic> + 'a>;

/// The questions that an engine answers. An answer may hold more than the truth, never less. It
/// needs to be right only for the cells in `among`.
pub trait Oracle: Sync {
    fn grid(&self) -> &Grid;

    fn actions(&self) -> usize;

    /// The cells in which `action` runs this hazard.
    fn hazard(
        &self,
        action: ActionId,
        hazard: Hazard,
        among: &BitSet,
    ) -> Result<BitSet, Diagnostic>;

    /// The steps that end within range, loops included.
    fn steps<'a>(&'a self, action: ActionId, among: &'a BitSet) -> Steps<'a>;

    /// The cells with a step within the scope that follows `course` or does not move its state.
    /// Cells and constraints are closed for this, so a cell outside the answer moves the other way
    /// by at least some fixed amount.
    fn drifts(
        &self,
        action: ActionId,
        course: Course,
        among: &BitSet,
    ) -> Result<BitSet, Diagnostic>;

    /// For each of `cells`, the bits of one word: at most how many steps the plant takes to leave
    /// the scope along `course`.
    ///
    /// That is `⌊d/δ⌋ + 1` if the closed cell is `d` wide and each step within scope moves the state
    /// by at least `δ`, and so 1 without such a step. It is `u32::MAX` if no `δ > 0` can be shown.
    /// The greatest of several actions' answers holds however they take turns.
    fn exit_times(
        &self,
        action: ActionId,
        course: Course,
        word: usize,
        cells: u64,
    ) -> Result<[u32; 64], Diagnostic>;
}

/// Every hazard that a model has.
pub fn hazards(model: &Model) -> Vec<Hazard> {
    let bounded = (0..model.states.len()).filter(|&axis| !model.states[axis].wraps());
    bounded
        .flat_map(|axis| Side::BOTH.map(|side| Hazard::Escape(axis, side)))
        .chain([Hazard::Blocked])
        .chain(model.spec.between_samples.then_some(Hazard::BetweenSamples))
        .collect()
}

pub fn real_axes(model: &Model) -> impl Iterator<Item = usize> + '_ {
    (0..model.states.len()).filter(|&axis| model.states[axis].real().is_some())
}
