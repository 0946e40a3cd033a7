//! Tests the successors that lie outside a cell's slab, for neighbouring cells at once.

use super::runs::{Run, inside};
use crate::grid::Grid;

/// The slabs of one axis. Each is every `size`th *block* of `stride` consecutive cells.
pub struct Slab {
    stride: u32,
    size: u32,
}

impl Slab {
    pub fn new(grid: &Grid, axis: usize) -> Self {
        Self {
            stride: grid.strides()[axis] as u32,
            size: grid.sizes()[axis] as u32,
        }
    }

    /// The last cell of the same word that can be tested together with this one.
    #[inline(always)]
    pub fn last_alike(&self, cell: usize) -> usize {
        let last = match self.stride {
            1 => usize::MAX,
            stride => cell + (stride - 1 - cell as u32 % stride) as usize,
        };
        if last < cell | 63 { last } else { cell | 63 }
    }

    /// Keeps each bit `i` of `cells` for which all of `base + i + runs` is in `set` or in the slab
    /// of `cell + i`.
    pub fn inside(
        &self,
        mut cells: u64,
        cell: usize,
        base: usize,
        runs: &[Run],
        set: &[u64],
    ) -> u64 {
        let (period, mut i) = (self.stride * self.size, 0);
        // The slab of the first cell is where the distance from `origin` is below the stride.
        let origin = (cell as u32 - cell as u32 % self.stride) % period;
        while i < runs.len() && cells != 0 {
            let mut next = base as u32 + runs[i].offset;
            let end = next + runs[i].len;
            while next < end && cells != 0 {
                // Along the fastest axis the slab moves with the cell, and else it stays.
                let width = if self.stride == 1 {
                    1
                } else {
                    64 - cells.leading_zeros()
                };
                let place = (next + period - origin) % period;
                let is_own = place < self.stride;
                let room = if is_own { self.stride } else { period } - place;
                let test = |cells: u64, len: u32| {
                    inside(cells, next as usize, &[Run { offset: 0, len }], set)
                };
                if room >= width {
                    let len = if room - width < end - next {
                        room - width + 1
                    } else {
                        end - next
                    };
                    cells = if is_own { cells } else { test(cells, len) };
                    next += len;
                } else {
                    let (mut own, mut bit) = (0, 0);
                    while bit < width {
                        own |= (((place + bit) % period < self.stride) as u64) << bit;
                        bit += 1;
                    }
                    cells = cells & own | test(cells, 1);
                    next += 1;
                }
            }
            i += 1;
        }
        cells
    }
}
