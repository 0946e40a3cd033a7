//! What a player may do in a cell.
//!
//! In the open game each action is a *move*. Under a law there is one move, and the sensor decides
//! which of the law's actions it applies, anew at each sample.

use super::arena::{Arena, Found, Work};
use crate::abstraction::{Abstraction, Course, Oracle, Scope, Side};
use crate::bitset::{BitSet, ones};
use crate::grid::ActionId;
use crate::model::Model;
use crate::parallel::Threads;

/// An arena with its rules.
#[derive(Clone, Copy)]
pub struct Game<'a> {
    pub arena: &'a Arena<'a>,
    pub model: &'a Model,
    pub oracle: &'a dyn Oracle,
    pub threads: Threads,
    /// For each action, the cells in which a law may apply it.
    pub law: Option<&'a [BitSet]>,
    /// Whether a move counts the samples that it may take. If not, each counts as one.
    pub timed: bool,
}

/// How long a move may keep the plant in each cell of a word.
pub struct Waits {
    /// The samples until it has left; `u32::MAX` if no bound is known.
    pub exit_time: [u32; 64],
    /// The state that shows it, and the way that it moves.
    pub course: [(u16, Side); 64],
}

impl<'a> Game<'a> {
    /// The open game, in samples.
    pub fn new(
        arena: &'a Arena<'a>,
        model: &'a Model,
        oracle: &'a dyn Oracle,
        threads: Threads,
    ) -> Self {
        Self {
            arena,
            model,
            oracle,
            threads,
            law: None,
            timed: true,
        }
    }

    pub fn under(self, law: &'a [BitSet]) -> Self {
        Self {
            law: Some(law),
            ..self
        }
    }

    /// The same regions, found faster.
    pub fn untimed(self) -> Self {
        Self {
            timed: false,
            ..self
        }
    }

    #[inline(always)]
    pub fn abstraction(&self) -> &'a Abstraction {
        self.arena.abstraction
    }

    pub fn moves(&self) -> usize {
        self.law.map_or(self.abstraction().actions(), |_| 1)
    }

    /// Calls `f` with each action that a move may apply in some of `cells`, and those cells.
    #[inline(always)]
    pub fn each_action(
        &self,
        word: usize,
        choice: usize,
        cells: u64,
        mut f: impl FnMut(usize, u64),
    ) {
        let Some(law) = self.law else {
            return f(choice, cells);
        };
        let mut action = 0;
        while action < law.len() {
            let applied = cells & law[action].words()[word];
            if applied != 0 {
                f(action, applied);
            }
            action += 1;
        }
    }

    /// Those of `cells` in which a move may apply an action whose set in `sets` holds them.
    #[inline(always)]
    pub fn any(&self, word: usize, choice: usize, cells: u64, sets: &[BitSet]) -> u64 {
        let mut found = 0;
        self.each_action(word, choice, cells, |action, cells| {
            found |= cells & sets[action].words()[word]
        });
        found
    }

    /// Those of `cells` in which a move applies something, and only what is admissible.
    #[inline(always)]
    pub fn enabled(&self, word: usize, choice: usize, cells: u64) -> u64 {
        let (admissible, mut applied, mut refused) =
            (self.abstraction().admissible.as_slice(), 0, 0);
        self.each_action(word, choice, cells, |action, cells| {
            applied |= cells;
            refused |= cells & !admissible[action].words()[word];
        });
        applied & !refused
    }

    /// Those of `cells`, in which a move is enabled, from which it leads to no other cell but in `set`.
    #[inline(always)]
    pub fn confined(&self, word: usize, choice: usize, cells: u64, set: &[u64]) -> u64 {
        let (transitions, mut left) = (&self.abstraction().transitions, cells);
        self.each_action(word, choice, cells, |action, cells| {
            if cells & left != 0 {
                left &= !cells | transitions.confined(word, ActionId(action), cells & left, set);
            }
        });
        left
    }

    /// Those of `cells` to which two of a move's actions can return.
    pub fn by_turns(&self, word: usize, choice: usize, cells: u64) -> u64 {
        let (returns, mut once, mut twice) = (self.abstraction().returns.as_slice(), 0, 0);
        self.each_action(word, choice, cells, |action, cells| {
            let back = cells & returns[action].words()[word];
            twice |= once & back;
            once |= back;
        });
        twice
    }

    /// The exit times of one action on one course. An engine that fails has shown no bound.
    pub fn exit_times(
        &self,
        action: ActionId,
        course: Course,
        word: usize,
        cells: u64,
    ) -> [u32; 64] {
        let exit_times = self.oracle.exit_times(action, course, word, cells);
        exit_times.unwrap_or([u32::MAX; 64])
    }

    /// Two actions that each leave a cell can hold the plant in it by turns, so all that can
    /// return to a cell are measured on one course: the best.
    pub fn waits(&self, word: usize, choice: usize, cells: u64) -> Waits {
        let returns = self.abstraction().returns.as_slice();
        let mut best = Waits {
            exit_time: [1; 64],
            course: [(0, Side::Up); 64],
        };
        let mut open = self.any(word, choice, cells, returns);
        ones(open).for_each(|bit| best.exit_time[bit] = u32::MAX);
        for (axis, state) in self.model.states.iter().enumerate() {
            // What moves a state one way does not move it the other.
            let mut asked = if state.real().is_some() { open } else { 0 };
            for side in Side::BOTH {
                let course = Course::new(axis, side, Scope::Cell);
                let (mut worst, mut left) = ([1; 64], asked);
                self.each_action(word, choice, asked, |action, cells| {
                    let mut back = cells & left & returns[action].words()[word];
                    if back != 0 {
                        let exit_times = self.exit_times(ActionId(action), course, word, back);
                        while back != 0 {
                            let bit = back.trailing_zeros() as usize;
                            back &= back - 1;
                            worst[bit] = exit_times[bit].max(worst[bit]);
                            left &= !(u64::from(exit_times[bit] == u32::MAX) << bit);
                        }
                    }
                });
                asked &= !left;
                while left != 0 {
                    let bit = left.trailing_zeros() as usize;
                    left &= left - 1;
                    if worst[bit] < best.exit_time[bit] {
                        (best.exit_time[bit], best.course[bit]) = (worst[bit], (axis as u16, side));
                        // A step that can return may need a second.
                        open &= !(u64::from(worst[bit] <= 2) << bit);
                    }
                }
            }
        }
        best
    }

    /// Asks `f(word, move)` once of each move that one of these units belongs to.
    pub fn round(&self, work: Work, f: impl Fn(usize, usize) -> u64 + Sync) -> Vec<Found> {
        match self.law {
            Some(_) => self.arena.round(&work.once_for_each_word(), f),
            None => self.arena.round(&work, f),
        }
    }
}
