//! The step of the states that have a derivative.

mod equation;
mod exact;
mod field;
mod implicit;
mod integrate;
mod laws;
mod midpoint;
mod primes;
mod roles;
mod sliding;
mod vector;
mod walls;
mod weather;

use qks_core::internals::{Model, Var};

use super::chance::Chance;
use super::layout::Layout;
use super::solver::{Ends, Failure};
use equation::Equation;
use field::Field;
use integrate::Integration;
use weather::Weather;

/// The longest step, in periods, where the path is judged too.
const WATCHED_STEP: f64 = 0.125;

pub struct Flow {
    equation: Equation,
    states: usize,
    /// The auxiliaries that the laws name.
    named: Vec<usize>,
    /// What a hostile plant keeps away from, in the units of the coordinates.
    target: Vec<Ends>,
    is_watched: bool,
    /// Whether the only error is that of rounding.
    pub is_exact: bool,
}

/// What else one period gives.
#[derive(Default)]
pub struct Passage {
    /// States on the way, if `between_samples` asks for them.
    pub path: Vec<Vec<f64>>,
    /// The slots of the disturbances that were held, and bore on the rates.
    pub held: Vec<usize>,
}

impl Flow {
    /// `None` if no state has a derivative.
    pub fn new(model: &Model, layout: &Layout, target: &[Ends]) -> Option<Self> {
        let equation = Equation::new(model, layout)?;
        let aux = (0..model.aux.len()).map(|at| layout.slot(Var::Aux(at)));
        let coordinates = equation.coordinates.iter();
        let target = coordinates.map(|own| target[own.state].map(|end| end / own.scale));
        Some(Self {
            states: model.states.len(),
            named: aux.filter(|&slot| equation.names(slot)).collect(),
            target: target.collect(),
            is_watched: model.spec.between_samples,
            is_exact: equation.is_affine,
            equation,
        })
    }

    pub fn moves(&self, state: usize) -> bool {
        self.equation
            .coordinates
            .iter()
            .any(|own| own.state == state)
    }

    /// Whether a period can take more than one course from the same solution at the sample.
    pub fn varies(&self) -> bool {
        !self.equation.varying.is_empty()
    }

    /// Adds the next values to a solution at the sample. A dead end is a contradiction.
    pub fn advance(&self, values: &mut [f64], chance: &mut Chance) -> Result<Passage, Failure> {
        let coordinates = &self.equation.coordinates;
        let sample = values[..self.equation.variables].to_vec();
        let mut point: Vec<f64> = coordinates
            .iter()
            .map(|own| sample[own.state] / own.scale)
            .collect();
        let mut field = Field::new(&self.equation, &sample)?;
        let mut weather = Weather::new(&mut field, &point, &self.target, chance);
        let mut path = Vec::new();
        while let Some(length) = weather.next(&mut field, &point) {
            let longest = if self.is_watched { WATCHED_STEP } else { 1.0 } / length;
            match self.is_exact {
                true => path.push(exact::advance(&mut field, &point).ok_or(Failure::NotFound)?),
                false => path.extend(Integration::new(&mut field, point).path(longest.min(1.0))?),
            }
            point = field.without_dust(path.last().ok_or(Failure::NotFound)?);
        }
        path.pop();
        for (own, x) in coordinates.iter().zip(point) {
            values[own.next_slot] = x * own.scale;
        }
        let state = |point: Vec<f64>| {
            let mut state = sample[..self.states].to_vec();
            for (own, x) in coordinates.iter().zip(point) {
                state[own.state] = x * own.scale;
            }
            state
        };
        let path = path.into_iter().filter(|_| self.is_watched);
        let held = self.named.iter().copied().filter(|&slot| field.holds(slot));
        Ok(Passage {
            path: path.map(state).collect(),
            held: held.collect(),
        })
    }
}
