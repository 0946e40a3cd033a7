//! Whether a condition holds any state in range. That does not depend on how the reals are cut, so
//! it is asked on the coarsest grid that will do.

use super::subdivision::named_axes;
use super::{Sets, parts};
use crate::abstraction::lattice::Rounding;
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::model::{Cond, Kind, Model};
use crate::number::Rat;
use crate::plant::lower_condition;

/// Intervals decide a smooth condition with a budget for each cell, so it gets a few.
const SMOOTH_CELLS: u32 = 4;

pub struct Probe {
    model: Model,
    grid: Grid,
}

impl Probe {
    /// For `cond`, its parts and their negations.
    pub fn new(model: &Model, cond: &Cond) -> Result<Self, Diagnostic> {
        let named = named_axes(cond);
        let is_smooth = lower_condition(model, cond)?.is_none();
        let mut model = model.clone();
        for (axis, state) in model.states.iter_mut().enumerate() {
            let cells = state.proof_cells().min(SMOOTH_CELLS);
            match &mut state.kind {
                kind if !named.contains(&axis) => *kind = Kind::Int { lo: 0, hi: 0 },
                Kind::Real(real) => {
                    real.cells = if is_smooth { cells } else { 1 };
                    (real.proof_cells, real.noise) = (None, Rat::ZERO);
                }
                Kind::Bool | Kind::Int { .. } => {}
            }
        }
        let grid = Grid::new(&model.states);
        Ok(Self { model, grid })
    }

    /// True only if it is certain that no state in range satisfies `cond`.
    pub fn is_empty(&self, cond: &Cond) -> Result<bool, Diagnostic> {
        let sets = Sets {
            model: &self.model,
            grid: &self.grid,
        };
        for part in parts(cond, true, false) {
            if !sets.touching(&part, Rounding::Outward)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// [`Probe::is_empty`], for a single question.
pub fn is_empty(model: &Model, cond: &Cond) -> Result<bool, Diagnostic> {
    Probe::new(model, cond)?.is_empty(cond)
}
