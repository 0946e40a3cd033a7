//! Conditions without negation, and comparisons as tests.

use super::scope::Scope;
use crate::algebra::{difference, negative, tidy};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr};
use crate::plant::derivative::Test;

/// `cond` if `holds`, else its negation, from comparisons, conjunctions and disjunctions alone.
pub fn normal(scope: &Scope, cond: &Cond, holds: bool) -> Result<Cond, Diagnostic> {
    let compare = |a: &Expr, comparison, b: &Expr| Cond::Compare(a.clone(), comparison, b.clone());
    Ok(match cond {
        Cond::Compare(..) if holds => cond.clone(),
        Cond::Compare(a, Comparison::Less, b) => compare(b, Comparison::LessOrEqual, a),
        Cond::Compare(a, Comparison::LessOrEqual, b) => compare(b, Comparison::Less, a),
        Cond::Compare(a, Comparison::Equal, b) => Cond::Any(vec![
            compare(a, Comparison::Less, b),
            compare(b, Comparison::Less, a),
        ]),
        Cond::Not(inner) => normal(scope, inner, !holds)?,
        Cond::All(parts) | Cond::Any(parts) => {
            scope.spend(parts.len())?;
            let parts = parts.iter().map(|part| normal(scope, part, holds));
            let parts = parts.collect::<Result<_, _>>()?;
            match matches!(cond, Cond::All(_)) == holds {
                true => Cond::All(parts),
                false => Cond::Any(parts),
            }
        }
        Cond::Implies(guard, body) => {
            scope.spend(2)?;
            let applies = Cond::All(vec![
                normal(scope, guard, true)?,
                normal(scope, body, holds)?,
            ]);
            match holds {
                true => Cond::Any(vec![normal(scope, guard, false)?, applies]),
                false => applies,
            }
        }
    })
}

/// Calls `f` with each comparison of a condition without negation.
pub fn each_atom<'a>(cond: &'a Cond, f: &mut dyn FnMut(&'a Cond)) {
    match cond {
        Cond::All(parts) | Cond::Any(parts) => parts.iter().for_each(|part| each_atom(part, f)),
        _ => f(cond),
    }
}

impl Test {
    pub fn new(left: &Expr, comparison: Comparison, right: &Expr) -> Self {
        let value = tidy(&difference(left, right));
        Self { value, comparison }
    }

    pub fn with(&self, comparison: Comparison) -> Self {
        let value = self.value.clone();
        Self { value, comparison }
    }

    /// The value negated, under a new comparison.
    pub fn flipped(&self, comparison: Comparison) -> Self {
        let value = tidy(&negative(&self.value));
        Self { value, comparison }
    }

    /// Disjoint tests whose union is the complement.
    pub fn negations(&self) -> Vec<Self> {
        match self.comparison {
            Comparison::Less => vec![self.flipped(Comparison::LessOrEqual)],
            Comparison::LessOrEqual => vec![self.flipped(Comparison::Less)],
            Comparison::Equal => vec![self.with(Comparison::Less), self.flipped(Comparison::Less)],
        }
    }

    pub fn cond(&self) -> Cond {
        Cond::Compare(self.value.clone(), self.comparison, Expr::number(0.into()))
    }
}
