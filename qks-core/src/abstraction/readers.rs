//! For each word of cells, the words and actions that may step into it.
//!
//! The answer may hold too much. Where an exact one would be large, the words at one place in
//! several neighbouring grid lines share theirs, as a *tile*.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Abstraction, Batch};
use crate::bitset::bit_range;
use crate::error::Diagnostic;
use crate::grid::ActionId;
use crate::memory;
use crate::parallel::Threads;

/// Tiles grow while there would be more entries than this, and while that saves enough of them.
const ENTRIES: usize = 1 << 21;
const SAVING: f64 = 0.75;
/// The words whose entries are counted to judge that.
const SAMPLE: usize = 32;
/// A shape with more runs, or that starts with a longer one, is taken to reach every word between its ends.
const RUNS: usize = 128;
const LONG_RUN: u32 = 1 << 12;
const JOBS_FOR_EACH_THREAD: usize = 16;

/// One word under consecutive actions.
#[derive(Clone, Copy, Default)]
pub struct Units {
    pub word: u32,
    pub first: u16,
    pub last: u16,
}

pub struct Readers {
    tiles: Tiles,
    /// The readers of tile `t` are `units[starts[t]..starts[t + 1]]`.
    starts: Vec<u32>,
    units: Vec<Units>,
}

struct Tiles {
    /// Words in a line, and lines in a tile.
    across: usize,
    lines: usize,
    /// For each word, its tile. That is never above the word.
    of: Vec<u32>,
}

impl Tiles {
    fn new(game: &Abstraction, lines: usize) -> Self {
        let (grid, order) = (&game.grid, game.grid.order());
        let across = (grid.sizes()[order[order.len() - 1]] / 64).max(1);
        let tile = |word: usize| (word / (across * lines) * across + word % across) as u32;
        Self {
            across,
            lines,
            of: (0..grid.count().div_ceil(64)).map(tile).collect(),
        }
    }

    fn fitting(game: &Abstraction) -> Result<Self, Diagnostic> {
        let mut tiles = Self::new(game, 1);
        let words = tiles.of.len();
        let entries = |tiles: &Self| {
            // Off the grid's own periods, so that the sample is not all on one edge.
            let sample =
                (0..SAMPLE).map(|i| (2 * i + 1) * words / (2 * SAMPLE) + i * i % tiles.across);
            let found = tiles.entries(game, sample.filter(|&word| word < words))?;
            Ok::<_, Diagnostic>((found.len() * words / SAMPLE) as f64)
        };
        let mut count = if words * words > ENTRIES {
            entries(&tiles)?
        } else {
            0.0
        };
        while count > ENTRIES as f64 {
            let larger = Self::new(game, 2 * tiles.lines);
            match entries(&larger)? {
                fewer if fewer <= SAVING * count => (tiles, count) = (larger, fewer),
                _ => break,
            }
        }
        Ok(tiles)
    }

    /// For each of these words, each tile that it may step into, with a range of its actions.
    fn entries(
        &self,
        game: &Abstraction,
        words: impl Iterator<Item = usize>,
    ) -> Result<Vec<(u32, Units)>, Diagnostic> {
        let (mut all, mut own) = (Vec::new(), Vec::<(u32, Units)>::new());
        // For each tile, its place in `own` plus one.
        let mut places = memory::zeros(self.of.len())?;
        let places = places.as_mut_slice();
        for word in words {
            let mut first = 0;
            while first < game.actions() {
                let batch = Batch {
                    word: word as u32,
                    first: first as u32,
                    actions: bit_range(0, (game.actions() - first).min(64) - 1),
                };
                game.transitions.each_alike(batch, |action, end| {
                    let units = Units {
                        word: word as u32,
                        first: action as u16,
                        last: (end - 1) as u16,
                    };
                    self.each_target(game, word, action, |tile| match places[tile as usize] {
                        0 => {
                            own.push((tile, units));
                            places[tile as usize] = own.len() as u32;
                        }
                        place => own.as_mut_slice()[place as usize - 1].1.last = units.last,
                    });
                });
                first += 64;
            }
            own.iter().for_each(|(tile, _)| places[*tile as usize] = 0);
            memory::reserve(&mut all, own.len())?;
            all.append(&mut own);
        }
        Ok(all)
    }

    #[inline(always)]
    fn each_target(&self, game: &Abstraction, word: usize, action: usize, mut f: impl FnMut(u32)) {
        let (of, mut hull) = (self.of.as_slice(), (usize::MAX, 0));
        game.transitions
            .each_span(word, ActionId(action), |first, last, base, runs| {
                let end =
                    |i: usize| base + (runs[i].offset + runs[i].len) as usize - 1 + last - first;
                if runs.len() > RUNS || (!runs.is_empty() && runs[0].len > LONG_RUN) {
                    return hull = (hull.0.min(base / 64), hull.1.max(end(runs.len() - 1) / 64));
                }
                let (mut word, mut i) = (0, 0);
                while i < runs.len() {
                    let start = (base + runs[i].offset as usize) / 64;
                    word = if start > word { start } else { word };
                    while word <= end(i) / 64 {
                        f(of[word]);
                        word += 1;
                    }
                    i += 1;
                }
            });
        if hull.0 <= hull.1 {
            let row = |word: usize| word / (self.across * self.lines) * self.across;
            let tiles = row(hull.0)..of.len().min(row(hull.1) + self.across);
            tiles.for_each(|tile| f(tile as u32));
        }
    }
}

impl Readers {
    pub fn new(
        game: &Abstraction,
        threads: Threads,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Diagnostic> {
        let tiles = Tiles::fitting(game)?;
        let (words, done) = (tiles.of.len(), AtomicUsize::new(0));
        let share = words.div_ceil(JOBS_FOR_EACH_THREAD * threads.count());
        let part = |job: usize| -> Range<usize> { job * share..words.min((job + 1) * share) };
        let parts = threads.try_map(words.div_ceil(share), |job| {
            progress(done.fetch_add(share, Ordering::Relaxed) as f64 / words as f64);
            tiles.entries(game, part(job))
        })?;
        let total: usize = parts.iter().map(Vec::len).sum();
        u32::try_from(total).map_err(|_| memory::exhausted())?;
        let (mut starts, mut units) = (memory::zeros(words + 2)?, Vec::new());
        memory::reserve(&mut units, total)?;
        units.resize(total, Units::default());
        let (next, placed) = (starts.as_mut_slice(), units.as_mut_slice());
        for part in &parts {
            part.iter()
                .for_each(|(tile, _)| next[*tile as usize + 2] += 1);
        }
        (2..words + 2).for_each(|tile| next[tile] += next[tile - 1]);
        for part in parts {
            for (tile, units) in part {
                placed[next[tile as usize + 1] as usize] = units;
                next[tile as usize + 1] += 1;
            }
        }
        Ok(Self {
            tiles,
            starts,
            units,
        })
    }

    /// A number below the count of words, which all words with the same readers share.
    #[inline(always)]
    pub fn tile(&self, word: usize) -> usize {
        self.tiles.of.as_slice()[word] as usize
    }

    #[inline(always)]
    pub fn of_tile(&self, tile: usize) -> &[Units] {
        let starts = self.starts.as_slice();
        &self.units.as_slice()[starts[tile] as usize..starts[tile + 1] as usize]
    }
}
