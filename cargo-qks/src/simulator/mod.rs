//! The emitted diagram in closed loop with the model's own constraints.
//!
//! This is a second opinion on the engine, so it shares none of its geometry: it works in floating
//! point, with the true functions, from the parsed model and the diagram alone. Every step of a run
//! satisfies the constraints but for rounding, and rounding alone never makes a violation. The same
//! seed gives the same runs, whatever the number of threads.

mod axis;
mod chance;
mod flow;
mod plant;
mod run;
mod solver;
mod start;
mod steady;
#[cfg(test)]
mod tests;
mod watchdog;

use qks_core::Verdict;
use qks_core::internals::{Diagram, Grid, Model, Outcome, StateSet, Var};

pub use axis::Axis;
pub use chance::Uncertainty;
use plant::Plant;
pub use run::{End, Run, Sample, Violation};
use solver::{Compiler, Ends, Formula, Slot};
pub use start::{Plan, Start, Starts};

pub struct Simulator<'a> {
    pub model: &'a Model,
    pub states: Vec<Axis>,
    pub inputs: Vec<Axis>,
    diagram: &'a Diagram,
    actions: Grid,
    plant: Plant,
    goal: Option<Formula>,
    avoid: Option<Formula>,
    /// Whether the region is claimed to hold the whole initial set.
    is_solved: bool,
    has_slabs: bool,
}

impl<'a> Simulator<'a> {
    pub fn new(model: &'a Model, outcome: &'a Outcome) -> Self {
        let set = |set: &StateSet| condition(set, model.states.len());
        Self {
            model,
            states: model.states.iter().map(Axis::new).collect(),
            inputs: model.inputs.iter().map(Axis::new).collect(),
            diagram: &outcome.diagram,
            actions: Grid::new(&model.inputs),
            plant: Plant::new(model),
            goal: model.spec.goal.as_ref().map(set),
            avoid: model.spec.avoid.as_ref().map(set),
            is_solved: outcome.summary.verdict == Verdict::Solved,
            has_slabs: !outcome.summary.time_optimal,
        }
    }
}

/// A set as a formula whose slots are the states.
fn condition(set: &StateSet, states: usize) -> Formula {
    let (conds, slots) = (
        std::slice::from_ref(&set.cond),
        vec![Slot::UNBOUNDED; states],
    );
    Compiler::compile(conds, &state_slot, slots, Vec::new()).formula
}

fn state_slot(var: Var) -> usize {
    match var {
        Var::State(state) => state,
        _ => unreachable!("a set of states names nothing else"),
    }
}
