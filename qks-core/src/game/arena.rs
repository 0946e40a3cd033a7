//! Which words depend on which, and rounds of work over them.
//!
//! A *unit* is one word of cells under one action, numbered `word · actions + action`.

use crate::abstraction::{Abstraction, Readers, Units};
use crate::bitset::{BitSet, bit_range};
use crate::error::Diagnostic;
use crate::parallel::Threads;

/// Below this many units, a round is not worth a thread.
const UNITS_FOR_EACH_JOB: usize = 2048;

/// The share of the progress line that finding the readers takes.
const FIRST_SHARE: f64 = 0.05;

/// An abstraction, ready for fixpoints.
pub struct Arena<'a> {
    pub abstraction: &'a Abstraction,
    pub progress: &'a (dyn Fn(f64) + Sync),
    threads: Threads,
    readers: Readers,
}

/// The units to look at in the next round.
pub struct Worklist {
    flags: Vec<u64>,
    /// The words of `flags` that are not zero.
    touched: Vec<u32>,
    /// For each tile, the last `turn` in which its readers were listed.
    woken: Vec<u32>,
    turn: u32,
}

/// Some cells of one word, under one action.
#[derive(Clone, Copy)]
pub struct Found {
    pub word: usize,
    pub action: usize,
    pub cells: u64,
}

impl<'a> Arena<'a> {
    pub fn new(
        abstraction: &'a Abstraction,
        threads: Threads,
        progress: &'a (dyn Fn(f64) + Sync),
    ) -> Result<Self, Diagnostic> {
        let readers = Readers::new(abstraction, threads, &|share| progress(share * FIRST_SHARE))?;
        Ok(Self {
            abstraction,
            progress,
            threads,
            readers,
        })
    }

    pub fn words(&self) -> usize {
        self.abstraction.grid.count().div_ceil(64)
    }

    /// A worklist with every unit of the words that hold one of `cells`.
    pub fn worklist(&self, cells: &BitSet) -> Worklist {
        let actions = self.abstraction.actions();
        let mut list = Worklist {
            flags: vec![0; (self.words() * actions).div_ceil(64)],
            touched: Vec::new(),
            woken: vec![0; self.words()],
            turn: 1,
        };
        for word in cells.occupied_words() {
            let first = (word * actions) as u32;
            let last = first + actions as u32 - 1;
            list.extend(&[Units { first, last }]);
        }
        list
    }

    /// A worklist with every unit that may step into `target`, by a loop too.
    pub fn worklist_toward(&self, target: &BitSet) -> Worklist {
        let mut list = self.worklist(target);
        target
            .occupied_words()
            .for_each(|word| self.wake(word, &mut list));
        list
    }

    /// Notes that the cells of `word` have changed.
    pub fn wake(&self, word: usize, list: &mut Worklist) {
        let tile = self.readers.tile(word);
        if list.woken.as_slice()[tile] != list.turn {
            list.woken.as_mut_slice()[tile] = list.turn;
            list.extend(self.readers.of_tile(tile));
        }
    }

    /// Asks `f(word, action)` of each unit, and gives the answers that are not zero, in order.
    pub fn round(&self, units: &[u32], f: impl Fn(usize, usize) -> u64 + Sync) -> Vec<Found> {
        let actions = self.abstraction.actions() as u32;
        let ask = |units: &[u32]| {
            let (mut found, mut i) = (Vec::new(), 0);
            while i < units.len() {
                let (word, action) = ((units[i] / actions) as usize, (units[i] % actions) as usize);
                let cells = f(word, action);
                if cells != 0 {
                    found.push(Found {
                        word,
                        action,
                        cells,
                    });
                }
                i += 1;
            }
            found
        };
        if units.len() < 2 * UNITS_FOR_EACH_JOB {
            return ask(units);
        }
        let jobs: Vec<&[u32]> = units.chunks(UNITS_FOR_EACH_JOB).collect();
        self.threads.map(jobs.len(), |job| ask(jobs[job])).concat()
    }
}

impl Worklist {
    fn extend(&mut self, units: &[Units]) {
        let (flags, mut i) = (self.flags.as_mut_slice(), 0);
        while i < units.len() {
            let (mut first, last) = (units[i].first as usize, units[i].last as usize);
            while first <= last {
                let end = if first | 63 < last { first | 63 } else { last };
                if flags[first / 64] == 0 {
                    self.touched.push((first / 64) as u32);
                }
                flags[first / 64] |= bit_range(first % 64, end % 64);
                first = end + 1;
            }
            i += 1;
        }
    }

    /// Empties the list, and gives its units in order. `None` if there were none.
    pub fn take(&mut self) -> Option<Vec<u32>> {
        self.turn += 1;
        self.touched.sort_unstable();
        let mut units = Vec::with_capacity(4 * self.touched.len());
        for at in self.touched.drain(..) {
            let mut flags = std::mem::take(&mut self.flags[at as usize]);
            while flags != 0 {
                units.push(at * 64 + flags.trailing_zeros());
                flags &= flags - 1;
            }
        }
        (!units.is_empty()).then_some(units)
    }
}
