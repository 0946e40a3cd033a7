//! Transitions without a list of arcs.
//!
//! Neighbouring cells mostly have the same successors up to a shift. So each word of 64 cells has
//! a few *spans*, each of which names a shift and one of the few shapes that occur.

use std::ops::Range;

use super::Oracle;
use super::shapes::Shapes;
use super::sweep::{Stretch, Sweep};
use crate::bitset::{BitSet, bit_range};
use crate::error::Diagnostic;
use crate::memory;
use crate::parallel::Threads;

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

/// The bits `first..=last` of a word, whose cells have the successors `cell + base + shape`.
#[derive(Clone, Copy)]
struct Span {
    base: i32,
    shape: u32,
    first: u8,
    last: u8,
}

/// The spans of one action for consecutive words. Blocks are built independently.
struct Block {
    /// Word `i` of the block has `spans[words[i]..words[i + 1]]`.
    words: Vec<u32>,
    spans: Vec<Span>,
    shapes: Vec<u32>,
    runs: Vec<Run>,
}

/// The successors of each pair, other than its own cell.
pub struct Transitions {
    blocks: Vec<Block>,
    blocks_per_action: usize,
    /// A block has `1 << shift` words.
    shift: u32,
    /// How many transitions the admissible pairs have.
    pub count: u64,
}

/// Enough jobs to keep the cores busy, and few enough that shapes are seldom stored twice.
const BLOCKS_FOR_EACH_THREAD: usize = 4;
/// Cells are swept in chunks with about this many bands, which stay in the cache.
const CHUNK_BANDS: usize = 1 << 14;

impl Transitions {
    /// Also gives, for each action, the admissible cells that have a loop.
    pub fn new(
        oracle: &dyn Oracle,
        admissible: &[BitSet],
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<(Self, Vec<BitSet>), Diagnostic> {
        let cells = oracle.grid().count();
        let words = cells.div_ceil(64);
        let shift = words
            .div_ceil((BLOCKS_FOR_EACH_THREAD * threads.count()).div_ceil(admissible.len()))
            .next_power_of_two()
            .ilog2();
        let blocks_per_action = words.div_ceil(1 << shift);
        let jobs = blocks_per_action * admissible.len();
        let built = threads.try_map(jobs, |job| {
            progress(job as f64 / jobs as f64);
            let (action, start) = (
                job / blocks_per_action,
                (job % blocks_per_action) << (shift + 6),
            );
            Builder::new(&admissible[action], start..cells.min(start + (64 << shift)))
                .build(oracle, action)
        })?;
        let mut loops = vec![BitSet::empty(cells); admissible.len()];
        let mut this = Self {
            blocks: Vec::new(),
            blocks_per_action,
            shift,
            count: 0,
        };
        for (job, (block, block_loops, count)) in built.into_iter().enumerate() {
            let words = &mut loops[job / blocks_per_action].words_mut()
                [(job % blocks_per_action) << shift..];
            words[..block_loops.len()].copy_from_slice(&block_loops);
            this.blocks.push(block);
            this.count += count;
        }
        Ok((this, loops))
    }

    #[inline(always)]
    fn spans(&self, word: usize, action: usize) -> (&Block, &[Span]) {
        let block = &self.blocks.as_slice()[action * self.blocks_per_action + (word >> self.shift)];
        let (words, i) = (block.words.as_slice(), word & ((1 << self.shift) - 1));
        (
            block,
            &block.spans.as_slice()[words[i] as usize..words[i + 1] as usize],
        )
    }

    /// The successors of one pair, as a base and the runs from it. Also gives the last cell up to
    /// which the next cells have the same runs, each from a base one further.
    #[inline]
    pub fn runs(&self, cell: usize, action: usize) -> (usize, &[Run], usize) {
        let (block, spans) = self.spans(cell / 64, action);
        let (bit, mut i) = ((cell % 64) as u8, 0);
        while i < spans.len() && spans[i].last < bit {
            i += 1;
        }
        if i == spans.len() || spans[i].first > bit {
            return (0, &[], cell);
        }
        let Span {
            base, shape, last, ..
        } = spans[i];
        (
            cell.wrapping_add(base as usize),
            block.shape(shape),
            cell & !63 | last as usize,
        )
    }

    /// Calls `f` for each stretch of a word's cells that share a shape, with its first and last
    /// cell, the base of the first, and the runs.
    #[inline]
    pub fn each_span(
        &self,
        word: usize,
        action: usize,
        mut f: impl FnMut(usize, usize, usize, &[Run]),
    ) {
        let (block, spans) = self.spans(word, action);
        for span in spans {
            let first = word * 64 + span.first as usize;
            f(
                first,
                word * 64 + span.last as usize,
                first.wrapping_add(span.base as usize),
                block.shape(span.shape),
            );
        }
    }

    /// Those of `cells`, the bits of one word, whose successors all lie in `set`.
    pub fn confined(&self, word: usize, action: usize, cells: u64, set: &[u64]) -> u64 {
        let (block, spans) = self.spans(word, action);
        let (mut result, mut i) = (cells, 0);
        while i < spans.len() {
            let Span {
                base,
                shape,
                first,
                last,
            } = spans[i];
            let asked = cells & bit_range(first as usize, last as usize);
            if asked != 0 {
                let first = asked.trailing_zeros() as usize;
                let base = (word * 64 + first).wrapping_add(base as usize);
                result ^= asked ^ (inside(asked >> first, base, block.shape(shape), set) << first);
            }
            i += 1;
        }
        result
    }
}

impl Block {
    #[inline(always)]
    fn shape(&self, shape: u32) -> &[Run] {
        let starts = self.shapes.as_slice();
        &self.runs.as_slice()[starts[shape as usize] as usize..starts[shape as usize + 1] as usize]
    }
}

/// Keeps each bit `i` of `cells` for which `base + i + runs` lies in `set`.
#[inline(always)]
fn inside(mut cells: u64, base: usize, runs: &[Run], set: &[u64]) -> u64 {
    // One window of 64 bits answers for this many successors of every cell.
    let reach = cells.leading_zeros() as usize + 1;
    // The last run goes first: a failure nearly always shows at one of the two ends.
    let (mut left, mut i) = (runs.len(), runs.len().wrapping_sub(1));
    while left > 0 && cells != 0 {
        let (mut start, mut len) = (base + runs[i].offset as usize, runs[i].len as usize);
        while len > 0 && cells != 0 {
            let count = if len < reach { len } else { reach };
            let mut window =
                set[start / 64] >> (start % 64) | set[start / 64 + 1] << 1 << (63 - start % 64);
            let mut covered = 1;
            while covered < count {
                let step = if covered < count - covered {
                    covered
                } else {
                    count - covered
                };
                window &= window >> step;
                covered += step;
            }
            cells &= window;
            (start, len) = (start + count, len - count);
        }
        i = runs.len() - left;
        left -= 1;
    }
    cells
}

struct Builder<'a> {
    admissible: &'a BitSet,
    cells: Range<usize>,
    words: Vec<u32>,
    spans: Vec<Span>,
    shapes: Shapes,
    loops: Vec<u64>,
    count: u64,
}

