//! Terms that are undefined somewhere in range, so that they show with the file's other faults.
//!
//! Only terms whose variables each take their whole range are checked here. For the others it
//! depends on the mode or on the equations, and the stage that knows those checks them.

use std::collections::BTreeSet;

use super::Reader;
use super::plant::each_equation;
use crate::enclosure::check_defined;
use crate::model::{Expr, Model, Node, Var};
use crate::number::{Bounds, Rat};

/// Terms that are walked at most, since nested terms are walked once for each level. Whatever is
/// left is still checked before it is enclosed.
const WORK: usize = 20_000;

impl Reader<'_> {
    /// Without `is_complete`, `model` lacks some constraints, which may tie any auxiliary down.
    pub(super) fn check_domains(&mut self, model: &Model, is_complete: bool) {
        let mut tied = BTreeSet::new();
        for constraint in &model.constraints {
            each_equation(constraint, &mut |equation, _| {
                let vars = equation.vars();
                // An equation with a next value or a derivative is solved for that.
                if !vars
                    .iter()
                    .any(|var| matches!(var, Var::Next(_) | Var::Der(_)))
                {
                    tied.extend(vars);
                }
            });
        }
        let is_free = |var: &Var| {
            let is_tied = matches!(var, Var::Aux(_)) && (!is_complete || tied.contains(var));
            !is_tied && !model.is_discrete(*var) && model.bounds(*var).is_some()
        };
        let bounds = |var| model.bounds(var).unwrap_or(Bounds::point(Rat::ZERO));

        let mut work = 0;
        for term in std::mem::take(&mut self.terms.partial) {
            work += term.measure.size;
            if work > WORK || self.file.faults.is_full() {
                break;
            }
            let expr = without_numerator(&term.expr);
            if expr.vars().iter().all(is_free) {
                self.undefined.extend(check_defined(&expr, &bounds).err());
            }
        }
        // A term around an undefined one fails at the same place.
        let mut places = BTreeSet::new();
        for undefined in &self.undefined {
            if places.insert(undefined.span) {
                self.file.faults.add(undefined.diagnostic(model));
            }
        }
    }
}

/// Whether a quotient is defined does not depend on what is divided.
fn without_numerator(expr: &Expr) -> Expr {
    match expr.node() {
        Node::Div(_, divisor) => Expr::new(
            Node::Div(Expr::number(Rat::ONE), divisor.clone()),
            expr.span,
        ),
        _ => expr.clone(),
    }
}
