//! The spans of consecutive actions for consecutive words. Blocks are built independently.

use std::ops::Range;

use super::lists::{Interner, Item, Lists};
use super::merge::Merger;
use super::runs::Run;
use super::shapes::{Shape, Shapes};
use super::sweep::Sweep;
use crate::abstraction::{Image, Listing, Steps};
use crate::bitset::{BitSet, bit_range};
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::memory;

/// Cells are listed in chunks with about this many bands and images, which stay in the cache.
const CHUNK_ITEMS: usize = 1 << 13;
/// What merging does may depend on the chunks, so then they have this many words on any machine.
pub const MERGED_CHUNK: usize = 16;

/// The bits `first..=last` of a word, whose cells have the successors `cell + base + shape`.
#[derive(Clone, Copy)]
pub struct Span {
    pub base: i32,
    pub shape: u32,
    pub first: u8,
    pub last: u8,
    pub wide: bool,
}

impl Item for Span {
    #[inline(always)]
    fn key(self) -> u128 {
        let low = (self.base as u32 as u64) << 32 | self.shape as u64;
        ((self.first as u128) << 72) | ((self.last as u128) << 64) | low as u128
    }
}

pub struct Block {
    /// For each word and then action, the number of its list of spans.
    pub units: Vec<u32>,
    pub actions: usize,
    pub spans: Lists<Span>,
    pub shapes: Lists<Run>,
}

/// What the admissible pairs of one action come to in a block.
#[derive(Default)]
pub struct Tally {
    /// The words that have a cell with a loop, and those cells.
    pub loops: Vec<(usize, u64)>,
    pub transitions: u64,
    pub is_merged: bool,
}

/// Takes one action after another, which share the lists and the shapes.
pub struct Builder<'a> {
    admissible: &'a [u64],
    shapes: Shapes<'a>,
    lists: Interner<Span>,
    merger: Option<Merger>,
    /// For each action and then word.
    words: Vec<u32>,
    /// The word that is being filled, and its spans so far.
    word: usize,
    spans: Vec<Span>,
    pub tally: Tally,
}

impl<'a> Builder<'a> {
    pub fn new(grid: &'a Grid, may_merge: bool) -> Self {
        Self {
            admissible: &[],
            shapes: Shapes::new(grid),
            lists: Interner::new(),
            merger: may_merge.then(|| Merger::new(grid)),
            words: Vec::new(),
            word: 0,
            spans: Vec::new(),
            tally: Tally::default(),
        }
    }

    /// Appends the words of `cells`, which start with a word. `done` is told of each so many cells.
    pub fn fill(
        &mut self,
        (steps, admissible): (&mut Steps, &'a BitSet),
        cells: Range<usize>,
        done: &dyn Fn(usize),
    ) -> Result<(), Diagnostic> {
        memory::reserve(&mut self.words, cells.len().div_ceil(64))?;
        (self.word, self.admissible) = (cells.start / 64, admissible.words());
        let (mut sweep, mut listing) = (Sweep::default(), Listing::default());
        let (mut start, mut size) = (cells.start, 64);
        while start < cells.end {
            if self.merger.is_some() {
                size = 64 * MERGED_CHUNK;
            }
            let chunk = start..cells.end.min(start + size);
            steps(chunk.clone(), &mut listing)?;
            let items = listing.bands.len() + listing.images.len();
            size = (size * CHUNK_ITEMS / (items + 1)).clamp(16, (4 * size).min(1 << 15));
            start = chunk.end;
            done(chunk.len());
            if let Some(merger) = &mut self.merger {
                self.tally.is_merged |= merger.apply(chunk.clone(), &mut listing);
            }
            let mut images = listing.images.as_slice();
            if !listing.bands.is_empty() {
                sweep.run(chunk, &listing.bands, &mut |stretch| {
                    self.add_images(&mut images, stretch.first)?;
                    if !self.is_asked(stretch.first, stretch.last) {
                        return Ok(());
                    }
                    let shape = self.shapes.of_runs(stretch.base, stretch.runs)?;
                    self.add(stretch.first, stretch.last, shape)
                })?;
            }
            self.add_images(&mut images, usize::MAX)?;
            listing.bands.clear();
            listing.images.clear();
        }
        self.move_to(cells.end.div_ceil(64))
    }

    /// Takes those that start before a cell.
    fn add_images(&mut self, images: &mut &[Image], end: usize) -> Result<(), Diagnostic> {
        while let [image, rest @ ..] = *images
            && (image.first as usize) < end
        {
            if self.is_asked(image.first as usize, image.last as usize) {
                let shape = self.shapes.of_form(image.corner, image.form)?;
                self.add(image.first as usize, image.last as usize, shape)?;
            }
            *images = rest;
        }
        Ok(())
    }

    /// False only if none of these cells is admissible.
    #[inline(always)]
    fn is_asked(&self, first: usize, last: usize) -> bool {
        first / 64 != last / 64
            || self.admissible[first / 64] & bit_range(first % 64, last % 64) != 0
    }

    #[inline(always)]
    fn add(&mut self, mut cell: usize, last: usize, whole: Shape) -> Result<(), Diagnostic> {
        let (shape, loops) = match self.shapes.without_loop(whole)? {
            Some(others) => (others, true),
            None => (whole, false),
        };
        while cell <= last {
            let (word, end) = (cell / 64, if cell | 63 < last { cell | 63 } else { last });
            let pairs = self.admissible[word] & bit_range(cell % 64, end % 64);
            if pairs != 0 {
                if word != self.word {
                    self.move_to(word)?;
                }
                match self.tally.loops.as_mut_slice() {
                    _ if !loops => {}
                    [.., (at, cells)] if *at == word => *cells |= pairs,
                    _ => self.tally.loops.push((word, pairs)),
                }
                self.tally.transitions += shape.size as u64 * pairs.count_ones() as u64;
                self.push(Span {
                    base: shape.base,
                    shape: shape.runs,
                    first: (cell % 64) as u8,
                    last: (end % 64) as u8,
                    wide: shape.wide,
                });
            }
            cell = end + 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, span: Span) {
        match self.spans.as_mut_slice() {
            [.., before]
                if before.last + 1 == span.first
                    && before.base == span.base
                    && before.shape == span.shape =>
            {
                before.last = span.last;
            }
            _ => self.spans.push(span),
        }
    }

    /// Ends the words before this one.
    fn move_to(&mut self, word: usize) -> Result<(), Diagnostic> {
        while self.word < word {
            self.words.push(self.lists.intern(&self.spans)?);
            self.spans.clear();
            self.word += 1;
        }
        Ok(())
    }

    /// What the spans and the shapes take so far.
    pub fn bytes(&self) -> usize {
        self.lists.lists.bytes() + self.shapes.bytes()
    }

    /// Each of `actions` must have been given the same cells.
    pub fn finish(self, actions: usize) -> Result<Block, Diagnostic> {
        let mut units = self.words;
        if actions > 1 {
            let (words, by_action) = (units.len() / actions, units);
            units = memory::zeros(by_action.len())?;
            let (from, to, mut unit) = (by_action.as_slice(), units.as_mut_slice(), 0);
            while unit < to.len() {
                let mut source = unit / actions;
                while source < from.len() {
                    to[unit] = from[source];
                    (unit, source) = (unit + 1, source + words);
                }
            }
        }
        Ok(Block {
            units,
            actions,
            spans: self.lists.finish(),
            shapes: self.shapes.finish(),
        })
    }
}