impl<'a> Builder<'a> {
    fn new(admissible: &'a BitSet, cells: Range<usize>) -> Self {
        let loops = vec![0; cells.len().div_ceil(64)];
        Self {
            admissible,
            cells,
            words: Vec::new(),
            spans: Vec::new(),
            shapes: Shapes::new(),
            loops,
            count: 0,
        }
    }

    fn build(
        mut self,
        oracle: &dyn Oracle,
        action: usize,
    ) -> Result<(Block, Vec<u64>, u64), Diagnostic> {
        let (mut sweep, mut bands) = (Sweep::default(), Vec::new());
        let mut steps = oracle.steps(action, self.admissible);
        let (mut start, mut size) = (self.cells.start, 256);
        while start < self.cells.end {
            let chunk = start..self.cells.end.min(start + size);
            bands.clear();
            steps(chunk.clone(), &mut bands)?;
            start = chunk.end;
            size = (size * CHUNK_BANDS / (bands.len() + 1)).clamp(16, (4 * size).min(1 << 14));
            sweep.run(chunk, &bands, &mut |stretch| self.add(&stretch))?;
        }
        self.words
            .resize(self.loops.len() + 1, self.spans.len() as u32);
        self.spans.shrink_to_fit();
        let Shapes {
            starts: shapes,
            runs,
            ..
        } = self.shapes;
        Ok((
            Block {
                words: self.words,
                spans: self.spans,
                shapes,
                runs,
            },
            self.loops,
            self.count,
        ))
    }

    fn add(&mut self, stretch: &Stretch) -> Result<(), Diagnostic> {
        let (mut known, mut cell) = (None, stretch.first);
        while cell <= stretch.last {
            let end = if cell | 63 < stretch.last {
                cell | 63
            } else {
                stretch.last
            };
            let pairs = self.admissible.words()[cell / 64] & bit_range(cell % 64, end % 64);
            if pairs != 0 {
                let (shape, size) = match known {
                    Some(known) => known,
                    None => (self.shapes.intern(stretch.runs)?, size(stretch.runs)),
                };
                known = Some((shape, size));
                let word = (cell - self.cells.start) / 64;
                self.loops[word] |= if stretch.loops { pairs } else { 0 };
                self.count += size * u64::from(pairs.count_ones());
                self.push(
                    word,
                    Span {
                        base: stretch.base,
                        shape,
                        first: (cell % 64) as u8,
                        last: (end % 64) as u8,
                    },
                )?;
            }
            cell = end + 1;
        }
        Ok(())
    }

    fn push(&mut self, word: usize, span: Span) -> Result<(), Diagnostic> {
        if self.words.len() <= word {
            self.words.resize(word + 1, self.spans.len() as u32);
        } else if let Some(last) = self.spans.last_mut()
            && last.last + 1 == span.first
            && last.base == span.base
            && last.shape == span.shape
        {
            last.last = span.last;
            return Ok(());
        }
        memory::reserve(&mut self.spans, 1)?;
        self.spans.push(span);
        Ok(())
    }
}

fn size(runs: &[Run]) -> u64 {
    let (mut size, mut i) = (0, 0);
    while i < runs.len() {
        size += runs[i].len as u64;
        i += 1;
    }
    size
}
