//! The emitted diagram in closed loop with the model's own constraints.
//!
//! This is a second opinion on the engine, so it shares none of its geometry: it works in floating
//! point, with the true functions, from the parsed model and the diagram alone. Every step of a run
//! satisfies the constraints but for rounding, and rounding alone never makes a violation. The same
//! seed gives the same runs, whatever the number of threads.

mod axis;
mod chance;
mod flow;
mod hostile;
mod initial;
mod layout;
mod plant;
mod probe;
mod proposal;
mod referee;
mod run;
mod sample;
mod seam;
mod set;
mod solver;
mod start;
mod steady;
#[cfg(test)]
mod tests;
mod visits;
mod watchdog;

use qks_core::Verdict;
use qks_core::internals::{Grid, Model, Outcome, StateSet};

pub use axis::Axis;
pub use chance::Uncertainty;
use plant::Plant;
pub use probe::can_always_follow;
pub use proposal::Proposals;
pub use referee::Violation;
pub use run::{End, Run, Sample};
pub use set::Set;
pub use start::{Plan, Start, Starts};

pub struct Simulator<'a> {
    pub model: &'a Model,
    pub plant: Plant,
    outcome: &'a Outcome,
    actions: Grid,
    initial: Set,
    goal: Option<Set>,
    avoid: Option<Set>,
}

impl<'a> Simulator<'a> {
    pub fn new(model: &'a Model, outcome: &'a Outcome) -> Self {
        let set = |set: &StateSet| Set::new(set, model.states.len());
        let (plant, goal) = (Plant::new(model), model.spec.goal.as_ref().map(set));
        Self {
            model,
            plant,
            outcome,
            actions: Grid::new(&model.inputs),
            initial: set(&model.spec.initial),
            goal,
            avoid: model.spec.avoid.as_ref().map(set),
        }
    }

    /// Whether the promise is claimed for the whole initial set.
    fn is_solved(&self) -> bool {
        self.outcome.summary.verdict == Verdict::Solved
    }
}
