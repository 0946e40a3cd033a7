//! Changes to a model's conditions.

use qks_core::internals::{Cond, Expr, Var};

/// Shows `change` each comparison, in the order in which they are written.
pub fn each_comparison(cond: &mut Cond, change: &mut dyn FnMut(&mut Cond)) {
    match cond {
        Cond::Compare(..) => change(cond),
        Cond::Not(inner) => each_comparison(inner, change),
        Cond::All(parts) | Cond::Any(parts) => {
            parts
                .iter_mut()
                .for_each(|part| each_comparison(part, change));
        }
        Cond::Implies(guard, body) => {
            each_comparison(guard, change);
            each_comparison(body, change);
        }
    }
}

/// Replaces each variable for which `value` gives an expression.
pub fn substitute(cond: &mut Cond, value: &dyn Fn(Var) -> Option<Expr>) {
    each_comparison(cond, &mut |comparison| {
        if let Cond::Compare(left, _, right) = comparison {
            (*left, *right) = (left.substitute(value), right.substitute(value));
        }
    });
}
