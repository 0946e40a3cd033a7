//! One run of the closed loop, checked against the promise at every sample.

use qks_core::internals::Objective;

use super::chance::{Chance, Uncertainty};
use super::hostile::farthest_step;
use super::proposal::Proposer;
use super::referee::{Referee, Violation};
use super::sample::Reading;
use super::solver::Failure;
use super::steady::Steady;
use super::visits::Visits;
use super::{Simulator, Start};

/// Unless told otherwise, a run goes on for this many steps once it has arrived.
const STEPS_AFTER_ARRIVAL: u64 = 1000;
/// Unless told otherwise, a run that does not arrive is cut off here.
const MOST_STEPS: u64 = 1_000_000;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Finished,
    Violated(Violation),
    /// The same, on the way from the last sample to the next.
    ViolatedBetween(Violation),
    /// The simulator found no solution of the constraints, though there may be one.
    Unsolved,
}

pub struct Run {
    pub end: End,
    pub steps: u64,
    pub last: Vec<f64>,
    /// The step of the first visit to the goal. Under `stay`, of the visit that lasted.
    pub arrival: Option<u64>,
    /// Whether it arrived in the goal itself, and not only within its slack.
    pub is_exact: bool,
    /// The later half of what followed the arrival. Under `reach`, the whole run.
    pub steady: Steady,
    /// The proposals that were put to the shield, and those of them that it changed.
    pub proposed: u64,
    pub overridden: u64,
}

/// The loop at one sampling instant.
pub struct Sample<'a> {
    pub step: u64,
    pub state: &'a [f64],
    /// The codes of the inputs, unless the controller has no action.
    pub inputs: Option<&'a [u32]>,
    pub in_goal: bool,
}

/// A run in progress.
struct Course<'a> {
    simulator: &'a Simulator<'a>,
    start: &'a Start,
    chance: Chance,
    referee: Referee<'a>,
    proposer: Proposer<'a>,
    steady: Steady,
    visits: Visits,
    state: Vec<f64>,
    step: u64,
}

impl Simulator<'_> {
    /// Runs for `steps`, or by default until well after the arrival, and shows `observe` each sample.
    pub fn run(&self, start: &Start, steps: Option<u64>, observe: &mut dyn FnMut(&Sample)) -> Run {
        let mut course = Course {
            simulator: self,
            start,
            chance: start.chance(self.plant.slots()),
            referee: Referee::new(
                self.model,
                self.outcome,
                &self.plant.states,
                start.is_initial,
            ),
            proposer: Proposer::new(start.proposals, &self.model.inputs, start.other_draws()),
            steady: Steady::default(),
            visits: Visits::default(),
            state: start.state.clone(),
            step: 0,
        };
        let end = loop {
            let inputs = course.sample(steps, observe);
            if let Err(end) = inputs.and_then(|inputs| course.advance(&inputs)) {
                break end;
            }
        };
        let objective = self.model.spec.objective;
        let meets = |at: u64| course.visits.meet(objective, at.midpoint(course.step));
        Run {
            end,
            is_exact: course.referee.arrival.is_some_and(meets),
            steps: course.step,
            last: course.state,
            arrival: course.referee.arrival,
            steady: course.steady,
            proposed: course.proposer.proposed,
            overridden: course.proposer.overridden,
        }
    }
}

impl Course<'_> {
    /// Reads, judges and acts. Gives the codes of the inputs, unless the run ends here.
    fn sample(
        &mut self,
        steps: Option<u64>,
        observe: &mut dyn FnMut(&Sample),
    ) -> Result<Vec<u32>, End> {
        let (simulator, step) = (self.simulator, self.step);
        let Reading {
            codes,
            action,
            in_goal,
            violation,
        } = self.read();
        let shield = simulator.outcome.shield.as_ref();
        let inputs = action.map(|action| match shield.and_then(|own| own.limits(&codes)) {
            Some(limits) => self.proposer.act(limits),
            None => simulator.actions.codes(action as usize),
        });
        observe(&Sample {
            step,
            state: &self.state,
            inputs: inputs.as_deref(),
            in_goal,
        });
        let is_inside = (simulator.goal.as_ref()).is_some_and(|goal| goal.holds(&self.state));
        self.visits.add(step, in_goal, is_inside);
        let violation =
            violation.or_else(|| self.referee.judge(step, &self.state, &codes, in_goal));
        if let Some(violation) = violation {
            return Err(End::Violated(violation));
        }

        let is_reach = simulator.model.spec.objective == Objective::Reach;
        let inputs = inputs
            .filter(|_| !(in_goal && is_reach))
            .ok_or(End::Finished)?;
        let arrival = self
            .referee
            .arrival
            .or(simulator.goal.is_none().then_some(0));
        let last = steps.unwrap_or(arrival.map_or(MOST_STEPS, |at| at + STEPS_AFTER_ARRIVAL));
        if is_reach || arrival.is_some_and(|at| step >= at.midpoint(last)) {
            self.steady
                .add(&simulator.plant.states, &self.state, &inputs);
        } else {
            self.steady = Steady::default();
        }
        if step < last {
            Ok(inputs)
        } else {
            Err(End::Finished)
        }
    }

    fn read(&mut self) -> Reading {
        self.chance.next_step();
        // A hostile sensor draws as it reads, and must get the same draws again.
        let before = (self.chance.uncertainty == Uncertainty::Hostile).then(|| self.chance.clone());
        let reading = self
            .simulator
            .read(self.step, &self.state, Some(&mut self.chance));
        if reading.violation.is_none() {
            return reading;
        }
        // Nothing is promised for a start that noise hides in a cell outside the region.
        let chance = Some(before.as_ref().unwrap_or(&self.chance));
        let chance = chance.filter(|_| self.step > 0 || self.start.is_promised);
        let excused = self.simulator.excuse(self.step, &mut self.state, chance);
        excused
            .inspect(|_| self.referee.forget())
            .unwrap_or(reading)
    }

    /// Moves the plant to the next sample.
    fn advance(&mut self, inputs: &[u32]) -> Result<(), End> {
        let plant = &self.simulator.plant;
        let step = match self.chance.uncertainty {
            Uncertainty::Hostile => farthest_step(plant, &self.state, inputs, &mut self.chance),
            _ => plant.step(&self.state, inputs, &mut self.chance),
        };
        let step = step.map_err(|failure| match failure {
            Failure::Contradiction => End::Violated(Violation::Blocked),
            Failure::NotFound => End::Unsolved,
        })?;
        for state in step.path {
            if let Some(violation) = self.simulator.trespass(&state) {
                self.state = state;
                return Err(End::ViolatedBetween(violation));
            }
        }
        for ((axis, x), next) in plant.states.iter().zip(&mut self.state).zip(step.next) {
            *x = axis.settle(next, *x);
        }
        self.step += 1;
        Ok(())
    }
}
