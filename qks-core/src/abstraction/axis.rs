//! One state, measured in cells.

use super::Side;
use crate::model::Variable;
use crate::number::{Rat, to_f64};

pub struct Axis {
    pub cells: u32,
    pub real: bool,
    pub wrap: bool,
    /// How far a cell reaches past each of its ends.
    pub noise: Rat,
    pub seam: Seam,
    /// At least the noise.
    margin: f64,
}

impl Axis {
    pub fn new(state: &Variable) -> Self {
        let (cells, real) = (state.codes(), state.real());
        let noise = real.map_or(Rat::ZERO, |real| real.noise_in_cells());
        let wrap = real.is_some_and(|real| real.wrap);
        let reach = match wrap && !noise.is_zero() {
            true => u32::try_from(noise.floor()).map_or(cells, |whole| whole + 1),
            false => 0,
        };
        Self {
            cells,
            real: real.is_some(),
            wrap,
            seam: Seam { cells, reach },
            margin: to_f64(&noise) * 1.000_001,
            noise,
        }
    }

    /// The width of a closed cell of a real state.
    pub fn width(&self) -> Rat {
        Rat::ONE + &self.noise + &self.noise
    }

    /// An interval around some closed cells, and around their parts across the seam.
    pub fn hull(&self, (first, last): (i64, i64)) -> (f64, f64) {
        let is_split = self.seam.splits(first as u32) || self.seam.splits(last as u32);
        let margin = self.margin + if is_split { self.cells.into() } else { 0.0 };
        let end = last + i64::from(self.real);
        (first as f64 - margin, end as f64 + margin)
    }
}

/// The cells, at each end of a wrapping range, that noise carries across the seam.
#[derive(Clone, Copy)]
pub struct Seam {
    cells: u32,
    reach: u32,
}

impl Seam {
    /// The codes of the cells that still meet the range when shifted by one whole range, up or down.
    pub fn turned(self, side: Side) -> (i64, i64) {
        let (cells, reach) = (i64::from(self.cells), i64::from(self.reach));
        match side {
            Side::Up => (0, reach - 1),
            Side::Down => (cells - reach, cells - 1),
        }
    }

    /// Such a cell has a part at each end of the range. A plant that moves one way through both may
    /// spend a sample more in it than its width allows for.
    #[inline(always)]
    pub fn splits(self, code: u32) -> bool {
        code < self.reach || code + self.reach >= self.cells
    }
}
