//! Changes to a model's conditions.

use qks_core::internals::{Cond, Expr, Var};

/// Replaces each variable for which `value` gives an expression.
pub fn substitute(cond: &mut Cond, value: &dyn Fn(Var) -> Option<Expr>) {
    match cond {
        Cond::Compare(left, _, right) => {
            (*left, *right) = (left.substitute(value), right.substitute(value));
        }
        Cond::Not(inner) => substitute(inner, value),
        Cond::All(parts) | Cond::Any(parts) => {
            parts.iter_mut().for_each(|part| substitute(part, value));
        }
        Cond::Implies(guard, body) => {
            substitute(guard, value);
            substitute(body, value);
        }
    }
}
