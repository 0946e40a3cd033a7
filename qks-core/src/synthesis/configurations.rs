//! What is tried for a model, in order.

use crate::model::Model;
use crate::proof::Method::{self, Readings, TrueState};
use crate::shortcuts::Shortcut::{self, FastEnclosure, MergedSuccessors, SharedElimination};

const ALL: &[Shortcut] = &[FastEnclosure, MergedSuccessors, SharedElimination];
const FAST: &[Shortcut] = &[FastEnclosure, SharedElimination];
const MERGED: &[Shortcut] = &[MergedSuccessors, SharedElimination];
pub const USUAL: &[Shortcut] = &[SharedElimination];
const EXACT: &[Shortcut] = &[];

/// How much a result gives. Each level includes the earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    Verdict,
    /// A region that is not empty.
    Region,
    /// The region holds every initial cell, or it is proved that none can.
    Decided,
}

/// One attempt at a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub method: Method,
    pub shortcuts: &'static [Shortcut],
    /// The attempt gives up, before any diagram is built, if its region falls short of this.
    pub demand: Level,
    /// It is left out once a result gives this much.
    pub until: Level,
}

/// The quickest come first. Following readings goes before following the true state wherever it
/// applies, as its `step` has no fringe and its strategy is the fastest that the game allows.
///
/// The last one is a fallback: it proves what an earlier one gave up, if all the others failed.
pub fn configurations(model: &Model, partial: bool) -> Vec<Configuration> {
    use Level::{Decided, Region, Verdict};
    let reals = || model.states.iter().filter_map(|state| state.real());
    let enough = match partial && !names_proof_grid(model) {
        true => Region,
        false => Decided,
    };
    let list: &[_] = if reals().any(|real| real.proof_cells > Some(real.cells)) {
        // A reading is wider than a proof cell.
        &[
            (TrueState, FAST, Verdict, Decided),
            (TrueState, USUAL, Verdict, Decided),
            (TrueState, EXACT, Verdict, Decided),
        ]
    } else if reals().all(|real| real.noise.is_zero()) {
        // The two methods are the same.
        &[
            (Readings, ALL, Verdict, Decided),
            (Readings, MERGED, Verdict, Decided),
            (Readings, USUAL, Verdict, Decided),
            (Readings, EXACT, Verdict, Decided),
            (Readings, FAST, Verdict, Verdict),
        ]
    } else {
        &[
            (Readings, FAST, enough, Decided),
            (Readings, USUAL, enough, Decided),
            (TrueState, USUAL, Verdict, enough),
            (Readings, EXACT, enough, Decided),
            (TrueState, EXACT, Verdict, enough),
            (Readings, FAST, Verdict, Verdict),
        ]
    };
    let configuration = |&(method, shortcuts, demand, until)| Configuration {
        method,
        shortcuts,
        demand,
        until,
    };
    list.iter().map(configuration).collect()
}

/// A delayed input's `proof_bits` say nothing about the sensors.
pub fn names_proof_grid(model: &Model) -> bool {
    let mut reals = model.measured().iter().filter_map(|state| state.real());
    reals.any(|real| real.proof_cells.is_some())
}
