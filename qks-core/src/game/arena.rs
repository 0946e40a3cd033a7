//! Which words depend on which, and rounds of work over them.
//!
//! A *unit* is one word of cells under one action, numbered `word · actions + action`.

use crate::abstraction::Abstraction;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::memory;
use crate::parallel::Threads;

/// Below this many units, a round is not worth a thread.
const UNITS_FOR_EACH_JOB: usize = 2048;

/// An abstraction, ready for fixpoints.
pub struct Arena<'a> {
    pub abstraction: &'a Abstraction,
    pub progress: &'a (dyn Fn(f64) + Sync),
    threads: Threads,
    /// The units with a successor in word `w` are `readers[starts[w]..starts[w + 1]]`.
    starts: Vec<u32>,
    readers: Vec<u32>,
}

/// The units to look at in the next round.
pub struct Worklist {
    flags: Vec<u64>,
    /// The words of `flags` that are not zero.
    touched: Vec<u32>,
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
        let (words, actions) = (abstraction.grid.count().div_ceil(64), abstraction.actions());
        let share = (words * actions).div_ceil(4 * threads.count());
        let units = |job: usize| job * share..(words * actions).min((job + 1) * share);
        let targets = threads.try_map((words * actions).div_ceil(share), |job| {
            targets(abstraction, units(job))
        })?;

        let mut starts = memory::zeros(words + 2)?;
        let total: usize = targets.iter().map(Vec::len).sum();
        u32::try_from(total).map_err(|_| memory::exhausted())?;
        targets
            .iter()
            .flatten()
            .filter(|&&word| word != END)
            .for_each(|&word| starts[word as usize + 2] += 1);
        (2..words + 2).for_each(|word| starts[word] += starts[word - 1]);
        let (mut readers, mut unit) = (memory::zeros(starts[words + 1] as usize)?, 0);
        for word in targets.into_iter().flatten() {
            if word == END {
                unit += 1;
            } else {
                readers[starts[word as usize + 1] as usize] = unit;
                starts[word as usize + 1] += 1;
            }
        }
        Ok(Self {
            abstraction,
            progress,
            threads,
            starts,
            readers,
        })
    }

    /// The same arena, reporting no progress.
    pub fn quiet(self) -> Self {
        Self {
            progress: &|_| {},
            ..self
        }
    }

    pub fn words(&self) -> usize {
        self.starts.len() - 2
    }

    /// A worklist with every unit of the words that hold one of `cells`.
    pub fn worklist(&self, cells: &BitSet) -> Worklist {
        let actions = self.abstraction.actions();
        let mut list = Worklist {
            flags: vec![0; (self.words() * actions).div_ceil(64)],
            touched: Vec::new(),
        };
        for word in cells.occupied_words() {
            list.extend(
                &(word * actions..(word + 1) * actions)
                    .map(|unit| unit as u32)
                    .collect::<Vec<_>>(),
            );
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
        list.extend(&self.readers[self.starts[word] as usize..self.starts[word + 1] as usize]);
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

const END: u32 = u32::MAX;

/// For each unit in turn, the words that hold its successors and then [`END`].
fn targets(
    abstraction: &Abstraction,
    units: std::ops::Range<usize>,
) -> Result<Vec<u32>, Diagnostic> {
    let (mut all, mut own) = (Vec::new(), Vec::new());
    // For each word, the last unit that listed it, plus one.
    let mut listed = memory::zeros(abstraction.grid.count().div_ceil(64))?;
    let listed = listed.as_mut_slice();
    for unit in units {
        let mark = unit as u32 + 1;
        abstraction.transitions.each_span(
            unit / abstraction.actions(),
            unit % abstraction.actions(),
            |first, last, base, runs| {
                let mut i = 0;
                while i < runs.len() {
                    let start = base + runs[i].offset as usize;
                    let (mut word, end) = (
                        start / 64,
                        (start + runs[i].len as usize - 1 + last - first) / 64,
                    );
                    while word <= end {
                        if listed[word] != mark {
                            listed[word] = mark;
                            own.push(word as u32);
                        }
                        word += 1;
                    }
                    i += 1;
                }
            },
        );
        own.push(END);
        memory::reserve(&mut all, own.len())?;
        all.append(&mut own);
    }
    Ok(all)
}

impl Worklist {
    fn extend(&mut self, units: &[u32]) {
        let (flags, mut i) = (self.flags.as_mut_slice(), 0);
        while i < units.len() {
            let at = units[i] as usize / 64;
            if flags[at] == 0 {
                self.touched.push(at as u32);
            }
            flags[at] |= 1 << (units[i] % 64);
            i += 1;
        }
    }

    /// Empties the list, and gives its units in order. `None` if there were none.
    pub fn take(&mut self) -> Option<Vec<u32>> {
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
