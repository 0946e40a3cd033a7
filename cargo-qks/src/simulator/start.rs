//! Where runs begin.

use fastrand::Rng;
use qks_core::Error;

use super::chance::{Chance, Uncertainty};
use super::solver::{Compiler, Ends, Formula, Problem, Slot, between};
use super::{Simulator, condition, state_slot};
use crate::output::failure;
use crate::words;

/// Uniform draws for one start, before the initial condition is solved for instead.
const DRAWS: u32 = 200;
/// Halvings that place each face of the box around the initial set.
const HALVINGS: u32 = 24;
/// One start in this many is a corner of the initial set.
const CORNER_EVERY: usize = 10;
/// Starts outside a partial region that are passed over in a row, before no more are sought.
const MOST_MISSES: u32 = 20_000;

/// The beginning of a run, and all that decides its course.
#[derive(Clone)]
pub struct Start {
    pub state: Vec<f64>,
    pub uncertainty: Uncertainty,
    /// Whether the verdict says that every reading of this state is in the region.
    pub is_promised: bool,
    seed: u64,
}

/// The starts that are asked for.
pub struct Plan {
    /// Without it, they are spread over the initial set.
    pub from: Option<Vec<f64>>,
    pub runs: usize,
    pub seed: u64,
    /// Without it, the runs take turns.
    pub uncertainty: Option<Uncertainty>,
}

#[derive(Default)]
pub struct Starts {
    pub starts: Vec<Start>,
    /// Initial states that were drawn, but lie outside the region of a partial controller.
    pub skipped: u64,
}

impl Start {
    pub fn chance(&self, slots: usize) -> Chance {
        Chance::new(self.uncertainty, slots, Rng::with_seed(self.seed))
    }
}

impl Simulator<'_> {
    pub fn starts(&self, plan: &Plan) -> Result<Starts, Error> {
        let mut rng = Rng::with_seed(plan.seed);
        let (states, skipped) = match &plan.from {
            Some(state) => (vec![self.given(state)?; plan.runs], 0),
            None => self.drawn(plan.runs, &mut rng.fork())?,
        };
        let turns = [
            Uncertainty::Nominal,
            Uncertainty::Random,
            Uncertainty::Extreme,
        ];
        let start = |(state, turn)| Start {
            state,
            uncertainty: plan.uncertainty.unwrap_or(turn),
            is_promised: self.is_solved && plan.from.is_none(),
            seed: rng.u64(..),
        };
        let starts = states.into_iter().zip(turns.into_iter().cycle());
        Ok(Starts {
            starts: starts.map(start).collect(),
            skipped,
        })
    }

    fn settled(&self, state: &[f64]) -> Vec<f64> {
        let axes = self.states.iter().zip(state);
        axes.map(|(axis, &value)| axis.settle(value, f64::NAN))
            .collect()
    }

    fn is_in_region(&self, state: &[f64]) -> bool {
        let axes = self.states.iter().zip(state);
        let cell: Vec<u32> = axes.map(|(axis, &value)| axis.code(value)).collect();
        self.diagram.action(&cell).is_some()
    }

    fn given(&self, state: &[f64]) -> Result<Vec<f64>, Error> {
        let state = self.settled(state);
        if self.is_in_region(&state) {
            return Ok(state);
        }
        Err(failure(format!(
            "the start {} is outside the controller's region, where nothing is promised\n\
             help: choose another `--from`; `cargo qks report` draws the region",
            words::point(&self.model.states, &state)
        )))
    }

    fn drawn(&self, runs: usize, rng: &mut Rng) -> Result<(Vec<Vec<f64>>, u64), Error> {
        let initial = Initial::new(self);
        let (mut states, mut skipped, mut misses) = (Vec::new(), 0, 0);
        while states.len() < runs && misses < MOST_MISSES {
            let is_corner = misses == 0 && (states.len() + 1).is_multiple_of(CORNER_EVERY);
            match initial
                .draw(is_corner, rng)
                .map(|state| self.settled(&state))
            {
                Some(state) if self.is_solved || self.is_in_region(&state) => {
                    states.push(state);
                    misses = 0;
                }
                Some(_) => (skipped, misses) = (skipped + 1, misses + 1),
                // A search that fails takes far longer than a draw.
                None => misses += MOST_MISSES / 50,
            }
        }
        if !states.is_empty() {
            return Ok((states.iter().cycle().take(runs).cloned().collect(), skipped));
        }
        let cause = match skipped {
            0 => "found no state in the initial set to start from".to_owned(),
            _ => format!(
                "none of {skipped} states drawn from the initial set is in the controller's region"
            ),
        };
        Err(failure(format!(
            "{cause}\nhelp: name a start with `--from`; `cargo qks report` draws the region"
        )))
    }
}

/// The initial set, ready to draw from.
struct Initial {
    condition: Formula,
    /// The same, with the states as unknowns that are bounded by a box around the set.
    problem: Problem,
    states: usize,
}

impl Initial {
    fn new(simulator: &Simulator) -> Self {
        let (set, axes) = (&simulator.model.spec.initial, &simulator.states);
        let condition = condition(set, axes.len());
        let top = |axis: &super::Axis| {
            // The top of an angle's range is its bottom.
            let below = axis.below_edge(axis.range[0]).filter(|_| axis.wraps);
            [axis.range[0], below.unwrap_or(axis.range[1])]
        };
        let area = shrunk(&condition, axes.iter().map(top).collect());
        let slot = |(ends, axis): (Ends, &super::Axis)| match axis.is_real {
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

    fn draw(&self, is_corner: bool, rng: &mut Rng) -> Option<Vec<f64>> {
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

/// `area` without the slices at its faces in which `condition` cannot hold.
fn shrunk(condition: &Formula, mut area: Vec<Ends>) -> Vec<Ends> {
    for (axis, side) in (0..area.len()).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let mut limit = area[axis][1 - side];
        for _ in 0..HALVINGS {
            let cut = area[axis][side].midpoint(limit);
            let mut slice = area.clone();
            slice[axis][1 - side] = cut;
            if condition.may_hold(&mut slice) {
                limit = cut;
            } else {
                area[axis][side] = cut;
            }
        }
    }
    area
}
