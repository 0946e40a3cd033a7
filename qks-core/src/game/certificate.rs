//! Ranks that count samples, for the final check to verify.
//!
//! Slab progress is tried only when the attractor stalls, so its rounds say little about time.
//! They do give an order in which the longest run of the emitted law can be added up.

use std::collections::BTreeMap;

use super::moves::Game;
use super::outlook::Outlook;
use super::strategy::{Slabs, Strategy, TIMELESS, Task};
use crate::abstraction::{Advance, Course, Scope};
use crate::bitset::{BitSet, ones};
use crate::grid::ActionId;
use crate::model::Objective;

const WORDS_FOR_EACH_JOB: usize = 256;

/// The cells of one word that were won in one round.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Won {
    round: u32,
    word: u32,
    cells: u64,
}

/// Cells of one slab that the plant leaves together, as one coordinate creeps one way.
#[derive(Clone, Copy, Debug)]
pub struct SlabSet {
    /// The number of the advance.
    pub advance: usize,
    /// The samples until the plant has left the set.
    pub exit_time: u32,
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

/// The rank of what takes `exit_time` samples to get to `level`.
fn after(level: u32, exit_time: u32) -> u32 {
    level
        .saturating_add(exit_time)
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

    /// Adds up the exit times of the law of `game`, which keeps to `strategy`.
    pub fn retimed(
        game: Game,
        task: Task,
        strategy: &Strategy,
        slabs: &Slabs,
        advances: &[Advance],
    ) -> Self {
        let arrived = strategy.arrived(task.objective, task.goal);
        // Until its round comes, a cell's rank holds its exit time.
        let mut this = Self {
            set_of: vec![0; strategy.rank.len()],
            ..Self::new(vec![0; strategy.rank.len()])
        };
        let parts = this.rank.chunks_mut(64 * WORDS_FOR_EACH_JOB).enumerate();
        let order = game.threads.map_each(parts.collect(), |(job, exit_times)| {
            let mut order = Vec::new();
            for (word, exit_times) in (job * WORDS_FOR_EACH_JOB..).zip(exit_times.chunks_mut(64)) {
                let before = order.len();
                append_rounds(strategy, word, &mut order);
                let own =
                    word_exit_times(game, word, (&order[before..], slabs), &arrived, advances);
                for bit in ones(order[before..].iter().fold(0, |all, won| all | won.cells)) {
                    exit_times[bit] = own[bit];
                }
            }
            order
        });
        let mut order: Vec<Won> = order.into_iter().flatten().collect();
        order.sort_unstable();

        // A cell that is not yet reached here counts as zero. Only its own set can lead to it.
        let mut levels = vec![0; strategy.rank.len()];
        for round in order.chunk_by(|a, b| a.round == b.round) {
            let jobs: Vec<&[Won]> = round.chunks(WORDS_FOR_EACH_JOB).collect();
            let ahead = game
                .threads
                .map(jobs.len(), |job| highest(game, jobs[job], &levels));
            let ahead = || {
                ahead
                    .iter()
                    .flatten()
                    .map(|&(cell, level)| (cell as usize, level))
            };
            match slabs.get(&round[0].round) {
                None => ahead()
                    .for_each(|(cell, level)| this.rank[cell] = after(level, this.rank[cell])),
                Some(&advance) => {
                    let slab = |cell| game.abstraction().grid.code(cell, advances[advance].axis);
                    this.add_sets(
                        advance,
                        &ahead().map(|(cell, level)| (slab(cell), cell, level)),
                    );
                }
            }
            for (cell, _) in ahead().filter(|&(cell, _)| !arrived.contains(cell)) {
                levels[cell] = this.rank[cell];
            }
        }
        this
    }

    /// The cells of one round and one slab are one node of the path. Each comes with its slab
    /// and the highest level ahead of it.
    fn add_sets(
        &mut self,
        advance: usize,
        cells: &(impl Iterator<Item = (u32, usize, u32)> + Clone),
    ) {
        let mut nodes: BTreeMap<u32, (usize, u32)> = BTreeMap::new();
        for (slab, cell, level) in cells.clone() {
            let (set, highest) = nodes.entry(slab).or_insert_with(|| {
                self.sets.push(SlabSet {
                    advance,
                    exit_time: 1,
                });
                (self.sets.len() - 1, 0)
            });
            *highest = level.max(*highest);
            self.sets[*set].exit_time = self.sets[*set].exit_time.max(self.rank[cell]);
        }
        for (slab, cell, _) in cells.clone() {
            let (set, highest) = nodes[&slab];
            self.rank[cell] = after(highest, self.sets[set].exit_time);
            self.set_of[cell] = set as u32 + 1;
        }
    }
}

/// Appends the cells of a word by their rounds, but for round zero.
fn append_rounds(strategy: &Strategy, word: usize, order: &mut Vec<Won>) {
    let (rank, mut left) = (&strategy.rank[word * 64..], strategy.region.words()[word]);
    while left != 0 {
        let (round, mut cells, mut rest) = (rank[left.trailing_zeros() as usize], 0, left);
        while rest != 0 {
            let bit = rest.trailing_zeros();
            cells |= u64::from(rank[bit as usize] == round) << bit;
            rest &= rest - 1;
        }
        left ^= cells;
        let word = word as u32;
        order.extend((round > 0).then_some(Won { round, word, cells }));
    }
}

/// Each of some cells, with the highest level among the others that the law may lead to.
fn highest(game: Game, won: &[Won], levels: &[u32]) -> Vec<(u32, u32)> {
    let mut all = Vec::new();
    for &Won { word, cells, .. } in won {
        let mut highest = [0; 64];
        game.each_action(word as usize, 0, cells, |action, cells| {
            Outlook::raise(
                game.abstraction(),
                (word as usize, action),
                cells,
                levels,
                &mut highest,
            );
        });
        all.extend(ones(cells).map(|bit| (word * 64 + bit as u32, highest[bit])));
    }
    all
}

/// How long the law may keep the plant in each cell of a word, or in its slab if that won it.
fn word_exit_times(
    game: Game,
    word: usize,
    (rounds, slabs): (&[Won], &Slabs),
    arrived: &BitSet,
    advances: &[Advance],
) -> [u32; 64] {
    let (mut plain, mut creeping) = (0, vec![0; advances.len()]);
    for won in rounds {
        match slabs.get(&won.round) {
            Some(&index) => creeping[index] |= won.cells,
            None => plain |= won.cells,
        }
    }
    let mut exit_times = game
        .waits(word, 0, plain & !arrived.words()[word])
        .exit_time;
    for (advance, cells) in advances
        .iter()
        .zip(creeping)
        .filter(|(_, cells)| *cells != 0)
    {
        game.each_action(word, 0, cells, |action, cells| {
            let cells = cells & advance.cells[action].words()[word];
            if cells != 0 {
                let course = Course::new(advance.axis, advance.side, Scope::Slab);
                let own = game.exit_times(ActionId(action), course, word, cells);
                ones(cells).for_each(|bit| exit_times[bit] = exit_times[bit].max(own[bit]));
            }
        });
    }
    exit_times
}
