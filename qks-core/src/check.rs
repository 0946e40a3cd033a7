//! Checks the final diagram against the abstraction, in every cell.
//!
//! It shares no code with the solver or the minimizer, and takes their ranks only as a certificate:
//! wrong ranks can make it fail, but never pass a controller that breaks the promise.

use crate::abstraction::Abstraction;
use crate::bitset::bit_range;
use crate::diagram::{Diagram, Edge};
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
        let fastest = order[order.len() - 1];
        let jobs = threads.try_map(grid.count().div_ceil(CELLS_FOR_EACH_JOB), |job| {
            let mut cell = job * CELLS_FOR_EACH_JOB;
            let (end, mut codes) = (
                grid.count().min(cell + CELLS_FOR_EACH_JOB),
                grid.codes(cell),
            );
            while cell < end {
                let (action, alike) = self.look_up(&codes, fastest);
                let count = alike
                    .min(grid.sizes()[fastest] - codes[fastest] as usize)
                    .min(end - cell);
                let stop = cell + count;
                while cell < stop {
                    cell = 1 + self
                        .check_from(cell, stop - 1, action, &levels)
                        .map_err(|fault| (cell, fault))?;
                }
                codes[fastest] += count as u32;
                if codes[fastest] as usize == grid.sizes()[fastest] {
                    codes = grid.codes(cell);
                }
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
        let arrived = match self.objective {
            Objective::Reach => self.sets.goal.without(&self.sets.avoid),
            Objective::Recur => self.sets.goal.and(&self.strategy.region),
            Objective::Stay | Objective::Safe => return levels,
        };
        arrived.iter().for_each(|cell| levels[cell] = 0);
        levels
    }

    /// The diagram's action, and how many cells from here on along `axis` take the same path to it.
    fn look_up(&self, codes: &[u32], axis: usize) -> (Option<usize>, usize) {
        let (tests, mut edge, mut lowest) = (
            self.diagram.tests.as_slice(),
            self.diagram.root,
            u16::BITS as u8,
        );
        while let Edge::Test(index) = edge {
            let test = &tests[index as usize];
            lowest = if test.axis as usize == axis && test.bit < lowest {
                test.bit
            } else {
                lowest
            };
            edge = if codes[test.axis as usize] >> test.bit & 1 == 0 {
                test.clear
            } else {
                test.set
            };
        }
        let action = if let Edge::Action(action) = edge {
            Some(action as usize)
        } else {
            None
        };
        (action, (1 << lowest) - codes[axis] as usize % (1 << lowest))
    }

    /// Checks `first`, and with it the cells up to `limit` that share its word, its rank and its
    /// successors' shape. Gives the last of them.
    fn check_from(
        &self,
        first: usize,
        limit: usize,
        action: Option<usize>,
        levels: &[u32],
    ) -> Result<usize, &'static str> {
        let (game, ranks, word) = (self.abstraction, self.strategy.rank.as_slice(), first / 64);
        let limit = if limit < first | 63 {
            limit
        } else {
            first | 63
        };
        let region = self.strategy.region.words()[word];
        let Some(action) = action else {
            return if region & bit_range(first % 64, limit % 64) == 0 {
                Ok(limit)
            } else {
                Err("the diagram leaves out a cell of the region")
            };
        };
        if action >= game.actions() {
            return Err("the action does not exist");
        }
        let (base, runs, same_shape) = game.transitions.runs(first, action);
        let (rank, mut last) = (ranks[first], first);
        while last < limit && last < same_shape && ranks[last + 1] == rank {
            last += 1;
        }
        let cells = bit_range(first % 64, last % 64);
        if cells & region & game.admissible[action].words()[word] & !self.sets.avoid.words()[word]
            != cells
        {
            return Err("the action is not admissible, or the cell is not in the region");
        }
        let mut loops = cells & game.loops[action].words()[word];
        if runs.is_empty() && loops != cells {
            return Err("the action has no successor");
        }
        let (mut highest, mut i) = (0, 0);
        while loops != 0 {
            highest = highest.max(levels[word * 64 + loops.trailing_zeros() as usize]);
            loops &= loops - 1;
        }
        while i < runs.len() {
            let mut next = base + runs[i].offset as usize;
            let end = next + runs[i].len as usize + (last - first);
            while next < end {
                highest = if levels[next] > highest {
                    levels[next]
                } else {
                    highest
                };
                next += 1;
            }
            i += 1;
        }
        let holds = match (rank, self.objective) {
            (FORBIDDEN, _) | (0, Objective::Reach | Objective::Recur) => false,
            (0, Objective::Stay) => highest == 0 && cells & !self.sets.goal.words()[word] == 0,
            (0, Objective::Safe) => highest == 0,
            _ => {
                highest < rank
                    || (highest == rank
                        && (first..=last).all(|cell| self.advances(cell, action, levels)))
            }
        };
        if holds {
            Ok(last)
        } else {
            Err("the action may lead out of the region or make no progress")
        }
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
