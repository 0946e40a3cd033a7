//! Where runs begin.

use clap::ValueEnum;
use fastrand::Rng;
use qks_core::Error;

use super::Simulator;
use super::chance::{Chance, Uncertainty};
use super::initial::Initial;
use super::proposal::Proposals;
use crate::output::failure;
use crate::words;

/// Of each ten starts, these are corners of the initial set. They fall to the runs that try to be slow.
const CORNERS: [usize; 2] = [8, 9];
/// Starts outside a partial region that are passed over in a row, before no more are sought.
const MOST_MISSES: u32 = 20_000;

/// The beginning of a run, and all that decides its course.
#[derive(Clone)]
pub struct Start {
    pub state: Vec<f64>,
    pub uncertainty: Uncertainty,
    /// What the user's loop proposes, if there is a shield.
    pub proposals: Proposals,
    /// Whether the bound on the steps to the goal applies.
    pub is_initial: bool,
    /// Whether `step` is promised to answer every reading of this state.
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
    /// The same.
    pub proposals: Option<Proposals>,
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

    /// The draws of the user's loop, apart from those of the plant.
    pub fn other_draws(&self) -> Rng {
        Rng::with_seed(!self.seed)
    }
}

impl Simulator<'_> {
    pub fn starts(&self, plan: &Plan) -> Result<Starts, Error> {
        let mut rng = Rng::with_seed(plan.seed);
        let (states, skipped) = match &plan.from {
            Some(state) => (vec![self.given(state)?; plan.runs], 0),
            None => self.drawn(plan.runs, &mut rng.fork())?,
        };
        let (kinds, loops) = (Uncertainty::value_variants(), Proposals::value_variants());
        // With a fringe, the proof follows the true state, whatever is read of it.
        let has_fringe = self.outcome.diagram.has_fringe();
        let start = |(run, state): (usize, Vec<f64>)| {
            let is_initial = plan.from.is_none() || self.initial.holds(&state);
            // The turns slip, so that each kind of proposal meets the corners too.
            let turn = run + run / (kinds.len() * loops.len());
            Start {
                state,
                uncertainty: plan.uncertainty.unwrap_or(kinds[run % kinds.len()]),
                proposals: plan.proposals.unwrap_or(loops[turn % loops.len()]),
                is_initial,
                is_promised: has_fringe || (self.is_solved() && is_initial),
                seed: rng.u64(..),
            }
        };
        let starts = states.into_iter().enumerate();
        Ok(Starts {
            starts: starts.map(start).collect(),
            skipped,
        })
    }

    fn settled(&self, state: &[f64]) -> Vec<f64> {
        let axes = self.plant.states.iter().zip(state);
        axes.map(|(axis, &value)| axis.settle(value, f64::NAN))
            .collect()
    }

    fn is_in_region(&self, state: &[f64]) -> bool {
        let axes = self.plant.states.iter().zip(state);
        let cell: Vec<u32> = axes.map(|(axis, &value)| axis.code(value)).collect();
        self.outcome.diagram.is_controllable(&cell)
    }

    fn given(&self, state: &[f64]) -> Result<Vec<f64>, Error> {
        let state = self.settled(state);
        if self.is_in_region(&state) || (self.is_solved() && self.initial.holds(&state)) {
            return Ok(state);
        }
        Err(failure(format!(
            "the start {} is outside the controller's region, where nothing is promised\n\
             help: choose another `--from`; `cargo qks report` draws the region",
            words::point(&self.model.states, &state)
        )))
    }

    fn drawn(&self, runs: usize, rng: &mut Rng) -> Result<(Vec<Vec<f64>>, u64), Error> {
        let initial = Initial::new(&self.model.spec.initial, &self.plant.states);
        let (mut states, mut skipped, mut misses) = (Vec::new(), 0, 0);
        while states.len() < runs && misses < MOST_MISSES {
            let is_corner = misses == 0 && CORNERS.contains(&(states.len() % 10));
            match initial
                .draw(is_corner, rng)
                .map(|state| self.settled(&state))
            {
                Some(state) if self.is_solved() || self.is_in_region(&state) => {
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
