//! What the constraints say of the next values of angles and Booleans, made explicit.
//!
//! Both depend on which unknown a comparison is there for, case by case, for the model as a whole.

mod angles;
mod booleans;

pub use angles::wrapped_constraints;
pub use booleans::confinement;

use super::decide::{decide, map_comparisons};
use super::symbolic::Scope;
use crate::model::{Comparison, Cond, Expr, Model, Var};

/// The scope of the whole model, and its constraints with each angle wrapped in a guard or a `!=`.
fn with_wrapped_tests(model: &Model) -> (Scope<'_>, Vec<Cond>) {
    let mut scope = Scope::new(model, None);
    let wraps = |&axis: &usize| model.states[axis].real().is_some_and(|real| real.wrap);
    scope.unclear = (0..model.states.len())
        .filter(wraps)
        .map(Var::Next)
        .collect();
    let test = |atom: &Cond, holds: bool, in_guard| match in_guard
        || !holds && matches!(atom, Cond::Compare(_, Comparison::Equal, _))
    {
        true => wrapped(atom, &|var| scope.unclear.contains(&var)),
        false => atom.clone(),
    };
    let constraints = model.constraints.iter();
    let constraints = constraints
        .map(|cond| map_comparisons(cond, &test))
        .collect();
    (scope, constraints)
}

fn wrapped(atom: &Cond, is_chosen: &dyn Fn(Var) -> bool) -> Cond {
    decide(atom, &|var| match var {
        Var::Next(axis) if is_chosen(var) => Some(Expr::var(Var::Wrapped(axis))),
        _ => None,
    })
}

/// Whether a flow gives this next value.
fn is_flowing(model: &Model, var: Var) -> bool {
    let has = |der| {
        model
            .constraints
            .iter()
            .any(|cond| cond.vars().contains(&der))
    };
    matches!(var, Var::Next(axis) if has(Var::Der(axis)))
}
