//! What a set of runs shows.

use qks_core::internals::{Model, Objective, Outcome, Variable, to_f64};
use qks_core::{Error, Summary};

use crate::output::failure;
use crate::simulator::{End, Run, Start, Starts};
use crate::words::counted;

pub struct Findings<'a> {
    pub(super) model: &'a Model,
    pub(super) summary: &'a Summary,
    pub(super) starts: &'a Starts,
    pub(super) runs: &'a [Run],
    pub(super) period: Option<f64>,
    pub(super) has_shield: bool,
    /// The steps to the goal of the runs that arrived, in rising order.
    pub(super) arrivals: Vec<u64>,
}

impl<'a> Findings<'a> {
    pub fn new(
        model: &'a Model,
        outcome: &'a Outcome,
        starts: &'a Starts,
        runs: &'a [Run],
    ) -> Self {
        let mut arrivals: Vec<u64> = runs.iter().filter_map(|run| run.arrival).collect();
        arrivals.sort_unstable();
        Self {
            model,
            summary: &outcome.summary,
            starts,
            runs,
            period: model.period.as_ref().map(to_f64),
            has_shield: outcome.shield.is_some(),
            arrivals,
        }
    }

    fn count(&self, is_counted: impl Fn(&Run) -> bool) -> u64 {
        self.runs.iter().filter(|run| is_counted(run)).count() as u64
    }

    pub(super) fn violations(&self) -> u64 {
        self.count(|run| matches!(run.end, End::Violated(_) | End::ViolatedBetween(_)))
    }

    pub(super) fn unsolved(&self) -> u64 {
        self.count(|run| run.end == End::Unsolved)
    }

    /// Of the runs that arrived, those that met the goal itself, and the others.
    pub(super) fn met_and_near(&self) -> [u64; 2] {
        let met = self.count(|run| run.is_exact);
        [met, self.arrivals.len() as u64 - met]
    }

    pub(super) fn under_way(&self) -> u64 {
        let has_goal = self.model.spec.goal.is_some();
        self.count(|run| has_goal && run.end == End::Finished && run.arrival.is_none())
    }

    /// The least, the median and the most.
    pub(super) fn steps_to_goal(&self) -> Option<[u64; 3]> {
        let last = self.arrivals.len().checked_sub(1)?;
        Some([0, last / 2, last].map(|at| self.arrivals[at]))
    }

    /// The largest of any run, for each real state.
    pub(super) fn ripple(&self) -> Vec<(&'a Variable, f64)> {
        let has_ripple = self.model.spec.objective != Objective::Reach;
        let states = self.model.measured().iter().enumerate();
        let largest = |(i, state)| {
            let ripples = self.runs.iter().filter_map(|run| run.steady.ripple(i));
            Some((state, ripples.reduce(f64::max)?))
        };
        let reals = states.filter(|(_, state)| has_ripple && state.real().is_some());
        reals.filter_map(largest).collect()
    }

    /// For each input, its changes in one step, on average.
    pub(super) fn switching(&self) -> Vec<(&'a Variable, f64)> {
        let steps: u64 = self.runs.iter().map(|run| run.steady.steps).sum();
        let rate = |(i, input)| {
            let switches = self
                .runs
                .iter()
                .filter_map(|run| run.steady.switches.get(i));
            (input, switches.sum::<u64>() as f64 / steps as f64)
        };
        let inputs = self.model.inputs.iter().enumerate();
        inputs.filter(|_| steps > 0).map(rate).collect()
    }

    /// For each real state, the least and the most of any run, where the ripple is taken.
    pub(super) fn extents(&self) -> Vec<(&'a Variable, [f64; 2])> {
        let extent = |(i, state): (usize, &'a Variable)| {
            state
                .real()
                .filter(|_| self.model.spec.objective != Objective::Reach)?;
            let extents = self.runs.iter().filter_map(|run| run.steady.extent(i));
            Some((
                state,
                extents.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?,
            ))
        };
        self.model
            .states
            .iter()
            .enumerate()
            .filter_map(extent)
            .collect()
    }

    /// The first of the runs that took longest to arrive, and its start.
    pub(super) fn slowest(&self) -> Option<(usize, &'a Start)> {
        let most = *self.arrivals.last()?;
        let index = self.runs.iter().position(|run| run.arrival == Some(most))?;
        Some((index, &self.starts.starts[index]))
    }

    /// How many proposals the shield changed, and how many it was given.
    pub(super) fn overridden(&self) -> Option<[u64; 2]> {
        let total = |count: fn(&Run) -> u64| self.runs.iter().map(count).sum();
        let counts = [total(|run| run.overridden), total(|run| run.proposed)];
        (counts[1] > 0).then_some(counts)
    }

    /// Fails unless every run was followed to its end, and kept the promise.
    pub fn judge(&self) -> Result<(), Error> {
        let (name, runs) = (
            &self.model.source.name,
            counted(self.runs.len() as u64, "run"),
        );
        match (self.violations(), self.unsolved()) {
            (0, 0) => Ok(()),
            (0, unsolved) => Err(failure(format!(
                "{name}: in {unsolved} of {runs} the simulator could not solve the constraints, \
                 which says nothing against the controller\n\
                 help: give each auxiliary variable a tight range, or write its equation solved for it"
            ))),
            (violations, _) => Err(failure(format!(
                "{name}: the promise was broken in {violations} of {runs}\n\
                 help: do not use this controller; `--csv FILE` with the same seed records the runs. \
                 The proof should exclude this, so please report it with the model and the options"
            ))),
        }
    }
}
