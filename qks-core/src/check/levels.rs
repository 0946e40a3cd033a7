//! How far each cell is from where the promise is fulfilled, as a successor.

use crate::abstraction::Run;
use crate::bitset::BitSet;

/// The level of a cell that the plant must never enter.
pub const FORBIDDEN: u32 = u32::MAX;

/// From this many runs on, only what differs from the last set is looked at.
const MANY_RUNS: usize = 32;

pub struct Levels<'a> {
    rank: &'a [u32],
    region: &'a [u64],
    /// These are at level zero, whatever their rank.
    pub arrived: BitSet,
    /// For each word, its highest level.
    peaks: Vec<u32>,
}

/// The successors of `more + 1` consecutive cells, and a level that none of them passes.
#[derive(Clone, Copy, Default)]
pub struct Bounded<'a> {
    pub base: usize,
    pub runs: &'a [Run],
    pub more: usize,
    pub ceiling: u32,
}

impl Bounded<'_> {
    #[inline(always)]
    fn ends(&self, run: usize) -> (usize, usize) {
        let first = self.base + self.runs[run].offset as usize;
        (first, first + self.runs[run].len as usize + self.more)
    }
}

impl<'a> Levels<'a> {
    pub fn new(rank: &'a [u32], region: &'a BitSet, arrived: BitSet) -> Self {
        let mut this = Self {
            rank,
            region: region.words(),
            arrived,
            peaks: Vec::new(),
        };
        let peak = |first: usize| this.highest(first, rank.len().min(first + 64));
        this.peaks = (0..rank.len()).step_by(64).map(peak).collect();
        this
    }

    #[inline(always)]
    pub fn of(&self, cell: usize) -> u32 {
        self.highest(cell, cell + 1)
    }

    /// The highest level in `first..end`, which lies in one word.
    #[inline(always)]
    fn highest(&self, mut first: usize, end: usize) -> u32 {
        let (word, rank, mut highest) = (first / 64, self.rank, 0);
        let all = u64::MAX >> (64 - (end - first)) << (first % 64);
        let mut counted = all & !self.arrived.words()[word];
        if counted & !self.region[word] != 0 {
            return FORBIDDEN;
        }
        if counted == all {
            while first < end {
                highest = if rank[first] > highest {
                    rank[first]
                } else {
                    highest
                };
                first += 1;
            }
            return highest;
        }
        while counted != 0 {
            highest = highest.max(rank[word * 64 + counted.trailing_zeros() as usize]);
            counted &= counted - 1;
        }
        highest
    }

    #[inline(always)]
    fn are_at_most(&self, mut first: usize, end: usize, ceiling: u32) -> bool {
        let peaks = self.peaks.as_slice();
        while first < end {
            let stop = if first | 63 < end {
                (first | 63) + 1
            } else {
                end
            };
            if peaks[first / 64] > ceiling && self.highest(first, stop) > ceiling {
                return false;
            }
            first = stop;
        }
        true
    }

    /// Whether a set keeps to its ceiling. `known` is one that does, and may become this one.
    #[inline(always)]
    pub fn holds<'b>(&self, set: Bounded<'b>, known: &mut Bounded<'b>) -> bool {
        if set.runs.len() >= MANY_RUNS {
            let holds = self.holds_beside(set, known);
            *known = if holds { set } else { *known };
            return holds;
        }
        let mut i = 0;
        while i < set.runs.len() {
            let (first, end) = set.ends(i);
            if !self.are_at_most(first, end, set.ceiling) {
                return false;
            }
            i += 1;
        }
        true
    }

    fn holds_beside(&self, set: Bounded, known: &Bounded) -> bool {
        let usable = if known.ceiling <= set.ceiling {
            known.runs.len()
        } else {
            0
        };
        if usable > 0
            && (set.base, set.more) == (known.base, known.more)
            && std::ptr::eq(set.runs, known.runs)
        {
            return true;
        }
        let (mut i, mut j) = (0, 0);
        while i < set.runs.len() {
            let (first, end) = set.ends(i);
            while j < usable && known.ends(j).1 <= first {
                j += 1;
            }
            let (from, to) = if j < usable {
                known.ends(j)
            } else {
                (end, end)
            };
            if !self.are_at_most(first, from.min(end), set.ceiling)
                || !self.are_at_most(to, end, set.ceiling)
            {
                return false;
            }
            i += 1;
        }
        true
    }
}
