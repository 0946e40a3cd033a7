//! One run of the closed loop, checked against the promise at every sample.

use qks_core::internals::Objective;

use super::chance::Chance;
use super::solver::Failure;
use super::steady::Steady;
use super::watchdog::Watchdog;
use super::{Simulator, Start};

/// Unless told otherwise, a run goes on for this many steps once it has arrived.
pub const STEPS_AFTER_ARRIVAL: u64 = 1000;
/// Unless told otherwise, a run that does not arrive is cut off here.
pub const MOST_STEPS: u64 = 1_000_000;
/// Of the states that lie on an edge at once, only this many get the benefit of the doubt.
const MOST_DOUBTS: usize = 10;

/// A way to break the promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// This state left its range.
    Range(usize),
    Avoid,
    Region,
    /// The constraints allow no next state.
    Blocked,
    /// It is back where it was at this step, without having met the goal.
    Circle(u64),
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Finished,
    Violated(Violation),
    /// The simulator found no solution of the constraints, though there may be one.
    Unsolved,
}

pub struct Run {
    pub end: End,
    pub steps: u64,
    pub last: Vec<f64>,
    /// The step of the first visit to the goal. Under `stay`, of the visit that lasted.
    pub arrival: Option<u64>,
    /// The later half of what followed the arrival. Under `reach`, the whole run.
    pub steady: Steady,
}

/// The loop at one sampling instant.
pub struct Sample<'a> {
    pub step: u64,
    pub state: &'a [f64],
    /// The codes of the inputs, unless the controller has no action.
    pub inputs: Option<&'a [u32]>,
    pub in_goal: bool,
}

/// What the controller makes of a state.
struct Reading {
    cell: Vec<u32>,
    action: Option<u32>,
    in_goal: bool,
    violation: Option<Violation>,
}

impl Simulator<'_> {
    /// Runs for `steps`, or by default until well after the arrival, and shows `observe` each sample.
    pub fn run(&self, start: &Start, steps: Option<u64>, observe: &mut dyn FnMut(&Sample)) -> Run {
        let objective = self.model.spec.objective;
        let mut chance = start.chance(self.plant.slots());
        let mut watchdog = Watchdog::new(&self.states, self.has_slabs);
        let (mut state, mut step) = (start.state.clone(), 0);
        let (mut arrival, mut steady) = (None, Steady::default());
        let end = loop {
            chance.next_step();
            let mut reading = self.read(step, &state, Some(&chance));
            if reading.violation.is_some()
                && let Some(excused) = self.excuse(step, &mut state, &chance, start)
            {
                reading = excused;
                watchdog.forget();
            }
            let Reading { in_goal, .. } = reading;
            let inputs = reading
                .action
                .map(|action| self.actions.codes(action as usize));
            let inputs = inputs.as_deref();
            observe(&Sample {
                step,
                state: &state,
                inputs,
                in_goal,
            });
            if let Some(violation) = reading.violation {
                break End::Violated(violation);
            }

            if in_goal {
                arrival.get_or_insert(step);
            } else if objective == Objective::Stay && arrival.take().is_some() {
                steady = Steady::default();
            }
            let Some(inputs) = inputs.filter(|_| !(in_goal && objective == Objective::Reach))
            else {
                break End::Finished;
            };
            let settled = arrival.or(self.goal.is_none().then_some(0));
            let last = steps.unwrap_or(settled.map_or(MOST_STEPS, |at| at + STEPS_AFTER_ARRIVAL));
            if objective == Objective::Reach || settled.is_some_and(|at| step >= at.midpoint(last))
            {
                steady.add(&self.states, &state, inputs);
            }
            if objective == Objective::Safe || (in_goal && objective == Objective::Recur) {
                watchdog.forget();
            } else if (step > 0 || objective != Objective::Reach)
                && let Some(since) = watchdog.watch(step, &state, &reading.cell, in_goal)
            {
                break End::Violated(Violation::Circle(since));
            }
            if step >= last {
                break End::Finished;
            }

            match self.plant.step(&state, (&self.inputs, inputs), &mut chance) {
                Ok(next) => {
                    for (i, axis) in self.states.iter().enumerate() {
                        state[i] = axis.settle(next[i], state[i]);
                    }
                }
                Err(Failure::Contradiction) => break End::Violated(Violation::Blocked),
                Err(Failure::NotFound) => break End::Unsolved,
            }
            step += 1;
        };
        Run {
            end,
            steps: step,
            last: state,
            arrival,
            steady,
        }
    }

    /// Without `chance`, there is no noise.
    fn read(&self, step: u64, state: &[f64], chance: Option<&Chance>) -> Reading {
        let axes = || self.states.iter().zip(state).enumerate();
        let share = |i| chance.map_or(0.5, |chance| chance.share(i));
        let cell: Vec<u32> = axes()
            .map(|(i, (axis, &x))| axis.read(x, share(i)))
            .collect();
        let escaped = axes().position(|(_, (axis, &x))| !axis.contains(x));
        let action = self.diagram.action(&cell).filter(|_| escaped.is_none());
        // `reach` asks for at least one step, and for nothing once it is there.
        let is_reach = self.model.spec.objective == Objective::Reach;
        let in_goal = escaped.is_none() && (step > 0 || !is_reach) && self.is_goal(state, &cell);
        let violation = match escaped {
            Some(axis) => Some(Violation::Range(axis)),
            None if self.avoid.as_ref().is_some_and(|set| set.holds(state)) => {
                Some(Violation::Avoid)
            }
            None => (action.is_none() && !(is_reach && in_goal)).then_some(Violation::Region),
        };
        Reading {
            cell,
            action,
            in_goal,
            violation,
        }
    }

    /// A reading that keeps the promise, where rounding leaves in doubt on which side of an edge
    /// the state lies. The state is moved to that side.
    fn excuse(
        &self,
        step: u64,
        state: &mut Vec<f64>,
        chance: &Chance,
        start: &Start,
    ) -> Option<Reading> {
        // Nothing is promised for a start that noise hides in a cell outside the region.
        let chance = Some(chance).filter(|_| step > 0 || start.is_promised);
        let below = |(i, axis): (usize, &super::Axis)| Some((i, axis.below_edge(state[i])?));
        let doubts = self.states.iter().enumerate().filter_map(below);
        let doubts: Vec<_> = doubts.take(MOST_DOUBTS).collect();
        (0..1 << doubts.len()).find_map(|chosen: u32| {
            let mut moved = state.clone();
            for (bit, &(i, value)) in doubts.iter().enumerate() {
                if chosen >> bit & 1 == 1 {
                    moved[i] = value;
                }
            }
            let reading = self.read(step, &moved, chance);
            reading.violation.is_none().then(|| {
                *state = moved;
                reading
            })
        })
    }

    /// Whether the goal is met as closely as is promised: exactly, or by some state that may be
    /// read as the same cell.
    fn is_goal(&self, state: &[f64], cell: &[u32]) -> bool {
        let Some(goal) = &self.goal else {
            return false;
        };
        goal.holds(state)
            || (!self.model.spec.exact_goal && self.touches(goal, cell, &mut Vec::new()))
    }

    fn touches(&self, set: &super::Formula, cell: &[u32], area: &mut Vec<super::Ends>) -> bool {
        let Some(axis) = self.states.get(area.len()) else {
            return set.may_hold(area);
        };
        axis.sources(cell[area.len()]).any(|ends| {
            area.push(ends);
            let touches = self.touches(set, cell, area);
            area.pop();
            touches
        })
    }
}
