//! A plant and a grid to an [`Abstraction`]: a finite game.
//!
//! The abstraction may hold behaviour that the plant lacks, and never the reverse. An engine is an
//! [`Oracle`] that answers a few questions about cells; what follows from them is decided here.

mod axis;
pub mod lattice;
mod listing;
#[cfg(feature = "milp")]
pub mod milp;
mod oracle;
mod readers;
mod transitions;

pub use listing::{Band, Footprint, Image, Listing};
pub use oracle::{Course, Hazard, Oracle, Scope, Side, Steps, hazards};
pub use readers::{Readers, Units};
pub use transitions::{Batch, Run, Transitions};

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use self::oracle::real_axes;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::{ActionId, CellId, Grid};
use crate::model::Model;
use crate::parallel::Threads;

/// The parts of the progress line that each pass takes.
const HAZARDS: (f64, f64) = (0.0, 0.1);
const STEPS: (f64, f64) = (0.1, 0.95);
const LOOPS: (f64, f64) = (0.95, 1.0);

/// The finite game. Each list has one entry for each action.
pub struct Abstraction {
    pub grid: Grid,
    /// The cells in which the action may be taken.
    pub admissible: Vec<BitSet>,
    /// The admissible cells with a step that ends where it starts.
    pub returns: Vec<BitSet>,
    /// Those of them that the plant may never leave under the action.
    pub loops: Vec<BitSet>,
    /// The steps to other cells. They mean nothing for a pair that is not admissible.
    pub transitions: Transitions,
    /// How many admissible pairs can end where they start, before loops are dropped.
    pub self_loops: u64,
}

/// The pairs that move one real state strictly one way on every step that stays in its slab.
#[derive(Clone)]
pub struct Advance {
    pub axis: usize,
    pub side: Side,
    /// For each action. Pairs that always leave the slab are left out. It means nothing for a pair
    /// that is not admissible, which lets many actions share one set.
    pub cells: Vec<Arc<BitSet>>,
}

impl Abstraction {
    /// The game in which a win is a proof.
    pub fn new(
        model: &Model,
        oracle: &dyn Oracle,
        avoid: &BitSet,
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Diagnostic> {
        Self::with_merging(model, oracle, (avoid, false), threads, progress)
    }

    /// The same, but if `may_merge`, cells with hundreds of successors may get a few more, which
    /// makes them far cheaper.
    pub fn with_merging(
        model: &Model,
        oracle: &dyn Oracle,
        (avoid, may_merge): (&BitSet, bool),
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Diagnostic> {
        let actions = oracle.actions();
        let report = |(from, to): (f64, f64), share: f64| progress(from + (to - from) * share);
        let admissible = threads.try_map(actions, |action| {
            report(HAZARDS, action as f64 / actions as f64);
            let mut cells = avoid.complement();
            for hazard in hazards(model) {
                cells.subtract(&oracle.hazard(ActionId(action), hazard, &cells)?);
            }
            Ok::<_, Diagnostic>(cells)
        })?;
        let mut this = Self::with_all_loops(oracle, admissible, may_merge, threads, &|it| {
            report(STEPS, it)
        })?;
        // A loop is kept only if each real state may move either way.
        let kept = threads.try_map(actions, |action| {
            report(LOOPS, action as f64 / actions as f64);
            let mut kept = this.returns[action].clone();
            let courses = |axis| Side::BOTH.map(|side| Course::new(axis, side, Scope::Cell));
            for course in real_axes(model).flat_map(courses) {
                if !kept.is_empty() {
                    kept.keep(&oracle.drifts(ActionId(action), course, &kept)?);
                }
            }
            Ok::<_, Diagnostic>(sparse(&kept, &this.grid))
        })?;
        this.loops = kept;
        Ok(this)
    }

    /// The game that favours the controller: every step between the cells that are `present`.
    pub fn optimistic(
        oracle: &dyn Oracle,
        present: &BitSet,
        threads: Threads,
    ) -> Result<Self, Diagnostic> {
        Self::with_all_loops(
            oracle,
            vec![present.clone(); oracle.actions()],
            false,
            threads,
            &|_| {},
        )
    }

    fn with_all_loops(
        oracle: &dyn Oracle,
        admissible: Vec<BitSet>,
        may_merge: bool,
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Diagnostic> {
        let (transitions, returns) =
            Transitions::new(oracle, &admissible, may_merge, threads, progress)?;
        let self_loops = returns.iter().map(BitSet::count).sum();
        Ok(Self {
            grid: oracle.grid().clone(),
            admissible,
            loops: returns.iter().map(|it| sparse(it, oracle.grid())).collect(),
            returns,
            transitions,
            self_loops,
        })
    }

    pub fn actions(&self) -> usize {
        self.admissible.len()
    }

    /// What slab progress needs: both directions of each real state.
    pub fn advances(
        &self,
        model: &Model,
        oracle: &dyn Oracle,
        threads: Threads,
    ) -> Result<Vec<Advance>, Diagnostic> {
        let (mut advances, sets) = (Vec::new(), Shared::default());
        for axis in real_axes(model) {
            let pairs = threads.try_map(self.actions(), |action| {
                let among = &self.admissible[action];
                let course = |side| Course::new(axis, side, Scope::Slab);
                let drifts = |side| oracle.drifts(ActionId(action), course(side), among);
                let (down, up) = (drifts(Side::Down)?, drifts(Side::Up)?);
                Ok::<_, Diagnostic>((sets.one(down.without(&up)), sets.one(up.without(&down))))
            })?;
            let (down, up) = pairs.into_iter().unzip();
            let sides = Side::BOTH.into_iter().zip([down, up]);
            advances.extend(sides.map(|(side, cells)| Advance { axis, side, cells }));
        }
        Ok(advances)
    }

    /// Every successor of an admissible pair, the cell itself included if its loop is kept.
    pub fn successors(&self, cell: CellId, action: ActionId) -> impl Iterator<Item = usize> + '_ {
        let (base, runs, _) = self.transitions.runs(cell, action);
        let others = runs.iter().flat_map(move |run| run.cells(base));
        others.chain(self.loops[action.0].contains(cell.0).then_some(cell.0))
    }
}

/// Sets by a hash of their words, each stored once.
#[derive(Default)]
struct Shared(Mutex<BTreeMap<u64, Arc<BitSet>>>);

impl Shared {
    fn one(&self, cells: BitSet) -> Arc<BitSet> {
        let mix = |hash: u64, word: &u64| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let (hash, cells) = (cells.words().iter().fold(0, mix), Arc::new(cells));
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let first = known.entry(hash).or_insert_with(|| cells.clone());
        if *first == cells {
            first.clone()
        } else {
            cells
        }
    }
}

/// A copy whose empty pages are never written, so that they take no memory.
fn sparse(cells: &BitSet, grid: &Grid) -> BitSet {
    let mut copy = BitSet::empty(grid.count());
    let (from, to, mut word) = (cells.words(), copy.words_mut(), 0);
    while word < from.len() {
        if from[word] != 0 {
            to[word] = from[word];
        }
        word += 1;
    }
    copy
}
