//! The points of cells, and the cells of points.

use std::collections::BTreeMap;

use super::dice::Dice;
use super::number::{Linear, Number};
use crate::grid::Grid;
use crate::model::{Model, Var, Variable};
use crate::number::{Bounds, Int, Rat};

/// One state's cells. The value of a Boolean or an integer is the lower edge of its cell.
pub struct Axis {
    range: Bounds,
    step: Rat,
    pub cells: u32,
    pub noise: Rat,
    wrap: bool,
}

impl Axis {
    pub fn new(state: &Variable) -> Self {
        let real = state.real();
        Self {
            range: state.bounds(),
            step: real.map_or(Rat::ONE, |real| real.step()),
            cells: state.codes(),
            noise: real.map_or(Rat::ZERO, |real| real.noise.clone()),
            wrap: real.is_some_and(|real| real.wrap),
        }
    }

    /// The cell of a reading, which is counted in cells.
    fn code(&self, reading: Int) -> u32 {
        let cells = Int::from(self.cells);
        let code = match self.wrap {
            true => (reading % &cells + &cells) % cells,
            false => reading.clamp(Int::ZERO, cells - 1),
        };
        u32::try_from(code).expect("it is below the number of cells")
    }

    /// A state in range that is within `error` of this reading.
    fn state(&self, reading: &Rat, error: &Rat) -> Rat {
        let (value, width) = (reading * &self.step - error, self.range.width());
        &self.range.lo
            + match self.wrap {
                true => &value - (&value / &width).floor() * width,
                false => value.clamp(Rat::ZERO, width),
            }
    }

    /// The cells that a next value may be read in, with this error. `None` if it is out of range.
    pub fn codes(&self, next: Option<&Number>, error: &Rat) -> Option<[u32; 2]> {
        let all = [0, self.cells - 1];
        let Some(Bounds { lo, hi }) = next.and_then(Number::bounds) else {
            return Some(all);
        };
        if !self.wrap && (lo > self.range.hi || hi < self.range.lo) {
            return None;
        }
        let [lo, hi] = [lo, hi].map(|end| ((end + error - &self.range.lo) / &self.step).floor());
        let (span, codes) = (&hi - &lo, [self.code(lo), self.code(hi)]);
        let turns = self.wrap && span + codes[0] != codes[1].into();
        Some(if turns { all } else { codes })
    }
}

/// All that is given at a sample, but for the action.
#[derive(Clone)]
pub struct Point {
    /// For a state, its reading in cells. For an input or a parameter, a share of its cell or range.
    pub places: BTreeMap<Var, Rat>,
    /// For each state, the error of its reading now and at the next sample.
    pub errors: Vec<[Rat; 2]>,
    /// For the choices that the plant has.
    pub dice: Dice,
}

impl Point {
    /// In a cell with these codes, or on an edge that belongs to the next.
    pub fn new(model: &Model, axes: &[Axis], codes: &[u32], dice: &mut Dice) -> Self {
        let states = (0..axes.len()).map(|axis| (Var::State(axis), codes[axis]));
        let inputs = (0..model.inputs.len()).map(|input| (Var::Input(input), 0));
        let params = (0..model.params.len()).map(|param| (Var::Param(param), 0));
        let place = |(var, code)| match Self::can_move(model, var) {
            true => (var, dice.share() + Rat::from(code)),
            false => (var, Rat::from(code)),
        };
        let places = states.chain(inputs).chain(params).map(place).collect();
        let errors =
            |axis: &Axis| [(); 2].map(|()| &axis.noise * Rat::from(dice.below(3) as i8 - 1));
        Self {
            places,
            errors: axes.iter().map(errors).collect(),
            dice: *dice,
        }
    }

    /// A delayed input only names the next pending cell, so it stays on that cell's own edge.
    pub fn can_move(model: &Model, var: Var) -> bool {
        !model.is_discrete(var) && !matches!(var, Var::Input(input) if model.memory.delays(input))
    }

    pub fn cell(&self, axes: &[Axis], grid: &Grid) -> usize {
        let code =
            |(index, axis): (usize, &Axis)| axis.code(self.places[&Var::State(index)].floor());
        grid.index(&Vec::from_iter(axes.iter().enumerate().map(code)))
    }

    /// The values of the given variables, under the action with these codes.
    pub fn values(&self, model: &Model, axes: &[Axis], action: &[u32]) -> BTreeMap<Var, Linear> {
        let value = |(&var, place): (&Var, &Rat)| {
            let within = |bounds: &Bounds| bounds.width() * place + &bounds.lo;
            let value = match var {
                Var::State(axis) => axes[axis].state(place, &self.errors[axis][0]),
                Var::Input(input) => within(&model.inputs[input].cell(action[input])),
                Var::Param(param) => within(&model.params[param].bounds),
                _ => unreachable!("nothing else is given"),
            };
            (var, Number::new(value).into())
        };
        self.places.iter().map(value).collect()
    }
}
