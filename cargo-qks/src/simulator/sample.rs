//! The promises that concern one instant.

use qks_core::internals::Objective;

use super::Simulator;
use super::axis::Axis;
use super::chance::Chance;
use super::hostile::sense;
use super::referee::Violation;

/// Of the states that lie on an edge at once, only this many get the benefit of the doubt.
const MOST_DOUBTS: usize = 10;

/// What the controller makes of a state.
pub struct Reading {
    pub codes: Vec<u32>,
    /// What `step` answers. `None` also where the shield gives no answer.
    pub action: Option<u32>,
    pub in_goal: bool,
    pub violation: Option<Violation>,
}

impl Simulator<'_> {
    /// Without `chance`, there is no noise.
    pub(super) fn read(&self, step: u64, state: &[f64], chance: Option<&mut Chance>) -> Reading {
        let (axes, outcome) = (&self.plant.states, self.outcome);
        let codes = match chance {
            Some(chance) => sense(axes, &outcome.diagram, state, chance),
            None => axes
                .iter()
                .zip(state)
                .map(|(axis, &x)| axis.code(x))
                .collect(),
        };
        let escaped = axes
            .iter()
            .zip(state)
            .position(|(axis, &x)| !axis.contains(x));
        let is_answered = (outcome.shield.as_ref()).is_none_or(|own| own.limits(&codes).is_some());
        let action = outcome.diagram.action(&codes);
        let action = action.filter(|_| is_answered && escaped.is_none());
        // `reach` asks for at least one step, and for nothing once it is there.
        let is_reach = self.model.spec.objective == Objective::Reach;
        let in_goal = escaped.is_none() && (step > 0 || !is_reach) && self.is_goal(state);
        let violation = match escaped {
            Some(axis) => Some(Violation::Range(axis)),
            None if self.avoid.as_ref().is_some_and(|set| set.holds(state)) => {
                Some(Violation::Avoid)
            }
            None => (action.is_none() && !(is_reach && in_goal)).then_some(Violation::Region),
        };
        Reading {
            codes,
            action,
            in_goal,
            violation,
        }
    }

    /// A reading that keeps the promise, where rounding leaves in doubt on which side of an edge
    /// the state lies. The state is moved to that side. `chance` is as it was for the first reading.
    pub(super) fn excuse(
        &self,
        step: u64,
        state: &mut Vec<f64>,
        chance: Option<&Chance>,
    ) -> Option<Reading> {
        let below = |(i, axis): (usize, &Axis)| Some((i, axis.below_edge(state[i])?));
        let doubts = self.plant.states.iter().enumerate().filter_map(below);
        let doubts: Vec<_> = doubts.take(MOST_DOUBTS).collect();
        (0..1 << doubts.len()).find_map(|chosen: u32| {
            let mut moved = state.clone();
            for (bit, &(i, value)) in doubts.iter().enumerate() {
                if chosen >> bit & 1 == 1 {
                    moved[i] = value;
                }
            }
            let reading = self.read(step, &moved, chance.cloned().as_mut());
            reading.violation.is_none().then(|| {
                *state = moved;
                reading
            })
        })
    }

    /// Whether the goal is met as closely as is promised.
    fn is_goal(&self, state: &[f64]) -> bool {
        self.goal
            .as_ref()
            .is_some_and(|goal| match self.model.spec.is_goal_exact() {
                true => goal.holds(state),
                false => goal.is_near(&self.plant.states, state),
            })
    }

    /// What a state between two samples breaks, beyond the doubt of the integration.
    pub(super) fn trespass(&self, state: &[f64]) -> Option<Violation> {
        let axes = &self.plant.states;
        let values = axes.iter().zip(state);
        let escaped = values
            .clone()
            .position(|(axis, &x)| !axis.is_within(x, axis.range));
        let state: Vec<f64> = values.map(|(axis, &x)| axis.wrapped(x)).collect();
        let is_avoided =
            (self.avoid.as_ref()).is_some_and(|set| set.holds_beyond_doubt(axes, &state));
        escaped
            .map(Violation::Range)
            .or(is_avoided.then_some(Violation::Avoid))
    }
}
