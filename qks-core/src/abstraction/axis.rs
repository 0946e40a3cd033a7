//! One state, measured in cells.

use crate::model::Variable;
use crate::number::{Rat, to_f64};
use crate::periodic::Overhang;

pub struct Axis {
    pub cells: u32,
    pub real: bool,
    pub wrap: bool,
    /// How far a cell reaches past each of its ends.
    pub noise: Rat,
    pub overhang: Overhang,
    /// At least the noise.
    margin: f64,
}

impl Axis {
    pub fn new(state: &Variable) -> Self {
        let noise = state.noise_in_cells();
        Self {
            cells: state.codes(),
            real: state.real().is_some(),
            wrap: state.wraps(),
            overhang: Overhang::of(state),
            margin: to_f64(&noise) * 1.000_001,
            noise,
        }
    }

    /// The width of a closed cell of a real state.
    pub fn width(&self) -> Rat {
        Rat::ONE + &self.noise + &self.noise
    }

    /// An interval around some closed cells, and around their parts across the wrap point.
    pub fn hull(&self, (first, last): (i64, i64)) -> (f64, f64) {
        let is_split = self.overhang.splits(first as u32) || self.overhang.splits(last as u32);
        let margin = self.margin + if is_split { self.cells.into() } else { 0.0 };
        let end = last + i64::from(self.real);
        (first as f64 - margin, end as f64 + margin)
    }
}
