//! A [`Derivative`] to a [`Flow`]: patches of cells, each with its increments between two planes.
//!
//! Every solution from a closed cell, widened by its noise, ends within the rows of the cell's
//! patch, whatever the disturbances do. A cell without a patch is unenclosed. With
//! `between_samples`, no solution from a cell that is not among the violations leaves a range or
//! meets `avoid` during the period.

mod equation;
mod faults;
mod forbidden;
mod identities;
mod normal;
mod patches;
mod rows;

#[cfg(test)]
mod tests;
mod violations;

use self::equation::Equation;
use self::forbidden::Forbidden;
use self::patches::Budget;
use super::behaviour::Flow;
use super::derivative::Derivative;
use crate::error::Diagnostic;
use crate::model::Model;
use crate::parallel::Threads;

/// An equation to follow for one period.
pub struct Task<'a> {
    pub derivative: &'a Derivative,
    /// False if its step is known otherwise, and only the violations are wanted.
    pub steps: bool,
}

/// The flow of each task. They share the caps on work evenly.
pub fn flows(
    model: &Model,
    tasks: &[Task],
    threads: Threads,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Flow>, Diagnostic> {
    let forbidden = model.spec.between_samples.then(|| Forbidden::new(model));
    let budget = Budget::shared_by(tasks.len());
    threads.try_map(tasks.len(), |index| {
        progress(index as f64 / tasks.len() as f64);
        flow(model, &tasks[index], forbidden.as_ref(), budget)
    })
}

fn flow(
    model: &Model,
    task: &Task,
    forbidden: Option<&Forbidden>,
    budget: Budget,
) -> Result<Flow, Diagnostic> {
    let mut flow = Flow::default();
    if !task.steps && forbidden.is_none() {
        return Ok(flow);
    }
    let equation = Equation::new(model, task.derivative);
    let parts = patches::refine(&equation, forbidden.is_some(), budget)
        .map_err(|fault| fault.diagnostic(&equation))?;
    if let Some(forbidden) = forbidden {
        flow.violations = violations::find(&equation, forbidden, &parts, budget.looks);
    }
    for part in parts.iter().filter(|_| task.steps) {
        match rows::patch(&equation, part) {
            Some(patch) => flow.steps.push(patch),
            None => flow.unenclosed.push(part.cells.clone()),
        }
    }
    Ok(flow)
}
