//! Ways to write the same thing.

use super::Draft;
use crate::mixes::syntax::{Condition, Operator, Term, Var};

impl Draft {
    /// `var = term`. No spelling leaves another unknown alone on a side, which could win it a tie.
    pub(super) fn equation(&mut self, var: Var, term: Term) -> Condition {
        let own = Term::Var(var);
        let is_bare = |term: &Term| matches!(term, Term::Var(_) | Term::Wrapped(_));
        let (left, right) = match (self.rng.u8(0..12), term) {
            (0, term) => (Term::Factor(3.0) * own, Term::Factor(3.0) * term),
            (1, term) => (own / Term::Factor(2.0), Term::Factor(0.5) * term),
            (2, term) => (own - term, Term::Amount(0.0)),
            (3 | 4, Term::Binary(first, Operator::Plus, rest)) if !is_bare(&rest) => {
                (own - *first, *rest)
            }
            (_, term) => (own, term),
        };
        match self.chance(20) {
            true => Condition::Equation(var, right, left),
            false => Condition::Equation(var, left, right),
        }
    }

    /// Perhaps with the guard as an alternative. An `&&` stays out of one, where it would not split.
    pub(super) fn respelt(&mut self, condition: Condition) -> Condition {
        match condition {
            Condition::If(guard, then)
                if !matches!(*then, Condition::All(_)) && self.chance(15) =>
            {
                let otherwise = if self.chance(50) {
                    !*guard
                } else {
                    Condition::Not(guard)
                };
                Condition::Any(vec![otherwise, *then])
            }
            Condition::Compare(left, relation, right) if self.chance(15) => {
                Condition::Compare(right, relation.times(-1.0), left)
            }
            other => other,
        }
    }

    /// Constraints by which `first` holds where the guard does, and `second` elsewhere.
    pub(super) fn branch(&mut self, guard: Condition, [first, second]: [Condition; 2]) {
        let otherwise = !guard.clone();
        if self.chance(25) {
            let cases = [vec![guard, first], vec![otherwise, second]];
            self.add(Condition::Any(cases.map(Condition::All).into()), false);
        } else {
            self.add(guard.implies(first), false);
            self.add(otherwise.implies(second), false);
        }
    }
}

/// `term + amount`, without a zero.
pub fn shifted(term: Term, amount: f64) -> Term {
    if amount == 0.0 {
        term
    } else {
        term + Term::Amount(amount)
    }
}

/// `factor*term`, without a one.
pub fn scaled(factor: f64, term: Term) -> Term {
    if factor == 1.0 {
        term
    } else {
        Term::Factor(factor) * term
    }
}
