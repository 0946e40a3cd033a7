//! From one law to all the actions that are as good, among which the diagram may choose.
//!
//! Each cell keeps its rank, its exit time and its one direction of drift.

use crate::abstraction::{Course, Scope};
use crate::bitset::{BitSet, ones};
use crate::game::{Game, Outlook, Slabs, Strategy, TIMELESS, Task, Waits};
use crate::grid::ActionId;

const WORDS_FOR_EACH_JOB: usize = 256;

/// For each action, the cells of the region in which it may be applied beside any other of theirs.
/// `closed` is played under the law, and `strategy` is its solution.
pub fn allowed(closed: Game, task: Task, strategy: &Strategy, slabs: &Slabs) -> Vec<BitSet> {
    let (levels, words) = (
        strategy.levels(task.objective, task.goal),
        closed.arena.words(),
    );
    let parts = closed
        .threads
        .map(words.div_ceil(WORDS_FOR_EACH_JOB), |job| {
            let first = job * WORDS_FOR_EACH_JOB;
            let words = first..words.min(first + WORDS_FOR_EACH_JOB);
            words
                .flat_map(|word| Word::new(closed, word, strategy, slabs, &levels).allowed())
                .collect::<Vec<_>>()
        });
    let actions = closed.abstraction().actions();
    let of_action = |action| {
        BitSet::from_words(levels.len(), |word| {
            parts[word / WORDS_FOR_EACH_JOB][word % WORDS_FOR_EACH_JOB * actions + action]
        })
    };
    (0..actions).map(of_action).collect()
}

/// What the cells of one word ask of an action.
struct Word<'a> {
    closed: Game<'a>,
    index: usize,
    levels: &'a [u32],
    region: u64,
    /// The cells that a step may return to at no cost.
    arrived: u64,
    waits: Waits,
    /// The highest level that a successor may have.
    ceiling: [u32; 64],
}

impl<'a> Word<'a> {
    fn new(
        closed: Game<'a>,
        index: usize,
        strategy: &Strategy,
        slabs: &Slabs,
        levels: &'a [u32],
    ) -> Self {
        let (region, mut arrived, mut timed) = (strategy.region.words()[index], 0, 0);
        let rank = |bit: usize| strategy.rank[index * 64 + bit];
        for bit in ones(region) {
            if levels[index * 64 + bit] == 0 {
                arrived |= 1 << bit;
            } else if rank(bit) < TIMELESS && !slabs.contains_key(&rank(bit)) {
                timed |= 1 << bit;
            }
        }
        let (waits, mut ceiling) = (closed.waits(index, 0, timed), [0; 64]);
        ones(region).for_each(|bit| ceiling[bit] = rank(bit).saturating_sub(waits.exit_time[bit]));
        Self {
            closed,
            index,
            levels,
            region,
            arrived,
            waits,
            ceiling,
        }
    }

    /// For each action, the cells that allow it.
    fn allowed(&self) -> Vec<u64> {
        let mut allowed = vec![0; self.closed.abstraction().actions()];
        self.closed
            .each_action(self.index, 0, self.region, |action, cells| {
                allowed[action] = cells
            });
        for (action, cells) in allowed.iter_mut().enumerate() {
            *cells |= self.as_good(action, self.region & !*cells);
        }
        allowed
    }

    fn as_good(&self, action: usize, cells: u64) -> u64 {
        let (game, word) = (self.closed.abstraction(), self.index);
        let mut cells = cells
            & game.admissible[action].words()[word]
            & (self.arrived | !game.loops[action].words()[word]);
        if cells == 0 {
            return 0;
        }
        let (outlook, mut left) = (Outlook::new(game, word, action, cells, self.levels), cells);
        let mut returning = game.returns[action].words()[word] & !self.arrived;
        while left != 0 {
            let bit = left.trailing_zeros() as usize;
            left &= left - 1;
            if outlook.highest[bit] > self.ceiling[bit]
                || (returning >> bit & 1 != 0 && self.waits.exit_time[bit] == 1)
            {
                cells &= !(1 << bit);
            }
        }
        returning &= cells;
        while returning != 0 {
            let course = self.waits.course[returning.trailing_zeros() as usize];
            let same = ones(returning)
                .filter(|&bit| self.waits.course[bit] == course)
                .fold(0, |same, bit| same | 1 << bit);
            let course = Course::new(course.0.into(), course.1, Scope::Cell);
            let exit_times = (self.closed).exit_times(ActionId(action), course, word, same);
            ones(same)
                .filter(|&bit| exit_times[bit] > self.waits.exit_time[bit])
                .for_each(|bit| cells &= !(1 << bit));
            returning &= !same;
        }
        cells
    }
}
