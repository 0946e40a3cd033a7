//! A comparison with a prime holds only at the samples, so no rate may rest on one.

use std::collections::BTreeSet;

use super::faults::{is_aux, place, tied};
use super::parts::{Part, has_prime};
use crate::algebra::alone;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Var};
use crate::plant::derivative::Derivative;
use crate::plant::symbolic::{Mode, Scope, each_atom};

pub fn only_beside_primes(scope: &Scope, parts: &[Part], der: Var) -> Diagnostic {
    let name = scope.model.name(der);
    Diagnostic::new(format!(
        "no equation determines `{name}`: one with a prime holds only at the samples"
    ))
    .at(place(parts.iter().map(|part| &part.whole), der))
    .help(format!(
        "write `{name} = ...` without a prime, for every action"
    ))
}

/// A rate must not depend on what only a guard on a next value ties down.
pub fn check_behind_prime(
    scope: &Scope,
    parts: &[&Part],
    mode: &Mode,
    ders: &[Var],
) -> Result<(), Diagnostic> {
    let free = |der: &Var| {
        mode.system
            .solved
            .get(der)
            .map_or(BTreeSet::from([*der]), |solved| solved.value.vars())
    };
    let free: BTreeSet<Var> = ders.iter().flat_map(free).collect();
    for part in parts {
        let moved = |var: &&Var| {
            mode.system
                .solved
                .get(var)
                .map_or(free.contains(var), |solved| {
                    solved
                        .value
                        .vars()
                        .iter()
                        .any(|var| is_aux(var) && free.contains(var))
                })
        };
        if let Some(&var) = part.behind_prime.iter().find(moved) {
            let name = scope.model.name(var);
            return Err(Diagnostic::new(format!(
                "`{name}` depends on a next value that the action does not fix, but that is known only at the end of the period"
            ))
            .at(place([&part.whole], var))
            .help("put the condition that decides the next value in the guard, in place of the prime"));
        }
    }
    Ok(())
}

/// A comparison with a prime that names a disturbance and a continuous state must be there to give
/// a stepped state its next value. Otherwise it would freeze an auxiliary that is meant to move.
pub fn check_primes(
    scope: &Scope,
    parts: &[Part],
    derivative: &Derivative,
    moving: &BTreeSet<Var>,
) -> Result<(), Diagnostic> {
    let (mut fault, mut bounded) = (None, BTreeSet::new());
    for part in parts {
        each_atom(&part.whole, &mut |atom| {
            let (Cond::Compare(left, comparison, right), true) = (atom, has_prime(atom)) else {
                return;
            };
            let (vars, sides) = (atom.vars(), [alone(left), alone(right)]);
            let held = vars
                .iter()
                .find(|var| is_aux(var) && derivative.held.contains_key(var));
            let Some(&held) = held.filter(|_| !vars.is_disjoint(moving)) else {
                return;
            };
            let is_stepped = |&var: &Var| match var {
                Var::Next(axis) if !scope.continuous.contains(&Var::State(axis)) => {
                    let may_give = sides.contains(&Some(var))
                        || !(scope.model.is_discrete(var) || sides.contains(&Some(held)));
                    may_give && !is_given_elsewhere(scope, parts, (part, atom), var)
                }
                _ => false,
            };
            // One inequality only narrows a disturbance. Two may be an equation.
            if !vars.iter().any(is_stepped)
                && (*comparison == Comparison::Equal || !bounded.insert(held))
            {
                fault.get_or_insert_with(|| tied(scope, held, left.span));
            }
        });
    }
    fault.map_or(Ok(()), Err)
}

/// Whether another equation gives this next value where the comparison `own` applies.
fn is_given_elsewhere(scope: &Scope, parts: &[Part], own: (&Part, &Cond), next: Var) -> bool {
    let gives = |atom: &Cond| {
        let Cond::Compare(left, Comparison::Equal, right) = atom else {
            return false;
        };
        let is_disturbance = |var: Var| {
            is_aux(&var)
                && scope.bounds(var).is_some()
                && ![left, right].map(alone).contains(&Some(var))
        };
        let mut vars = atom.vars();
        vars.remove(&next)
            && (vars.into_iter()).all(|var| !Scope::is_unknown(var) || is_disturbance(var))
    };
    parts.iter().any(|other| {
        let mut found = false;
        each_atom(&other.whole, &mut |atom| {
            let is_unguarded = *atom == other.whole || *own.1 == own.0.whole;
            found |= atom != own.1 && is_unguarded && gives(atom);
        });
        found
    })
}
