//! Between samples, a comparison with a prime counts as true.
//!
//! One that names nothing that moves is kept where it selects a law, with the next value of the
//! sample. That allows fewer runs, and follows a next value that the action fixes.

use std::collections::BTreeSet;

use qks_core::internals::{Cond, Model, Var};

use super::laws::{equations, has_rate, may_move};

pub struct Primes<'a> {
    model: &'a Model,
    /// What the equations without a prime name.
    given: BTreeSet<Var>,
}

fn has_prime(cond: &Cond) -> bool {
    cond.vars().iter().any(|var| matches!(var, Var::Next(_)))
}

impl<'a> Primes<'a> {
    pub fn new(model: &'a Model, clauses: &[Cond]) -> Self {
        let all = clauses
            .iter()
            .flat_map(|own| equations(model, own).concat());
        let given = all.filter(|own| !has_prime(own)).flat_map(Cond::vars);
        Self {
            model,
            given: given.collect(),
        }
    }

    pub fn forget(&self, clause: &mut Cond) {
        let is_law = !equations(self.model, clause).concat().is_empty();
        self.forget_in(clause, true, is_law);
    }

    fn forget_in(&self, cond: &mut Cond, holds: bool, selects: bool) {
        match cond {
            Cond::Compare(..) => {
                let vars = cond.vars();
                let is_flown =
                    |var: &Var| matches!(*var, Var::Next(at) if has_rate(self.model, at));
                let moves = vars.iter().any(|&var| may_move(self.model, var));
                // As in `der(x) = v'`, where no other equation gives the rate.
                let is_needed = |var: &Var| matches!(var, Var::Der(_)) && !self.given.contains(var);
                let is_kept = (selects && !moves) || vars.iter().any(is_needed);
                if has_prime(cond) && (!is_kept || vars.iter().any(is_flown)) {
                    *cond = Cond::All(Vec::new()).signed(holds);
                }
            }
            Cond::Not(inner) => self.forget_in(inner, !holds, selects),
            Cond::All(parts) | Cond::Any(parts) => {
                for part in parts {
                    self.forget_in(part, holds, selects);
                }
            }
            Cond::Implies(guard, body) => {
                self.forget_in(guard, !holds, true);
                self.forget_in(body, holds, selects);
            }
        }
    }
}

/// Whether it has this truth, whatever its comparisons have.
pub fn is_constant(cond: &Cond, truth: bool) -> bool {
    let join = |parts: Vec<bool>, is_all: bool| match is_all == truth {
        true => !parts.contains(&false),
        false => parts.contains(&true),
    };
    match cond {
        Cond::Compare(..) => false,
        Cond::Not(inner) => is_constant(inner, !truth),
        Cond::All(parts) | Cond::Any(parts) => {
            let parts = parts.iter().map(|part| is_constant(part, truth));
            join(parts.collect(), matches!(cond, Cond::All(_)))
        }
        Cond::Implies(guard, body) => join(
            vec![is_constant(guard, !truth), is_constant(body, truth)],
            false,
        ),
    }
}

/// Whether comparisons with a prime, and without a rate, are enough to make it true.
pub fn is_about_next(cond: &Cond) -> bool {
    let has = |is_kind: fn(&Var) -> bool| cond.vars().iter().any(is_kind);
    let has_rate = has(|var| matches!(var, Var::Der(_)));
    match cond {
        Cond::Compare(..) => has(|var| matches!(var, Var::Next(_))) && !has_rate,
        Cond::Not(inner) | Cond::Implies(_, inner) => is_about_next(inner),
        Cond::All(parts) => parts.iter().all(is_about_next),
        Cond::Any(parts) => !has_rate && parts.iter().any(is_about_next),
    }
}
