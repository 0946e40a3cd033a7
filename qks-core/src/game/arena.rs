//! Which words depend on which, and rounds of work over them.
//!
//! A *unit* is one word of cells under one action.

use crate::abstraction::{Abstraction, Batch, Readers, Units};
use crate::bitset::{BitSet, bit_range};
use crate::error::Diagnostic;
use crate::parallel::Threads;

/// Below this many units, a round is not worth a thread.
const UNITS_FOR_EACH_JOB: usize = 2048;

/// The share of the progress line that finding the readers takes.
const FIRST_SHARE: f64 = 0.05;
/// Nothing tells how many rounds are left, so a look at every unit takes this share of what is.
const PASS_SHARE: f64 = 0.125;

/// An abstraction, ready for fixpoints.
pub struct Arena<'a> {
    pub abstraction: &'a Abstraction,
    pub progress: &'a (dyn Fn(f64) + Sync),
    threads: Threads,
    readers: Readers,
}

/// The units to look at in the next round.
pub struct Worklist {
    /// For each word, a bit for each action, in `chunks` numbers.
    flags: Vec<u64>,
    chunks: usize,
    /// The numbers in `flags` that are not zero.
    touched: Vec<u32>,
    /// For each tile, the last `turn` in which its readers were listed.
    woken: Vec<u32>,
    turn: u32,
    /// How far the fixpoint has come on the progress line, and how much of the rest a unit takes.
    pub share: f64,
    pace: f64,
}

/// The units of one round, in order.
pub struct Work {
    pub batches: Vec<Batch>,
    /// Its part of the progress line.
    shares: (f64, f64),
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
        let (words, chunks) = (self.words(), actions.div_ceil(64));
        let mut list = Worklist {
            flags: vec![0; words * chunks],
            chunks,
            touched: Vec::new(),
            woken: vec![0; words],
            turn: 1,
            share: FIRST_SHARE,
            pace: PASS_SHARE / (words * actions) as f64,
        };
        for word in cells.occupied_words() {
            let (word, first, last) = (word as u32, 0, (actions - 1) as u16);
            list.extend(&[Units { word, first, last }]);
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

    /// One batch for each of these words, at one point of the progress line.
    pub fn work(&self, words: Vec<usize>, share: f64) -> Work {
        let batch = |word: usize| Batch {
            word: word as u32,
            first: 0,
            actions: 1,
        };
        Work {
            batches: words.into_iter().map(batch).collect(),
            shares: (share, share),
        }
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
    pub fn round(&self, work: &Work, f: impl Fn(usize, usize) -> u64 + Sync) -> Vec<Found> {
        self.each_batch(work, |batch, found| {
            let (word, mut left) = (batch.word as usize, batch.actions);
            while left != 0 {
                let action = (batch.first + left.trailing_zeros()) as usize;
                left &= left - 1;
                let cells = f(word, action);
                if cells != 0 {
                    found.push(Found {
                        word,
                        action,
                        cells,
                    });
                }
            }
        })
    }

    /// What `f` appends for each batch, in order.
    pub fn each_batch(&self, work: &Work, f: impl Fn(Batch, &mut Vec<Found>) + Sync) -> Vec<Found> {
        let ask = |batches: &[Batch]| {
            let (mut found, mut i) = (Vec::new(), 0);
            while i < batches.len() {
                f(batches[i], &mut found);
                i += 1;
            }
            found
        };
        let (size, (from, to)) = (
            UNITS_FOR_EACH_JOB / self.abstraction.actions().min(64),
            work.shares,
        );
        (self.progress)(from);
        if work.batches.len() < 2 * size {
            return ask(&work.batches);
        }
        let jobs: Vec<&[Batch]> = work.batches.chunks(size).collect();
        let found = self.threads.map(jobs.len(), |job| {
            (self.progress)(from + (to - from) * job as f64 / jobs.len() as f64);
            ask(jobs[job])
        });
        let mut all = Vec::with_capacity(found.iter().map(Vec::len).sum());
        found.into_iter().for_each(|part| all.extend(part));
        all
    }
}

impl Work {
    /// The same words, each under action zero alone.
    pub fn once_for_each_word(mut self) -> Self {
        self.batches.dedup_by_key(|batch| batch.word);
        for batch in &mut self.batches {
            (batch.first, batch.actions) = (0, 1);
        }
        self
    }
}

impl Worklist {
    fn extend(&mut self, units: &[Units]) {
        let (flags, mut i) = (self.flags.as_mut_slice(), 0);
        while i < units.len() {
            let (mut first, last) = (units[i].first as usize, units[i].last as usize);
            while first <= last {
                let end = if first | 63 < last { first | 63 } else { last };
                let at = units[i].word as usize * self.chunks + first / 64;
                if flags[at] == 0 {
                    self.touched.push(at as u32);
                }
                flags[at] |= bit_range(first % 64, end % 64);
                first = end + 1;
            }
            i += 1;
        }
    }

    /// Empties the list, and gives its units. `None` if there were none.
    pub fn take(&mut self) -> Option<Work> {
        self.turn += 1;
        self.touched.sort_unstable();
        let (touched, flags) = (self.touched.as_slice(), self.flags.as_mut_slice());
        let (chunks, mut batches) = (self.chunks as u32, Vec::with_capacity(touched.len()));
        let (mut units, mut i) = (0, 0);
        while i < touched.len() {
            let at = touched[i];
            units += flags[at as usize].count_ones() as u64;
            batches.push(Batch {
                word: at / chunks,
                first: at % chunks * 64,
                actions: flags[at as usize],
            });
            flags[at as usize] = 0;
            i += 1;
        }
        self.touched.clear();
        let from = self.share;
        self.share += (1.0 - from) * self.pace * units as f64;
        let shares = (from, self.share);
        (units > 0).then_some(Work { batches, shares })
    }
}
