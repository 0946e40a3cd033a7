//! The spans of one action for consecutive words. Blocks are built independently.

use std::ops::Range;

use super::lists::{Interner, Item, Lists};
use super::runs::Run;
use super::shapes::{Shape, Shapes};
use super::sweep::Sweep;
use crate::abstraction::{Image, Listing, Oracle, Steps};
use crate::bitset::{BitSet, bit_range};
use crate::error::Diagnostic;
use crate::memory;

/// Cells are listed in chunks with about this many bands and images, which stay in the cache.
const CHUNK_ITEMS: usize = 1 << 13;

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
    /// For each word, the number of its list of spans.
    pub words: Vec<u32>,
    pub spans: Lists<Span>,
    pub shapes: Lists<Run>,
}

/// What the admissible pairs of a block come to.
#[derive(Default)]
pub struct Tally {
    /// The words that have a cell with a loop, and those cells.
    pub loops: Vec<(usize, u64)>,
    pub transitions: u64,
}

pub struct Builder<'a> {
    admissible: &'a BitSet,
    steps: Steps<'a>,
    shapes: Shapes<'a>,
    lists: Interner<Span>,
    words: Vec<u32>,
    /// The word that is being filled, and its spans so far.
    word: usize,
    spans: Vec<Span>,
    pub tally: Tally,
}

impl<'a> Builder<'a> {
    pub fn new(oracle: &'a dyn Oracle, action: usize, admissible: &'a BitSet) -> Self {
        Self {
            admissible,
            steps: oracle.steps(action, admissible),
            shapes: Shapes::new(oracle.grid()),
            lists: Interner::new(),
            words: Vec::new(),
            word: 0,
            spans: Vec::new(),
            tally: Tally::default(),
        }
    }

    /// Appends the words of `cells`, which start with a word. `done` is told of each so many cells.
    pub fn fill(&mut self, cells: Range<usize>, done: &dyn Fn(usize)) -> Result<(), Diagnostic> {
        memory::reserve(&mut self.words, cells.len().div_ceil(64))?;
        self.word = cells.start / 64;
        let (mut sweep, mut listing) = (Sweep::default(), Listing::default());
        let (mut start, mut size) = (cells.start, 64);
        while start < cells.end {
            let chunk = start..cells.end.min(start + size);
            (self.steps)(chunk.clone(), &mut listing)?;
            let items = listing.bands.len() + listing.images.len();
            size = (size * CHUNK_ITEMS / (items + 1)).clamp(16, (4 * size).min(1 << 15));
            start = chunk.end;
            done(chunk.len());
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
            || self.admissible.words()[first / 64] & bit_range(first % 64, last % 64) != 0
    }

    #[inline(always)]
    fn add(&mut self, mut cell: usize, last: usize, whole: Shape) -> Result<(), Diagnostic> {
        let (shape, loops) = match self.shapes.without_loop(whole)? {
            Some(others) => (others, true),
            None => (whole, false),
        };
        while cell <= last {
            let (word, end) = (cell / 64, if cell | 63 < last { cell | 63 } else { last });
            let pairs = self.admissible.words()[word] & bit_range(cell % 64, end % 64);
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

    pub fn finish(self) -> (Block, Tally) {
        let block = Block {
            words: self.words,
            spans: self.lists.finish(),
            shapes: self.shapes.finish(),
        };
        (block, self.tally)
    }
}
