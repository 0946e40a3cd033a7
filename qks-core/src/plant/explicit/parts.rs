//! Each constraint as it holds between the samples, where a comparison with a prime says nothing.

use std::collections::BTreeSet;

use crate::algebra::alone;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Var};
use crate::plant::decide::{constant, decide, truth};
use crate::plant::symbolic::{Scope, each_atom, normal};

pub struct Part {
    /// The constraint without negation, and without the next values that the setting fixes.
    pub whole: Cond,
    /// The same with each comparison that has a prime taken as true.
    pub between: Cond,
    /// The variables of the comparisons without a prime.
    pub vars: BTreeSet<Var>,
    /// Unknowns that are tied down only for some next values.
    pub behind_prime: BTreeSet<Var>,
    /// Whether it has a prime as it is written.
    pub is_primed: bool,
}

pub fn has_prime(cond: &Cond) -> bool {
    cond.vars()
        .iter()
        .any(|var| matches!(var, Var::Next(_) | Var::Wrapped(_)))
}

pub fn has_equation(cond: &Cond) -> bool {
    let mut found = false;
    each_atom(cond, &mut |atom| {
        found |= matches!(atom, Cond::Compare(_, Comparison::Equal, _))
    });
    found
}

/// One part for each constraint.
pub fn parts(scope: &Scope, constraints: &[Cond]) -> Result<Vec<Part>, Diagnostic> {
    let known = with_fixed_next_values(constraints);
    let part = |(cond, original): (&Cond, &Cond)| {
        let whole = normal(scope, cond, true)?;
        let (mut vars, mut behind_prime) = (BTreeSet::new(), BTreeSet::new());
        each_atom(&whole, &mut |atom| {
            if !has_prime(atom) {
                vars.extend(atom.vars());
            }
        });
        let between = between(scope, &whole, &mut behind_prime);
        let is_primed = has_prime(original);
        Ok(Part {
            whole,
            between,
            vars,
            behind_prime,
            is_primed,
        })
    };
    known.iter().zip(constraints).map(part).collect()
}

/// Puts in what `on' = 1` and `!on'` say, so that a guard on such a value is decided.
fn with_fixed_next_values(constraints: &[Cond]) -> Vec<Cond> {
    let fixed = |cond: &Cond| {
        let Cond::Compare(a, Comparison::Equal, b) = cond else {
            return None;
        };
        [(a, b), (b, a)]
            .into_iter()
            .find_map(|(side, value)| match alone(side)? {
                var @ Var::Next(_) if value.as_number().is_some() => Some((var, value.clone())),
                _ => None,
            })
    };
    let values: Vec<_> = constraints.iter().filter_map(fixed).collect();
    let is_false = |cond: &&Cond| matches!(cond, Cond::Not(inner) if fixed(inner).is_some());
    let denied: Vec<&Cond> = constraints.iter().filter(is_false).collect();
    if values.is_empty() && denied.is_empty() {
        return constraints.to_vec();
    }
    let value = |var| Some(values.iter().find(|(own, _)| *own == var)?.1.clone());
    (constraints
        .iter()
        .map(|cond| decide(&deny(cond, &denied), &value)))
    .collect()
}

/// `cond` with each comparison false whose negation is among `denied`.
fn deny(cond: &Cond, denied: &[&Cond]) -> Cond {
    let each = |parts: &[Cond]| parts.iter().map(|part| deny(part, denied)).collect();
    let boxed = |inner: &Cond| Box::new(deny(inner, denied));
    match cond {
        Cond::Compare(..) if denied.contains(&&cond.signed(false)) => constant(false),
        Cond::Compare(..) => cond.clone(),
        Cond::Not(inner) => Cond::Not(boxed(inner)),
        Cond::All(parts) => Cond::All(each(parts)),
        Cond::Any(parts) => Cond::Any(each(parts)),
        Cond::Implies(guard, body) => Cond::Implies(boxed(guard), boxed(body)),
    }
}

fn between(scope: &Scope, cond: &Cond, behind_prime: &mut BTreeSet<Var>) -> Cond {
    let (Cond::All(parts) | Cond::Any(parts)) = cond else {
        return if has_prime(cond) {
            constant(true)
        } else {
            cond.clone()
        };
    };
    let mut parts: Vec<Cond> = parts
        .iter()
        .map(|part| between(scope, part, behind_prime))
        .collect();
    let count = parts.len();
    parts.retain(|part| truth(part) != Some(true));
    if matches!(cond, Cond::All(_)) {
        return Cond::All(parts);
    } else if parts.len() == count {
        return Cond::Any(parts);
    }
    let lost = Cond::Any(parts);
    let vars = lost.vars();
    let unknowns = || vars.iter().copied().filter(|&var| Scope::is_unknown(var));
    if has_equation(&lost) || unknowns().count() > 1 || !vars.is_disjoint(&scope.continuous) {
        behind_prime.extend(unknowns());
    }
    constant(true)
}

/// The parts that a chain of shared unknowns links to `var`.
pub fn linked(parts: &[Part], var: Var) -> Vec<usize> {
    let (mut todo, mut seen, mut found) = (vec![var], BTreeSet::from([var]), BTreeSet::new());
    while let Some(var) = todo.pop() {
        for (index, part) in parts.iter().enumerate() {
            if part.vars.contains(&var) && found.insert(index) {
                let unknowns = part
                    .vars
                    .iter()
                    .copied()
                    .filter(|&var| Scope::is_unknown(var));
                todo.extend(unknowns.filter(|&var| seen.insert(var)));
            }
        }
    }
    found.into_iter().collect()
}
