//! The cells in which the closed loop stays from some time on.
//!
//! Suppose that the plant is in a set from some time on. It visits a recurrent cell of that set
//! later, and after that only cells that can be reached from there. And a cell that nothing in the
//! set leads to is left for good. Every set on the way is a true answer, so the work may stop early.

use super::Claim;
use super::exit_time::applied_in;
use crate::abstraction::Run;
use crate::bitset::{BitSet, bit_range, first_run};
use crate::grid::ActionId;
use crate::model::Objective;

/// The runs of successors that may be followed, over all rounds.
const RUNS: u64 = 1 << 24;
/// The most arcs that are counted one by one.
const ARCS: u64 = 1 << 27;

/// The steps of the closed loop, with a count of the work spent on them.
struct Follower<'a> {
    claim: &'a Claim<'a>,
    /// For each action, the cells in which it may be applied or passed.
    pairs: &'a [BitSet],
    /// The cells in which the plant may remain forever.
    forever: BitSet,
    /// The cells for which that has been decided.
    decided: BitSet,
    runs: u64,
}

impl Claim<'_> {
    pub(super) fn settled(&self) -> Option<BitSet> {
        let recurrent = self.recurrent();
        if self.objective() == Objective::Reach || recurrent.is_empty() {
            return None;
        }
        let none = BitSet::empty(recurrent.bound());
        let mut follower = Follower {
            claim: self,
            pairs: self.emitted.possible(),
            forever: none.clone(),
            decided: none,
            runs: 0,
        };
        let mut sources = recurrent.clone();
        loop {
            let (mut kept, arcs) = follower.reached_from(&sources);
            if arcs <= ARCS {
                follower.peel(&mut kept);
            }
            let next = kept.and(&recurrent);
            if next == sources || follower.runs > RUNS || (arcs <= ARCS && next == kept) {
                return Some(kept);
            }
            sources = next;
        }
    }
}

impl<'a> Follower<'a> {
    /// Calls `f` with the successors of each stretch of some cells of a word: the base of its first
    /// cell, how many cells it has, and the runs.
    #[inline(always)]
    fn each_stretch(&self, word: usize, cells: u64, mut f: impl FnMut(usize, usize, &'a [Run])) {
        let (transitions, mut action) = (&self.claim.abstraction.transitions, 0);
        while action < self.pairs.len() {
            let cells = cells & self.pairs[action].words()[word];
            if cells != 0 {
                transitions.each_span(word, ActionId(action), |start, end, base, runs| {
                    let mut left = cells & bit_range(start % 64, end % 64);
                    while left != 0 {
                        let (first, last) = first_run(left);
                        left &= !bit_range(first, last);
                        f(base + first - start % 64, last - first + 1, runs);
                    }
                });
            }
            action += 1;
        }
    }

    fn decide(&mut self, word: usize, cells: u64) {
        let cells = cells & !self.decided.words()[word];
        if cells != 0 {
            let applied = applied_in(self.pairs, word, cells);
            self.forever.words_mut()[word] |= self.claim.may_stay_forever(word, &applied, cells);
            self.decided.words_mut()[word] |= cells;
        }
    }

    /// The cells that one step or more can lead to, and how many arcs were followed.
    fn reached_from(&mut self, sources: &BitSet) -> (BitSet, u64) {
        let (mut reached, mut done) = (
            BitSet::empty(sources.bound()),
            BitSet::empty(sources.bound()),
        );
        let (mut fresh, mut arcs, mut work) = (sources.clone(), 0, 0);
        // Where the plant forgets its state, neighbours have the very same successors.
        let (mut last, mut last_arcs) = ((0, 0, std::ptr::from_ref::<[Run]>(&[])), 0);
        while !fresh.is_empty() {
            for word in fresh.occupied_words() {
                self.decide(word, fresh.words()[word]);
                self.each_stretch(word, fresh.words()[word], |base, count, runs| {
                    if (base, count) != (last.0, last.1) || !std::ptr::eq(runs, last.2) {
                        (last, last_arcs) = ((base, count, std::ptr::from_ref(runs)), 0);
                        let mut i = 0;
                        while i < runs.len() {
                            let first = base + runs[i].offset as usize;
                            reached.insert_range(first, first + runs[i].len as usize + count - 2);
                            last_arcs += runs[i].len as u64 * count as u64;
                            i += 1;
                        }
                    }
                    arcs += last_arcs;
                    work += runs.len() as u64;
                });
            }
            done.add(&fresh);
            fresh = reached.without(&done);
            work += fresh.words().len() as u64 / 8;
        }
        self.runs += work;
        reached.add(&self.forever.and(sources));
        (reached, arcs)
    }

    /// Removes the cells that none of the others leads to, until there are none.
    fn peel(&mut self, kept: &mut BitSet) {
        let mut entries = vec![0_u32; kept.bound()];
        let entries = entries.as_mut_slice();
        for word in kept.occupied_words() {
            self.each_stretch(word, kept.words()[word], |base, count, runs| {
                each_arc(base, count, runs, |next| entries[next] += 1)
            });
        }
        let mut gone = BitSet::empty(kept.bound());
        kept.without(&self.forever)
            .iter()
            .filter(|&cell| entries[cell] == 0)
            .for_each(|cell| gone.insert(cell));
        let mut words: Vec<usize> = gone.occupied_words().collect();
        let (gone, kept, forever) = (gone.words_mut(), kept.words_mut(), self.forever.words());
        while !words.is_empty() {
            for word in std::mem::take(&mut words) {
                let cells = std::mem::take(&mut gone[word]);
                kept[word] &= !cells;
                self.each_stretch(word, cells, |base, count, runs| {
                    each_arc(base, count, runs, |next| {
                        entries[next] -= 1;
                        if entries[next] == 0
                            && (kept[next / 64] & !forever[next / 64]) >> (next % 64) & 1 != 0
                        {
                            if gone[next / 64] == 0 {
                                words.push(next / 64);
                            }
                            gone[next / 64] |= 1 << (next % 64);
                        }
                    });
                });
            }
        }
    }
}

/// Calls `f` with the end of each arc from `count` consecutive cells.
#[inline(always)]
fn each_arc(base: usize, count: usize, runs: &[Run], mut f: impl FnMut(usize)) {
    let mut i = 0;
    while i < runs.len() {
        let mut first = base + runs[i].offset as usize;
        let stop = first + runs[i].len as usize;
        while first < stop {
            let mut next = first;
            while next < first + count {
                f(next);
                next += 1;
            }
            first += 1;
        }
        i += 1;
    }
}
