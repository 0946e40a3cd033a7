//! Overlapping bands to disjoint stretches of cells that have the same successors, up to a shift.

use std::ops::Range;

use super::Run;
use crate::abstraction::Band;
use crate::error::Diagnostic;

/// Cells that have the successors `cell + base + runs`.
pub struct Stretch<'a> {
    pub first: usize,
    pub last: usize,
    pub base: i32,
    pub runs: &'a [Run],
}

/// Buffers that are reused from one sweep to the next.
#[derive(Default)]
pub struct Sweep {
    /// For each cell, a list of the bands that start there: indices plus one, linked by `next`.
    head: Vec<u32>,
    next: Vec<u32>,
    /// The bands that hold the current cell, by `lo`.
    active: Vec<Band>,
    runs: Vec<Run>,
}

impl Sweep {
    /// Visits the stretches in order. The bands must lie within `cells`.
    pub fn run(
        &mut self,
        cells: Range<usize>,
        bands: &[Band],
        visit: &mut dyn FnMut(Stretch) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.link(&cells, bands);
        let (head, next) = (self.head.as_slice(), self.next.as_slice());
        self.active.clear();
        let mut first = cells.start;
        while first < cells.end {
            let mut link = head[first - cells.start] as usize;
            while link != 0 {
                insert(&mut self.active, first, bands[link - 1]);
                link = next[link - 1] as usize;
            }
            let (until, base) = merge(&mut self.active, first, &mut self.runs);
            let (mut last, until) = (first, until.min(cells.end - 1));
            while last < until && head[last + 1 - cells.start] == 0 {
                last += 1;
            }
            if !self.active.is_empty() {
                visit(Stretch {
                    first,
                    last,
                    base,
                    runs: &self.runs,
                })?;
            }
            first = last + 1;
        }
        Ok(())
    }

    fn link(&mut self, cells: &Range<usize>, bands: &[Band]) {
        (self.head, self.next) = (vec![0; cells.len()], vec![0; bands.len()]);
        let (head, next) = (self.head.as_mut_slice(), self.next.as_mut_slice());
        let mut i = bands.len();
        while i > 0 {
            let start = bands[i - 1].first as usize - cells.start;
            (next[i - 1], head[start]) = (head[start], i as u32);
            i -= 1;
        }
    }
}

/// A band mostly carries on from one that has just ended, and then takes its place.
fn insert(active: &mut Vec<Band>, cell: usize, band: Band) {
    let list = active.as_mut_slice();
    let (mut at, mut end) = (0, list.len());
    while at < end {
        let middle = (at + end) / 2;
        if list[middle].lo < band.lo {
            at = middle + 1
        } else {
            end = middle
        }
    }
    if at < list.len() && (list[at].last as usize) < cell {
        list[at] = band;
    } else if at > 0 && (list[at - 1].last as usize) < cell {
        list[at - 1] = band;
    } else {
        active.insert(at, band);
    }
}

/// Drops the bands that ended before `cell`, and writes the union of the others. Gives the last cell
/// that they all hold, and the base of the runs.
fn merge(active: &mut Vec<Band>, cell: usize, runs: &mut Vec<Run>) -> (usize, i32) {
    runs.clear();
    let list = active.as_mut_slice();
    let (mut kept, mut until, mut i) = (0, u32::MAX, 0);
    while i < list.len() {
        let band = list[i];
        if band.last as usize >= cell {
            list[kept] = band;
            kept += 1;
            until = if band.last < until { band.last } else { until };
        }
        i += 1;
    }
    let (base, mut i) = (if kept > 0 { list[0].lo } else { 0 }, 0);
    while i < kept {
        let (lo, mut hi) = (list[i].lo, list[i].hi);
        i += 1;
        while i < kept && list[i].lo <= hi + 1 {
            hi = if list[i].hi > hi { list[i].hi } else { hi };
            i += 1;
        }
        runs.push(Run {
            offset: (lo - base) as u32,
            len: (hi - lo + 1) as u32,
        });
    }
    active.truncate(kept);
    (until as usize, base)
}
