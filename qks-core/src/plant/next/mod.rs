//! What the constraints say of the next values of angles and Booleans, made explicit.
//!
//! Both depend on which unknown a comparison is there for, case by case, for the model as a whole.

mod angles;
mod booleans;

pub use angles::wrapped_constraints;
pub use booleans::confinement;

use super::symbolic::Scope;
use crate::model::{Comparison, Cond, Expr, Model, Var};

/// The scope of the whole model, and its constraints with each angle wrapped in a guard or a `!=`.
fn with_wrapped_tests(model: &Model) -> (Scope<'_>, Vec<Cond>) {
    let mut scope = Scope::new(model, None);
    let angles = (0..model.states.len()).filter(|&axis| model.states[axis].wraps());
    scope.unclear = angles.map(Var::Next).collect();
    let rewrite = |cond: &Cond| {
        cond.map(&mut |a, comparison, b, at| {
            let is_test = at.in_guard || !at.holds && comparison == Comparison::Equal;
            wrapped([a, b], comparison, &|var| {
                is_test && scope.unclear.contains(&var)
            })
        })
    };
    let constraints = model.constraints.iter().map(rewrite).collect();
    (scope, constraints)
}

/// A comparison that reads the chosen next values wrapped.
fn wrapped(sides: [&Expr; 2], comparison: Comparison, is_chosen: &dyn Fn(Var) -> bool) -> Cond {
    let [a, b] = sides.map(|side| {
        side.substitute(&|var| match var {
            Var::Next(axis) if is_chosen(var) => Some(Expr::var(Var::Wrapped(axis))),
            _ => None,
        })
    });
    Cond::Compare(a, comparison, b)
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
