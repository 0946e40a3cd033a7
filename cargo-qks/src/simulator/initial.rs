//! States drawn from the initial set.

use fastrand::Rng;
use qks_core::internals::StateSet;

use super::axis::Axis;
use super::chance::{Chance, Uncertainty};
use super::set::{Set, state_slot};
use super::solver::{Compiler, Ends, Problem, Slot, between};

/// Uniform draws for one start, before the initial condition is solved for instead.
const DRAWS: u32 = 200;

/// The initial set, ready to draw from.
pub struct Initial {
    condition: Set,
    /// The same, with the states as unknowns that are bounded by a box around the set.
    problem: Problem,
    states: usize,
}

impl Initial {
    pub fn new(set: &StateSet, axes: &[Axis]) -> Self {
        let condition = Set::new(set, axes.len());
        let top = |axis: &Axis| {
            // The top of an angle's range is its bottom.
            let below = axis.below_edge(axis.range[0]).filter(|_| axis.wraps);
            [axis.range[0], below.unwrap_or(axis.range[1])]
        };
        let area = condition.shrunk(axes.iter().map(top).collect());
        let slot = |(ends, axis): (Ends, &Axis)| match axis.is_real {
            true => Slot::within(ends, false),
            false => Slot::within([ends[0].ceil(), ends[1].floor()], true),
        };
        let problem = Compiler::compile(
            std::slice::from_ref(&set.cond),
            &state_slot,
            area.into_iter().zip(axes).map(slot).collect(),
            (0..axes.len()).collect(),
        );
        Self {
            condition,
            problem,
            states: axes.len(),
        }
    }

    pub fn draw(&self, is_corner: bool, rng: &mut Rng) -> Option<Vec<f64>> {
        let slots = &self.problem.slots;
        let mut uniform = |slot: &Slot| match (slot.bounds, slot.integer) {
            ([lo, hi], true) => between([lo, hi + 1.0], rng.f64()).floor(),
            (ends, false) => between(ends, rng.f64()),
        };
        let draws = if is_corner { 0 } else { DRAWS };
        let mut draws = (0..draws).map(|_| slots[..self.states].iter().map(&mut uniform).collect());
        if let Some(state) = draws.find(|state: &Vec<f64>| self.condition.holds(state)) {
            return Some(state);
        }
        let uncertainty = if is_corner {
            Uncertainty::Extreme
        } else {
            Uncertainty::Random
        };
        let mut chance = Chance::new(uncertainty, slots.len(), rng.fork());
        let values = self
            .problem
            .solve(&vec![f64::NAN; slots.len()], &mut chance);
        Some(values.ok()?[..self.states].to_vec())
    }
}
