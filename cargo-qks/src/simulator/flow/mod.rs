//! The step of the states that have a derivative.

mod equation;
mod exact;
mod field;
mod implicit;
mod integrate;
mod laws;
mod midpoint;
mod sliding;
mod vector;
mod walls;

use qks_core::internals::Model;

use super::layout::Layout;
use super::solver::{Failure, ROUNDING};
use equation::Equation;
use field::Field;
use integrate::Integration;

/// The longest step, in periods, where the path is judged too.
const WATCHED_STEP: f64 = 0.125;

pub struct Flow {
    equation: Equation,
    states: usize,
    /// The number of variables, which are the slots that all problems share.
    variables: usize,
    is_watched: bool,
    /// Whether the only error is that of rounding.
    pub is_exact: bool,
}

impl Flow {
    /// `None` if no state has a derivative.
    pub fn new(model: &Model, layout: &Layout) -> Option<Self> {
        let equation = Equation::new(model, layout)?;
        Some(Self {
            states: model.states.len(),
            variables: layout.vars.len(),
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

    /// Adds the next values to a solution at the sample. Gives states on the way there, if
    /// `between_samples` asks for them.
    pub fn advance(&self, values: &mut [f64]) -> Result<Vec<Vec<f64>>, Failure> {
        let coordinates = &self.equation.coordinates;
        let start: Vec<f64> = coordinates
            .iter()
            .map(|own| values[own.state] / own.scale)
            .collect();
        let field = Field::new(&self.equation, &values[..self.variables]);
        let path = field.and_then(|mut field| match (self.is_exact, self.is_watched) {
            (true, _) => Some(vec![exact::advance(&mut field, &start)?]),
            (_, true) => Integration::new(&mut field, start).path(WATCHED_STEP),
            _ => Integration::new(&mut field, start).path(1.0),
        });
        let mut path = path.unwrap_or_default();
        let end = path.pop().ok_or(Failure::NotFound)?;
        for (own, x) in coordinates.iter().zip(end) {
            // No relative tolerance would let the next sample find itself on a wall at zero.
            let is_dust = self.equation.has_walls() && x.abs() < ROUNDING;
            values[self.states + own.state] = if is_dust { 0.0 } else { x * own.scale };
        }
        let state = |point: Vec<f64>| {
            let mut state = values[..self.states].to_vec();
            for (own, x) in coordinates.iter().zip(point) {
                state[own.state] = x * own.scale;
            }
            state
        };
        Ok(path
            .into_iter()
            .filter(|_| self.is_watched)
            .map(state)
            .collect())
    }
}
