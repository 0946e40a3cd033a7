//! Lists the integer points of lattices over `(cell, next cell)`, one grid line of cells at a time.
//!
//! Where one piece alone applies and its image is small or a box, a stencil names each image
//! without listing it. Everywhere else polygons list the same points line by line.

mod edges;
mod face;
mod frame;
mod polygon;
mod stencil;
mod stepper;
mod table;

use std::ops::Range;

use self::stepper::{Scratch, Stepper};
use self::table::Line;
use super::motion::Motion;
use super::window::{View, Window};
use crate::abstraction::Listing;
use crate::bitset::BitSet;
use crate::error::Diagnostic;

/// The steps of one action.
pub struct Lister<'a> {
    motion: &'a Motion,
    action: usize,
    among: &'a BitSet,
    views: Vec<View<'a>>,
    /// For each piece. They are made when a line first meets it, and dropped after the last.
    steppers: Vec<Option<Vec<Stepper>>>,
    live: Vec<usize>,
    hits: Vec<Hit>,
    scratch: Scratch,
}

/// The part of a line to which a stepper applies.
struct Hit {
    along: (i64, i64),
    piece: usize,
    view: usize,
}

impl<'a> Lister<'a> {
    pub fn new(motion: &'a Motion, action: usize, among: &'a BitSet) -> Self {
        let next = |axis| Window::Cell(motion.windows.states() + axis);
        Self {
            motion,
            action,
            among,
            views: motion.windows.views(Window::Cell, next),
            steppers: motion.pieces[action].iter().map(|_| None).collect(),
            live: Vec::new(),
            hits: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// Appends the steps from `cells`.
    pub fn list(&mut self, cells: Range<usize>, listing: &mut Listing) -> Result<(), Diagnostic> {
        let mut line = Line::through(&self.motion.grid, cells.start);
        while line.start < cells.end {
            let first = cells.start.saturating_sub(line.start) as i64;
            let last = (cells.end - line.start).min(line.length()) as i64 - 1;
            if let Some(along) = trimmed(self.among, line.start, (first, last)) {
                self.find_hits(&mut line, along);
                self.list_hits(&line, listing)?;
            }
            line.advance();
        }
        let steppers = &mut self.steppers;
        self.live.retain(|&piece| {
            let is_past = |all: &mut Vec<Stepper>| all.iter().all(|it| it.last_cell < cells.end);
            steppers[piece].take_if(is_past).is_none()
        });
        Ok(())
    }

    fn find_hits(&mut self, line: &mut Line, along: (i64, i64)) {
        let (motion, action) = (self.motion, self.action);
        self.hits.clear();
        line.select(along);
        motion.trees[action].each(&line.cells, &mut |piece| {
            let steppers = self.steppers[piece].get_or_insert_with(|| {
                self.live.push(piece);
                let lattices = self.views.iter();
                let lattices = lattices.filter_map(|view| motion.pieces[action][piece].meet(view));
                lattices.map(|it| Stepper::new(it, &motion.grid)).collect()
            });
            let mut view = 0;
            while view < steppers.len() {
                let part = steppers[view].domain(line, along);
                if let Some(along) = trimmed(self.among, line.start, part) {
                    self.hits.push(Hit { along, piece, view });
                }
                view += 1;
            }
        });
        if self.hits.len() > 1 {
            self.hits.sort_unstable_by_key(|hit| hit.along);
        }
    }

    fn list_hits(&mut self, line: &Line, listing: &mut Listing) -> Result<(), Diagnostic> {
        let (hits, mut taken, mut i) = (self.hits.as_slice(), -1, 0);
        while i < hits.len() {
            let Hit { along, piece, view } = hits[i];
            i += 1;
            let next = if i < hits.len() {
                hits[i].along.0
            } else {
                i64::MAX
            };
            let alone = (along.0.max(taken + 1), along.1.min(next - 1));
            taken = taken.max(along.1);
            if let Some(steppers) = &self.steppers[piece] {
                steppers[view].list(line, along, alone, &mut self.scratch, listing)?;
            }
        }
        Ok(())
    }
}

/// A part of a line without the words, at each end, in which none of its cells is asked for.
/// Words that are cut no shorter more often have the same spans.
#[inline(always)]
fn trimmed(among: &BitSet, start: usize, along: (i64, i64)) -> Option<(i64, i64)> {
    if along.0 > along.1 {
        return None;
    }
    let (words, mut first, mut last) = (
        among.words(),
        start + along.0 as usize,
        start + along.1 as usize,
    );
    while first <= last && words[first / 64] >> (first % 64) == 0 {
        first = (first | 63) + 1;
    }
    if first > last
        || (first / 64 == last / 64
            && words[first / 64] >> (first % 64) << (63 - (last - first)) == 0)
    {
        return None;
    }
    while words[last / 64] << (63 - last % 64) == 0 {
        last = (last & !63) - 1;
    }
    Some(((first - start) as i64, (last - start) as i64))
}
