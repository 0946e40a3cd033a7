//! The lattice engine. The questions about a cell differ only in its index, so each is answered
//! once, as a polyhedron whose integer points are the cells; the rest is integer arithmetic.

mod combine;
mod cut;
mod drift;
mod exit_time;
mod integer;
mod layout;
mod motion;
mod paint;
mod piece;
mod reach;
mod steps;
mod touch;
mod tree;
mod window;

#[cfg(test)]
mod tests;

use std::sync::OnceLock;

pub use cut::Rounding;
pub use integer::Lattice;
pub use layout::layout;
pub use paint::paint;
pub use window::Windows;

use self::exit_time::ExitTimes;
use self::motion::{Motion, combiner, prepare};
use self::piece::Piece;
use self::steps::Lister;
use super::{Course, Hazard, Oracle, Steps};
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::{ActionId, Grid};
use crate::model::Model;
use crate::parallel::Threads;
use crate::plant::{CellBox, Patch, Plant, Polyhedron};

/// For one action and axis, by scope and side.
type Courses = [[OnceLock<Box<ExitTimes>>; 2]; 2];

pub struct LatticeEngine {
    motion: Motion,
    /// For each action.
    blocked: Vec<Vec<Polyhedron>>,
    violations: Vec<Vec<CellBox>>,
    /// By action and then axis, made when first asked for.
    exit_times: Vec<Courses>,
}

impl LatticeEngine {
    pub fn new(
        model: &Model,
        plant: Plant,
        grid: Grid,
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Self {
        let combiner = combiner(model);
        let all: Vec<&Polyhedron> = plant.iter().flat_map(|it| &it.pieces).collect();
        let mut prepared = prepare(&all, combiner, threads, progress).into_iter();
        let courses = 0..plant.len() * model.states.len();
        let (mut blocked, mut violations, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        for behaviour in plant {
            let pieces: Vec<Piece> = prepared.by_ref().take(behaviour.pieces.len()).collect();
            parts.push((pieces, behaviour.pieces, behaviour.patches));
            blocked.push(behaviour.blocked);
            violations.push(behaviour.violations);
        }
        let pieces = threads.map_each(parts, |(mut pieces, rows, patches)| {
            for (piece, rows) in pieces.iter_mut().zip(&rows) {
                piece.keep_to_ranges(rows, model);
            }
            let piece = |it: Patch| Piece::rough(&it.rows, combiner).within(&it.cells);
            pieces.extend(patches.into_iter().map(piece));
            pieces
        });
        Self {
            motion: Motion::new(model, grid, pieces, threads),
            blocked,
            violations,
            exit_times: courses.map(|_| Courses::default()).collect(),
        }
    }
}

impl Oracle for LatticeEngine {
    fn grid(&self) -> &Grid {
        &self.motion.grid
    }

    fn actions(&self) -> usize {
        self.blocked.len()
    }

    fn hazard(
        &self,
        ActionId(action): ActionId,
        hazard: Hazard,
        _: &BitSet,
    ) -> Result<BitSet, Diagnostic> {
        let Motion { grid, windows, .. } = &self.motion;
        let mut cells = BitSet::empty(grid.count());
        match hazard {
            Hazard::Escape(axis, side) => self.motion.paint_escapes(action, axis, side, &mut cells),
            Hazard::Blocked => {
                for states in &self.blocked[action] {
                    windows.paint_touching(states, grid, Rounding::Outward, &mut cells)?;
                }
            }
            Hazard::BetweenSamples => {
                for codes in &self.violations[action] {
                    let ranges = codes.iter().map(|&(lo, hi)| (lo.into(), hi.into()));
                    paint(&Lattice::whole(ranges.collect()), grid, &mut cells);
                }
            }
        }
        Ok(cells)
    }

    fn steps<'a>(&'a self, ActionId(action): ActionId, among: &'a BitSet) -> Steps<'a> {
        let mut lister = Lister::new(&self.motion, action, among);
        Box::new(move |cells, listing| lister.list(cells, listing))
    }

    fn drifts(
        &self,
        ActionId(action): ActionId,
        course: Course,
        among: &BitSet,
    ) -> Result<BitSet, Diagnostic> {
        Ok(course.drifts(&self.motion, action, among))
    }

    fn exit_times(
        &self,
        ActionId(action): ActionId,
        course: Course,
        word: usize,
        cells: u64,
    ) -> Result<[u32; 64], Diagnostic> {
        let courses = &self.exit_times[action * self.motion.windows.states() + course.axis];
        let exit_times = courses[course.scope as usize][course.side as usize]
            .get_or_init(|| Box::new(ExitTimes::new(course, &self.motion, action)));
        Ok(exit_times.of_word(&self.motion, word, cells))
    }
}
