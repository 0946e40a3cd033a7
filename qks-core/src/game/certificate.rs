//! Ranks that count samples, for the final check to verify.
//!
//! Slab progress is tried only when the attractor stalls, so its rounds say little about time.
//! They do give an order in which the longest run of the emitted law can be added up.

use super::moves::Game;
use super::outlook::Outlook;
use super::strategy::{Slabs, Strategy, TIMELESS, Task};
use crate::abstraction::{Advance, Scope};
use crate::bitset::{BitSet, ones};
use crate::model::Objective;

/// Cells of one slab that the plant leaves together, as one coordinate creeps one way.
#[derive(Clone, Copy, Debug)]
pub struct SlabSet {
    /// The number of the advance.
    pub advance: usize,
    /// The samples until the plant has left the set.
    pub dwell: u32,
}

/// Why a law makes progress.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// For each cell of the region, the samples to the goal, unless it is [`TIMELESS`] or more.
    pub rank: Vec<u32>,
    pub sets: Vec<SlabSet>,
    /// For each cell, the number of its set plus one, or zero. Empty if there are no sets.
    pub set_of: Vec<u32>,
}

impl Strategy {
    /// How far each cell is from the goal as a successor; `u32::MAX` if it is lost.
    pub fn levels(&self, objective: Objective, goal: &BitSet) -> Vec<u32> {
        let mut levels = self.rank.clone();
        self.region
            .complement()
            .each_run(|first, last| levels[first..=last].fill(u32::MAX));
        self.arrived(objective, goal)
            .each_run(|first, last| levels[first..=last].fill(0));
        levels
    }

    /// The cells in which a step has met the goal, although they have a rank of their own.
    fn arrived(&self, objective: Objective, goal: &BitSet) -> BitSet {
        match objective {
            Objective::Reach => goal.clone(),
            Objective::Recur => goal.and(&self.region),
            Objective::Stay | Objective::Safe => BitSet::empty(goal.bound()),
        }
    }
}

/// The rank of what takes `dwell` samples to get to `level`.
fn after(level: u32, dwell: u32) -> u32 {
    level
        .saturating_add(dwell)
        .min(TIMELESS)
        .max(level.saturating_add(1))
}

impl Certificate {
    /// The ranks of a strategy in which slab progress had no part.
    pub fn new(rank: Vec<u32>) -> Self {
        Self {
            rank,
            sets: Vec::new(),
            set_of: Vec::new(),
        }
    }

    /// Adds up the dwells of the law of `game`, which keeps to `strategy`.
    pub fn retimed(
        game: Game,
        task: Task,
        strategy: &Strategy,
        slabs: &Slabs,
        advances: &[Advance],
    ) -> Self {
        let arrived = strategy.arrived(task.objective, task.goal);
        let dwells = game.threads.map(game.arena.words(), |word| {
            word_dwells(game, word, (strategy, slabs), &arrived, advances)
        });
        let dwell = |cell: usize| dwells[cell / 64][cell % 64];
        let advance = |cell: usize| slabs.get(&strategy.rank[cell]).copied();
        // The cells of one round and one slab are one node of the path.
        let node = |cell: usize| {
            let slab =
                advance(cell).map(|index| game.abstraction().grid.code(cell, advances[index].axis));
            (
                strategy.rank[cell],
                slab.unwrap_or(cell as u32),
                cell as u32,
            )
        };
        let ranked = strategy
            .region
            .iter()
            .filter(|&cell| strategy.rank[cell] > 0);
        let mut order: Vec<(u32, u32, u32)> = ranked.map(node).collect();
        order.sort_unstable();

        // A cell that is not yet reached here counts as zero. Only its own set can lead to it.
        let mut levels = vec![0; strategy.rank.len()];
        let mut this = Self {
            set_of: levels.clone(),
            ..Self::new(levels.clone())
        };
        for same in order.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let cells = || same.iter().map(|node| node.2 as usize);
            let highest = cells()
                .map(|cell| highest(game, cell, &levels))
                .max()
                .unwrap_or(0);
            let dwell = cells().map(dwell).max().unwrap_or(1);
            let set = advance(same[0].2 as usize).map(|advance| SlabSet { advance, dwell });
            this.sets.extend(set);
            for cell in cells() {
                this.rank[cell] = after(highest, dwell);
                this.set_of[cell] = set.map_or(0, |_| this.sets.len() as u32);
                levels[cell] = if arrived.contains(cell) {
                    0
                } else {
                    this.rank[cell]
                };
            }
        }
        this
    }
}

/// The highest level among the other cells that the law may lead to.
fn highest(game: Game, cell: usize, levels: &[u32]) -> u32 {
    let mut highest = 0;
    game.each_action(cell / 64, 0, 1 << (cell % 64), |action, _| {
        highest = highest.max(Outlook::highest(game.abstraction(), cell, action, levels));
    });
    highest
}

/// How long the law may keep the plant in each cell of a word, or in its slab if that won it.
fn word_dwells(
    game: Game,
    word: usize,
    (strategy, slabs): (&Strategy, &Slabs),
    arrived: &BitSet,
    advances: &[Advance],
) -> [u32; 64] {
    let (mut plain, mut creeping) = (0, vec![0; advances.len()]);
    for bit in ones(strategy.region.words()[word]) {
        match strategy.rank[word * 64 + bit] {
            0 => {}
            rank => {
                *slabs
                    .get(&rank)
                    .map_or(&mut plain, |&index| &mut creeping[index]) |= 1 << bit
            }
        }
    }
    let mut dwells = game.waits(word, 0, plain & !arrived.words()[word]).dwell;
    for (advance, cells) in advances.iter().zip(creeping) {
        game.each_action(word, 0, cells, |action, cells| {
            let cells = cells & advance.cells[action].words()[word];
            if cells != 0 {
                let own = game.dwells(
                    action,
                    (advance.axis, advance.side),
                    Scope::Slab,
                    word,
                    cells,
                );
                ones(cells).for_each(|bit| dwells[bit] = dwells[bit].max(own[bit]));
            }
        });
    }
    dwells
}
