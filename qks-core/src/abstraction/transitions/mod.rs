//! Transitions without a list of arcs.
//!
//! Neighbouring cells mostly have the same successors up to a shift. So each word of 64 cells has
//! a few *spans*, each of which names a shift and one of the few shapes that occur.

mod block;
mod estimate;
mod lists;
mod merge;
mod runs;
mod shapes;
mod slab;
mod sweep;

use std::sync::atomic::{AtomicU64, Ordering};

use self::block::{Block, Builder, MERGED_CHUNK, Span};
pub use self::runs::Run;
use self::runs::{Neighbours, inside};
use self::slab::Slab;
use super::Oracle;
use crate::bitset::{BitSet, bit_range};
use crate::error::Diagnostic;
use crate::grid::{ActionId, CellId, Grid};
use crate::parallel::Threads;

/// The successors of each pair, other than its own cell. Only where they are thousands may that be
/// among them, if a step can end there.
pub struct Transitions {
    blocks: Vec<Block>,
    /// How many blocks the words are cut into.
    stretches: usize,
    /// A block has up to `1 << word_shift` words and `1 << action_shift` actions.
    word_shift: u32,
    action_shift: u32,
    /// How many transitions to other cells the admissible pairs have.
    pub count: u64,
    /// Whether some cells were given their neighbours' steps too.
    pub is_merged: bool,
}

/// Enough jobs to keep the cores busy, and few enough that shapes are seldom stored twice.
const BLOCKS_FOR_EACH_THREAD: usize = 4;

/// One word under some of 64 consecutive actions.
#[derive(Clone, Copy)]
pub struct Batch {
    pub word: u32,
    /// The action of bit zero: a multiple of 64.
    pub first: u32,
    pub actions: u64,
}

impl Transitions {
    /// Also gives, for each action, the admissible cells that have a loop.
    pub fn new(
        oracle: &dyn Oracle,
        admissible: &[BitSet],
        may_merge: bool,
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<(Self, Vec<BitSet>), Diagnostic> {
        estimate::check(oracle, admissible, may_merge)?;
        let (cells, actions) = (oracle.grid().count(), admissible.len());
        let (words, jobs) = (cells.div_ceil(64), BLOCKS_FOR_EACH_THREAD * threads.count());
        let action_shift = (actions / (2 * jobs)).clamp(1, 64).ilog2();
        let groups = actions.div_ceil(1 << action_shift);
        let share =
            words
                .div_ceil(jobs.div_ceil(groups))
                .max(if may_merge { MERGED_CHUNK } else { 1 });
        let word_shift = share.next_power_of_two().ilog2();
        let stretches = words.div_ceil(1 << word_shift);
        let pairs = AtomicU64::new(0);
        let done = |more: usize| {
            let before = pairs.fetch_add(more as u64, Ordering::Relaxed);
            progress(before as f64 / (cells * actions) as f64);
        };
        let built = threads.try_map(stretches * groups, |job| {
            let (first, start) = (
                (job / stretches) << action_shift,
                (job % stretches) << (word_shift + 6),
            );
            let (mut builder, mut tallies) = (Builder::new(oracle.grid(), may_merge), Vec::new());
            for (action, among) in admissible
                .iter()
                .enumerate()
                .skip(first)
                .take(1 << action_shift)
            {
                let part = start..cells.min(start + (64 << word_shift));
                builder.fill(
                    (&mut oracle.steps(ActionId(action), among), among),
                    part,
                    &done,
                )?;
                tallies.push((action, std::mem::take(&mut builder.tally)));
            }
            Ok::<_, Diagnostic>((builder.finish(tallies.len())?, tallies))
        })?;
        // Most actions have few loops, and pages that are never written take no memory.
        let mut loops: Vec<BitSet> = (0..actions).map(|_| BitSet::empty(cells)).collect();
        let mut this = Self {
            blocks: Vec::new(),
            stretches,
            word_shift,
            action_shift,
            count: 0,
            is_merged: false,
        };
        for (block, tallies) in built {
            this.blocks.push(block);
            for (action, tally) in tallies {
                for (word, cells) in tally.loops {
                    loops[action].words_mut()[word] = cells;
                }
                this.count += tally.transitions;
                this.is_merged |= tally.is_merged;
            }
        }
        Ok((this, loops))
    }

    /// The block of a unit, and the numbers of the word's lists from that action to the block's last.
    #[inline(always)]
    fn lists(&self, word: usize, action: usize) -> (&Block, &[u32]) {
        let index = (action >> self.action_shift) * self.stretches + (word >> self.word_shift);
        let block = &self.blocks.as_slice()[index];
        let first = (word & ((1 << self.word_shift) - 1)) * block.actions;
        let own = action & ((1 << self.action_shift) - 1);
        (
            block,
            &block.units.as_slice()[first + own..first + block.actions],
        )
    }

    #[inline(always)]
    fn spans(&self, word: usize, action: usize) -> (&Block, &[Span]) {
        let (block, lists) = self.lists(word, action);
        (block, block.spans.get(lists[0]))
    }

    /// Calls `f` with ranges of the batch's actions that have the same spans, and have any.
    /// Neighbouring codes of a fine input mostly do.
    #[inline(always)]
    pub fn each_alike(&self, batch: Batch, mut f: impl FnMut(usize, usize)) {
        let mut left = batch.actions;
        while left != 0 {
            let bit = left.trailing_zeros() as usize;
            let action = batch.first as usize + bit;
            let (lists, mut count) = (self.lists(batch.word as usize, action).1, 1);
            while count < lists.len() && lists[count] == lists[0] && left >> (bit + count) & 1 != 0
            {
                count += 1;
            }
            left &= !bit_range(bit, bit + count - 1);
            if lists[0] != 0 {
                f(action, action + count);
            }
        }
    }

    /// The successors of one pair, as a base and the runs from it. Also gives the last cell up to
    /// which the next cells have the same runs, each from a base one further.
    #[inline]
    pub fn runs(&self, CellId(cell): CellId, ActionId(action): ActionId) -> (usize, &[Run], usize) {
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
        ActionId(action): ActionId,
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
    #[inline]
    pub fn confined(
        &self,
        word: usize,
        ActionId(action): ActionId,
        cells: u64,
        set: &[u64],
    ) -> u64 {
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

    /// Those of `cells` whose successors all lie in `set` or have the cell's own code on `axis`.
    pub fn confined_off_slab(
        &self,
        (word, action): (usize, usize),
        cells: u64,
        (grid, axis): (&Grid, usize),
        set: &[u64],
    ) -> u64 {
        let (slab, mut result) = (Slab::new(grid, axis), cells);
        self.each_span(word, ActionId(action), |first, last, base, runs| {
            let mut asked = cells & bit_range(first % 64, last % 64);
            while asked != 0 {
                let bit = asked.trailing_zeros() as usize;
                let cell = word * 64 + bit;
                let part = asked & bit_range(bit, slab.last_alike(cell) % 64);
                let kept = slab.inside(part >> bit, cell, base + cell - first, runs, set);
                result ^= part ^ (kept << bit);
                asked ^= part;
            }
        });
        result
    }
}
