//! Which readings the states of a proof cell can give.

use super::{Method, Reading, Readings};
use crate::bitset::BitSet;
use crate::grid::Grid;
use crate::model::{Model, Variable};
use crate::number::Rat;
use crate::periodic;

/// Along one axis, index `i` of one grid meets the indices from `(times·i - below) / over` to
/// `(times·i + above) / over` of another, rounded down.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub times: i64,
    pub over: i64,
    pub below: i64,
    pub above: i64,
    /// The size of the other grid's axis. Indices beyond it are cut off, or wrap around.
    pub size: i64,
    pub wrap: bool,
}

impl Reach {
    /// The first and the last index that `first..=last` meet, before they are cut or wrapped.
    #[inline(always)]
    pub fn ends(&self, first: usize, last: usize) -> (i64, i64) {
        let (lo, hi) = (
            self.times * first as i64 - self.below,
            self.times * last as i64 + self.above,
        );
        let (lo, hi) = (lo.div_euclid(self.over), hi / self.over);
        match self.wrap {
            true => (lo, hi.min(lo + self.size - 1)),
            false => (lo.max(0), hi.min(self.size - 1)),
        }
    }

    pub fn is_identity(&self) -> bool {
        (self.times, self.over, self.below, self.above) == (1, 1, 0, 0)
    }

    /// All that a set meets, where this axis has `size` indices that lie `stride` apart.
    pub fn image(&self, set: &BitSet, size: usize, stride: usize) -> BitSet {
        let other = self.size as usize;
        let mut image = BitSet::empty(set.bound() / size * other);
        let block = if stride == 1 { size } else { stride };
        set.each_run(|mut first, end| {
            while first <= end {
                let (at, start) = (first / block, first % block);
                let stop = (block - 1).min(start + end - first);
                if stride == 1 {
                    periodic::each_run(self.ends(start, stop), self.size, |lo, hi| {
                        image.insert_range(at * other + lo, at * other + hi)
                    });
                } else {
                    periodic::each_run(
                        self.ends(at % size, at % size),
                        self.size,
                        |mut index, hi| {
                            while index <= hi {
                                let row = (at / size * other + index) * stride;
                                image.insert_range(row + start, row + stop);
                                index += 1;
                            }
                        },
                    );
                }
                first += stop - start + 1;
            }
        });
        image
    }
}

/// Relates proof cells, readings and raw codes.
#[derive(Clone, Debug)]
pub struct Sensor {
    /// Numbers the proof cells.
    pub cells: Grid,
    /// Numbers the readings, with its axes in the same order.
    pub readings: Grid,
    /// For each axis, how many low bits of a raw code a reading leaves out.
    pub ignored_bits: Vec<u8>,
    /// For each axis, from a reading to the cells that can give it.
    pub to_cells: Vec<Reach>,
    to_readings: Vec<Reach>,
}

/// How many cells beyond its own a reading may come from, downward and upward. With noise it
/// stands for both ends of its interval, and the upper one belongs to the next cell.
fn noise_dilation(state: &Variable, cells: usize, method: Method) -> (i64, i64) {
    let Some(real) = state
        .real()
        .filter(|real| method == Method::TrueState && !real.noise.is_zero())
    else {
        return (0, 0);
    };
    let noise = real.noise_in_cells() * Rat::from(cells) / Rat::from(real.cells);
    let whole = |count| i64::try_from(count).expect("it is at most the number of cells");
    (whole(noise.ceil()), whole(noise.floor()) + 1)
}

impl Sensor {
    pub fn new(raw: &Model, method: Method, cells: &Grid) -> Self {
        let (mut sizes, mut ignored_bits, mut to_cells, mut to_readings) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (state, &count) in raw.states.iter().zip(cells.sizes()) {
            let readings = count.min(state.codes() as usize);
            let (per, (below, above)) = (
                (count / readings) as i64,
                noise_dilation(state, count, method),
            );
            let wrap = state.wraps();
            sizes.push(readings);
            ignored_bits.push((state.codes() as usize / readings).ilog2() as u8);
            to_cells.push(Reach {
                times: per,
                over: 1,
                below,
                above: above + per - 1,
                size: count as i64,
                wrap,
            });
            to_readings.push(Reach {
                times: 1,
                over: per,
                below: above,
                above: below,
                size: readings as i64,
                wrap,
            });
        }
        Self {
            cells: cells.clone(),
            readings: Grid::with_order(&sizes, &cells.order()),
            ignored_bits,
            to_cells,
            to_readings,
        }
    }

    /// Whether each cell gives one reading, which no other gives.
    pub fn is_exact(&self) -> bool {
        self.to_cells.iter().all(Reach::is_identity)
    }

    pub fn no_readings(&self) -> Readings {
        Readings(BitSet::empty(self.readings.count()))
    }

    /// The reading of these raw codes.
    pub fn read(&self, codes: &[u32]) -> Reading {
        let codes = codes
            .iter()
            .zip(&self.ignored_bits)
            .map(|(code, bits)| code >> bits);
        Reading(self.readings.index(&codes.collect::<Vec<_>>()))
    }

    /// The cells that can give one of these readings.
    pub fn cells_giving(&self, readings: &Readings) -> BitSet {
        self.image(&readings.0, &self.readings, &self.to_cells)
    }

    /// The readings that one of these cells can give.
    pub fn readings_of(&self, cells: &BitSet) -> Readings {
        Readings(self.image(cells, &self.cells, &self.to_readings))
    }

    /// The readings that only these cells can give.
    pub fn readings_only_of(&self, cells: &BitSet) -> Readings {
        Readings(self.readings_of(&cells.complement()).0.complement())
    }

    /// The cells that can give one reading.
    pub fn cells_at(&self, reading: Reading) -> Vec<usize> {
        neighbours(reading.0, &self.readings, &self.to_cells, &self.cells)
    }

    /// The readings that one cell can give.
    pub fn readings_at(&self, cell: usize) -> impl Iterator<Item = Reading> + use<> {
        neighbours(cell, &self.cells, &self.to_readings, &self.readings)
            .into_iter()
            .map(Reading)
    }

    fn image(&self, set: &BitSet, grid: &Grid, reaches: &[Reach]) -> BitSet {
        let (mut image, mut stride) = (set.clone(), 1);
        for axis in self.cells.order().into_iter().rev() {
            if !reaches[axis].is_identity() {
                image = reaches[axis].image(&image, grid.sizes()[axis], stride);
            }
            stride *= reaches[axis].size as usize;
        }
        image
    }
}

fn neighbours(index: usize, from: &Grid, reaches: &[Reach], to: &Grid) -> Vec<usize> {
    let mut found = vec![0];
    for (axis, reach) in reaches.iter().enumerate() {
        let (code, stride, count) = (
            from.code(index, axis) as usize,
            to.strides()[axis],
            found.len(),
        );
        let mut next =
            Vec::with_capacity(count * (reach.below + reach.above + 1).min(reach.size) as usize);
        periodic::each_run(reach.ends(code, code), reach.size, |mut code, hi| {
            while code <= hi {
                let mut i = 0;
                while i < count {
                    next.push(found[i] + code * stride);
                    i += 1;
                }
                code += 1;
            }
        });
        found = next;
    }
    found
}
