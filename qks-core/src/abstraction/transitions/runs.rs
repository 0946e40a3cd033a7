//! Sets of cells as sorted runs from a base, and whether they lie in a bitset.

use std::ops::Range;

use super::lists::Item;

/// Consecutive successors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub offset: u32,
    pub len: u32,
}

impl Run {
    #[inline(always)]
    pub fn cells(&self, base: usize) -> Range<usize> {
        base + self.offset as usize..base + self.offset as usize + self.len as usize
    }
}

impl Item for Run {
    #[inline(always)]
    fn key(self) -> u128 {
        ((self.offset as u64) << 32 | self.len as u64) as u128
    }
}

/// The place of the run that holds an offset.
#[inline(always)]
pub fn find(runs: &[Run], offset: i64) -> Option<usize> {
    let (mut first, mut end) = (0, if offset < 0 { 0 } else { runs.len() });
    while first < end {
        let middle = (first + end) / 2;
        if offset < runs[middle].offset as i64 {
            end = middle;
        } else if offset < (runs[middle].offset + runs[middle].len) as i64 {
            return Some(middle);
        } else {
            first = middle + 1;
        }
    }
    None
}

/// The 64 bits of a set from `start` on.
#[inline(always)]
fn window(set: &[u64], start: usize) -> u64 {
    set[start / 64] >> (start % 64) | set[start / 64 + 1] << 1 << (63 - start % 64)
}

/// Keeps each bit `i` of `cells` for which `base + i + runs` lies in `set`.
#[inline(always)]
pub fn inside(mut cells: u64, base: usize, runs: &[Run], set: &[u64]) -> u64 {
    let width = 64 - cells.leading_zeros() as usize;
    // The last run goes first: a failure nearly always shows at one of the two ends.
    let (mut left, mut i) = (runs.len(), runs.len().wrapping_sub(1));
    while left > 0 && cells != 0 {
        let (mut start, mut len) = (base + runs[i].offset as usize, runs[i].len as usize);
        while len > 0 && cells != 0 {
            // Two windows answer for this many successors of every cell.
            let count = if len < 64 { len } else { 64 };
            let (mut low, mut covered) = (window(set, start), 1);
            if cells & low == 0 {
                return 0;
            }
            let mut high = if width + count > 65 {
                window(set, start + 64)
            } else {
                0
            };
            while covered < count && low != 0 {
                let step = if covered < count - covered {
                    covered
                } else {
                    count - covered
                };
                low &= low >> step | high << (64 - step);
                high &= high >> step;
                covered += step;
            }
            cells &= low;
            (start, len) = (start + count, len - count);
        }
        i = runs.len() - left;
        left -= 1;
    }
    cells
}

/// Tests the large sets of neighbouring cells, which are nearly the same, against one bitset.
#[derive(Default)]
pub struct Neighbours<'a> {
    /// The last set that passed. Only what the next one adds to it needs a look.
    passed: (usize, &'a [Run]),
    /// The last cell that was found missing. It fails every set that holds it.
    missing: Option<usize>,
}

impl<'a> Neighbours<'a> {
    pub fn is_inside(&mut self, base: usize, runs: &'a [Run], set: &[u64]) -> bool {
        let ((old_base, old), mut i, mut j) = (self.passed, 0, 0);
        if old_base == base && std::ptr::eq(old, runs) {
            return true;
        }
        let holds = |cell: usize| find(runs, cell as i64 - base as i64).is_some();
        if self.missing.is_some_and(holds) {
            return false;
        }
        while i < runs.len() {
            let mut start = base + runs[i].offset as usize;
            let end = start + runs[i].len as usize;
            while start < end {
                while j < old.len() && old_base + (old[j].offset + old[j].len) as usize <= start {
                    j += 1;
                }
                let (known, past) = match j < old.len() {
                    true => (old_base + old[j].offset as usize, old[j].len as usize),
                    false => (end, 0),
                };
                if let Some(cell) = first_missing(set, start, if known < end { known } else { end })
                {
                    self.missing = Some(cell);
                    return false;
                }
                start = known + past;
            }
            i += 1;
        }
        self.passed = (base, runs);
        true
    }
}

#[inline(always)]
fn first_missing(set: &[u64], mut start: usize, end: usize) -> Option<usize> {
    while start < end {
        let missing = !set[start / 64] >> (start % 64);
        if missing != 0 {
            start += missing.trailing_zeros() as usize;
            return if start < end { Some(start) } else { None };
        }
        start = (start | 63) + 1;
    }
    None
}
