//! Transitions without a list of arcs.
//!
//! Neighbouring cells mostly have the same successors up to a shift. So each word of 64 cells has
//! a few *spans*, each of which names a shift and one of the few shapes that occur.

mod block;
mod estimate;
mod lists;
mod runs;
mod shapes;
mod sweep;

use std::sync::atomic::{AtomicU64, Ordering};

use self::block::{Block, Builder, Span};
pub use self::runs::Run;
use self::runs::{Neighbours, inside};
use super::Oracle;
use crate::bitset::{BitSet, bit_range};
use crate::error::Diagnostic;
use crate::parallel::Threads;

/// The successors of each pair, other than its own cell. Only where they are thousands may that be
/// among them, if a step can end there.
pub struct Transitions {
    blocks: Vec<Block>,
    blocks_per_action: usize,
    /// A block has `1 << shift` words.
    shift: u32,
    /// How many transitions to other cells the admissible pairs have.
    pub count: u64,
}

/// Enough jobs to keep the cores busy, and few enough that shapes are seldom stored twice.
const BLOCKS_FOR_EACH_THREAD: usize = 4;

impl Transitions {
    /// Also gives, for each action, the admissible cells that have a loop.
    pub fn new(
        oracle: &dyn Oracle,
        admissible: &[BitSet],
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<(Self, Vec<BitSet>), Diagnostic> {
        estimate::check(oracle, admissible)?;
        let (cells, actions) = (oracle.grid().count(), admissible.len());
        let words = cells.div_ceil(64);
        let share = words.div_ceil((BLOCKS_FOR_EACH_THREAD * threads.count()).div_ceil(actions));
        let shift = share.next_power_of_two().ilog2();
        let blocks_per_action = words.div_ceil(1 << shift);
        let pairs = AtomicU64::new(0);
        let done = |more: usize| {
            let before = pairs.fetch_add(more as u64, Ordering::Relaxed);
            progress(before as f64 / (cells * actions) as f64);
        };
        let built = threads.try_map(blocks_per_action * actions, |job| {
            let (action, start) = (
                job / blocks_per_action,
                (job % blocks_per_action) << (shift + 6),
            );
            let mut builder = Builder::new(oracle, action, &admissible[action]);
            builder.fill(start..cells.min(start + (64 << shift)), &done)?;
            Ok::<_, Diagnostic>(builder.finish())
        })?;
        // Most actions have few loops, and pages that are never written take no memory.
        let mut loops: Vec<BitSet> = (0..actions).map(|_| BitSet::empty(cells)).collect();
        let mut this = Self {
            blocks: Vec::new(),
            blocks_per_action,
            shift,
            count: 0,
        };
        for (job, (block, tally)) in built.into_iter().enumerate() {
            for (word, cells) in tally.loops {
                loops[job / blocks_per_action].words_mut()[word] = cells;
            }
            this.blocks.push(block);
            this.count += tally.transitions;
        }
        Ok((this, loops))
    }

    #[inline(always)]
    fn spans(&self, word: usize, action: usize) -> (&Block, &[Span]) {
        let block = &self.blocks.as_slice()[action * self.blocks_per_action + (word >> self.shift)];
        let list = block.words.as_slice()[word & ((1 << self.shift) - 1)];
        (block, block.spans.get(list))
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
        let span = spans[i];
        (
            cell.wrapping_add(span.base as usize),
            block.shapes.get(span.shape),
            cell & !63 | span.last as usize,
        )
    }

    /// Calls `f` for each stretch of a word's cells that share a shape, with its first and last
    /// cell, the base of the first, and the runs.
    #[inline]
    pub fn each_span<'a>(
        &'a self,
        word: usize,
        action: usize,
        mut f: impl FnMut(usize, usize, usize, &'a [Run]),
    ) {
        let ((block, spans), mut i) = (self.spans(word, action), 0);
        while i < spans.len() {
            let first = word * 64 + spans[i].first as usize;
            f(
                first,
                word * 64 + spans[i].last as usize,
                first.wrapping_add(spans[i].base as usize),
                block.shapes.get(spans[i].shape),
            );
            i += 1;
        }
    }

    /// Those of `cells`, the bits of one word, whose successors all lie in `set`.
    pub fn confined(&self, word: usize, action: usize, cells: u64, set: &[u64]) -> u64 {
        let (block, spans) = self.spans(word, action);
        let (mut result, mut neighbours, mut i) = (cells, None, 0);
        while i < spans.len() && cells >> spans[i].first != 0 {
            let span = spans[i];
            let mut asked = cells & bit_range(span.first as usize, span.last as usize);
            while asked != 0 {
                let (first, runs) = (
                    asked.trailing_zeros() as usize,
                    block.shapes.get(span.shape),
                );
                let base = (word * 64 + first).wrapping_add(span.base as usize);
                if !span.wide {
                    result ^= asked ^ (inside(asked >> first, base, runs, set) << first);
                    break;
                }
                let neighbours: &mut Neighbours = neighbours.get_or_insert_default();
                result ^= (!neighbours.is_inside(base, runs, set) as u64) << first;
                asked &= asked - 1;
            }
            i += 1;
        }
        result
    }
}
