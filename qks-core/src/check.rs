//! Checks the final diagram against the abstraction, cell by cell.
//!
//! It shares no code with the solver or the minimizer, and takes their ranks only as a certificate:
//! wrong ranks can make it fail, but never pass a controller that breaks the promise.

use crate::abstraction::Abstraction;
use crate::bitset::BitSet;
use crate::diagram::Diagram;
use crate::game::{Slabs, Strategy};
use crate::model::Objective;
use crate::parallel::Threads;
use crate::sets::CellSets;

const CELLS_FOR_EACH_JOB: usize = 1 << 14;

/// The level of a cell that the plant must never enter.
const FORBIDDEN: u32 = u32::MAX;

/// A controller, and the claim that it keeps a promise.
pub struct Claim<'a> {
    pub abstraction: &'a Abstraction,
    pub objective: Objective,
    pub sets: &'a CellSets,
    pub strategy: &'a Strategy,
    pub slabs: &'a Slabs,
    pub diagram: &'a Diagram,
}

impl Claim<'_> {
    /// Gives the first cell at which the claim fails, and how.
    pub fn check(&self, threads: Threads) -> Result<(), (usize, &'static str)> {
        let grid = &self.abstraction.grid;
        let (levels, order) = (self.levels(), grid.order());
        let jobs = threads.try_map(grid.count().div_ceil(CELLS_FOR_EACH_JOB), |job| {
            let first = job * CELLS_FOR_EACH_JOB;
            let mut codes = grid.codes(first);
            for cell in first..grid.count().min(first + CELLS_FOR_EACH_JOB) {
                self.check_cell(cell, &codes, &levels)
                    .map_err(|fault| (cell, fault))?;
                count_up(&mut codes, &order, grid.sizes());
            }
            Ok(())
        });
        jobs.map(drop)
    }

    /// How far each cell is from where the promise is fulfilled, as a successor.
    fn levels(&self) -> Vec<u32> {
        let mut levels = self.strategy.rank.clone();
        self.strategy
            .region
            .complement()
            .iter()
            .for_each(|cell| levels[cell] = FORBIDDEN);
        let arrived: BitSet = match self.objective {
            Objective::Reach => self.sets.goal.without(&self.sets.avoid),
            Objective::Recur => self.sets.goal.and(&self.strategy.region),
            Objective::Stay | Objective::Safe => return levels,
        };
        arrived.iter().for_each(|cell| levels[cell] = 0);
        levels
    }

    fn check_cell(&self, cell: usize, codes: &[u32], levels: &[u32]) -> Result<(), &'static str> {
        let game = self.abstraction;
        let action = match (
            self.diagram.action(codes),
            self.strategy.region.contains(cell),
        ) {
            (None, false) => return Ok(()),
            (Some(action), true) => action as usize,
            _ => return Err("the diagram's region is not the strategy's"),
        };
        if action >= game.actions()
            || !game.admissible[action].contains(cell)
            || self.sets.avoid.contains(cell)
        {
            return Err("the action is not admissible");
        }
        let (rank, highest) = (
            self.strategy.rank[cell],
            self.highest_level(cell, action, levels)
                .ok_or("the action has no successor")?,
        );
        let holds = match (rank, self.objective) {
            (FORBIDDEN, _) | (0, Objective::Reach | Objective::Recur) => false,
            (0, Objective::Stay) => highest == 0 && self.sets.goal.contains(cell),
            (0, Objective::Safe) => highest == 0,
            _ => highest < rank || (highest == rank && self.advances(cell, action, levels)),
        };
        if holds {
            Ok(())
        } else {
            Err("the action may lead out of the region or make no progress")
        }
    }

    fn highest_level(&self, cell: usize, action: usize, levels: &[u32]) -> Option<u32> {
        let (base, runs) = self.abstraction.transitions.runs(cell, action);
        let loops = self.abstraction.loops[action].contains(cell);
        let (mut highest, mut i) = (if loops { levels[cell] } else { 0 }, 0);
        while i < runs.len() {
            let mut next = runs[i].cells(base);
            while next.start < next.end {
                highest = if levels[next.start] > highest {
                    levels[next.start]
                } else {
                    highest
                };
                next.start += 1;
            }
            i += 1;
        }
        (loops || !runs.is_empty()).then_some(highest)
    }

    /// Whether every step that keeps the cell's rank stays in its slab and moves along that rank's
    /// one direction.
    fn advances(&self, cell: usize, action: usize, levels: &[u32]) -> bool {
        let (game, rank) = (self.abstraction, self.strategy.rank[cell]);
        self.slabs
            .rounds
            .get(&rank)
            .map(|&index| &self.slabs.advances[index])
            .is_some_and(|advance| {
                let in_slab =
                    |next| game.grid.code(next, advance.axis) == game.grid.code(cell, advance.axis);
                advance.cells[action].contains(cell)
                    && game
                        .successors(cell, action)
                        .all(|next| levels[next] < rank || in_slab(next))
            })
    }
}

/// Steps `codes` to those of the next cell.
#[inline(always)]
fn count_up(codes: &mut [u32], order: &[usize], sizes: &[usize]) {
    let mut i = order.len();
    while i > 0 {
        i -= 1;
        codes[order[i]] += 1;
        if (codes[order[i]] as usize) < sizes[order[i]] {
            return;
        }
        codes[order[i]] = 0;
    }
}
