//! One state, measured in cells.

use crate::model::Variable;
use crate::number::Rat;

pub struct Axis {
    pub cells: u32,
    pub real: bool,
    pub wrap: bool,
    /// How far a cell reaches past each of its ends. One whole range already covers every value.
    pub noise: Rat,
}

impl Axis {
    pub fn new(state: &Variable) -> Self {
        let (cells, real) = (state.codes(), state.real());
        let noise = real.map_or(Rat::ZERO, |real| &real.noise / real.step());
        Self {
            cells,
            real: real.is_some(),
            wrap: real.is_some_and(|real| real.wrap),
            noise: noise.min(cells.into()),
        }
    }

    /// The width of a closed cell of a real state.
    pub fn width(&self) -> Rat {
        Rat::ONE + &self.noise + &self.noise
    }

    pub fn seam(&self) -> Seam {
        let reach = match self.wrap && !self.noise.is_zero() {
            true => u32::try_from(self.noise.floor()).map_or(self.cells, |whole| whole + 1),
            false => 0,
        };
        Seam {
            cells: self.cells,
            reach,
        }
    }
}

/// The cells, at each end of a wrapping range, that noise carries across the seam.
#[derive(Clone, Copy)]
pub struct Seam {
    cells: u32,
    reach: u32,
}

impl Seam {
    /// Such a cell has a part at each end of the range. A plant that moves one way through both may
    /// spend a sample more in it than its width allows for.
    #[inline(always)]
    pub fn splits(self, code: u32) -> bool {
        code < self.reach || code + self.reach >= self.cells
    }
}
