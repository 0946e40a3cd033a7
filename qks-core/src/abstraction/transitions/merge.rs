//! Gives all the cells of a word one shape, where theirs are large and nearly the same.
//!
//! A shape with many rows changes every few cells, though each row seldom does. The union of the
//! word's shapes holds each of them, so this only adds steps, and it adds few.

use std::ops::Range;

use crate::abstraction::{Band, Listing};
use crate::grid::Grid;

/// The successors that the word's first cell and its last must have.
const LARGE: i32 = 128;
/// The union may be larger than theirs by one part in this many.
const GROWTH: i32 = 8;

pub struct Merger {
    line: i64,
    cells: i64,
    /// The bands that meet the present word, by `lo`.
    active: Vec<Band>,
    bands: Vec<Band>,
}

/// Counts the shifts in a union of bands that come by `lo`.
#[derive(Clone, Copy)]
struct Count {
    size: i32,
    hi: i32,
}

impl Count {
    const NONE: Self = Self {
        size: 0,
        hi: i32::MIN,
    };

    #[inline(always)]
    fn add(&mut self, band: Band) {
        if band.hi > self.hi {
            self.size += band.hi
                - if band.lo > self.hi {
                    band.lo - 1
                } else {
                    self.hi
                };
            self.hi = band.hi;
        }
    }
}

impl Merger {
    pub fn new(grid: &Grid) -> Self {
        Self {
            line: grid.sizes()[grid.order()[grid.sizes().len() - 1]] as i64,
            cells: grid.count() as i64,
            active: Vec::new(),
            bands: Vec::new(),
        }
    }

    /// Rewrites the bands of `cells`, which start with a word. False if it changed nothing.
    pub fn apply(&mut self, cells: Range<usize>, listing: &mut Listing) -> bool {
        let area = |it: &Band| i64::from(it.last - it.first + 1) * i64::from(it.hi - it.lo + 1);
        if 2 * listing.bands.iter().map(area).sum::<i64>() < cells.len() as i64 * i64::from(LARGE) {
            return false;
        }
        listing.bands.sort_unstable_by_key(|band| band.lo);
        let (mut images, mut is_merged) = (listing.images.as_slice(), false);
        self.bands.clear();
        for first in cells.clone().step_by(64) {
            let (first, last) = (first as u32, (first + 63).min(cells.end - 1) as u32);
            self.gather(&listing.bands, first, last);
            images = &images[images.partition_point(|image| image.last < first)..];
            if images.first().is_none_or(|image| image.first > last) && self.unite(first, last) {
                is_merged = true;
            } else {
                self.bands.extend(&self.active);
            }
        }
        if is_merged {
            std::mem::swap(&mut listing.bands, &mut self.bands);
        }
        is_merged
    }

    #[inline(always)]
    fn gather(&mut self, bands: &[Band], first: u32, last: u32) {
        self.active.clear();
        let mut i = 0;
        while i < bands.len() {
            let band = bands[i];
            if band.first <= last && first <= band.last {
                self.active.push(Band {
                    first: if band.first > first {
                        band.first
                    } else {
                        first
                    },
                    last: if band.last < last { band.last } else { last },
                    ..band
                });
            }
            i += 1;
        }
    }

    /// Appends the union of the active bands, if it will do.
    fn unite(&mut self, first: u32, last: u32) -> bool {
        let (active, before, mut i) = (self.active.as_slice(), self.bands.len(), 0);
        let [mut at_first, mut at_last, mut all] = [Count::NONE; 3];
        while i < active.len() {
            let band = active[i];
            if band.first == first {
                at_first.add(band);
            }
            if band.last == last {
                at_last.add(band);
            }
            match &mut self.bands[before..] {
                [.., run] if band.lo <= run.hi + 1 => run.hi = run.hi.max(band.hi),
                _ => self.bands.push(Band {
                    first,
                    last,
                    ..band
                }),
            }
            all.add(band);
            i += 1;
        }
        // A shift that suits one cell may carry another past the end of a line, or of the grid.
        let keeps_its_line = |run: &Band| {
            let [from, to] = [(first, run.lo), (last, run.hi)]
                .map(|(cell, shift)| i64::from(cell) + i64::from(shift));
            0 <= from && to < self.cells && from / self.line == to / self.line
        };
        let least = at_first.size.min(at_last.size);
        let will_do = least >= LARGE
            && all.size <= least + least / GROWTH
            && self.bands[before..].iter().all(keeps_its_line);
        if !will_do {
            self.bands.truncate(before);
        }
        will_do
    }
}
