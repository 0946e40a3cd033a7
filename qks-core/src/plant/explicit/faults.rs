//! What leaves it unclear how an auxiliary behaves within a period, and how to write it instead.

use std::collections::BTreeSet;

use super::parts::{Part, has_prime};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Span, Var};
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::algebra::alone;
use crate::plant::derivative::{Derivative, Guard};
use crate::plant::symbolic::{Mode, Scope, System, each_atom, isolate};

const AS_PARAMETER: &str = "declare a disturbance in [params], as in `d = [-0.1, 0.1]`";

fn is_aux(var: &Var) -> bool {
    matches!(var, Var::Aux(_))
}

/// The first side of a comparison that names `var`.
fn place<'a>(conds: impl IntoIterator<Item = &'a Cond>, var: Var) -> Span {
    let mut span = None;
    for cond in conds {
        cond.each_comparison(&mut |left, right| {
            let side = [left, right]
                .into_iter()
                .find(|side| side.vars().contains(&var));
            span = span.or(side.map(|side| side.span));
        });
    }
    span.unwrap_or_default()
}

fn tied(scope: &Scope, var: Var, span: Span) -> Diagnostic {
    let name = scope.model.name(var);
    Diagnostic::new(format!(
        "`{name}` is tied to a state that moves, so it is not constant for a period, but no equation without a prime determines it"
    ))
    .at(span)
    .help(format!("give it an equation, such as `{name} = x + d` or `{name} = d*x`, and {AS_PARAMETER}"))
}

pub fn unbounded(scope: &Scope, var: Var) -> Diagnostic {
    let name = scope.model.name(var);
    let fault = Diagnostic::new(format!(
        "a `der` depends on `{name}`, which nothing determines or bounds"
    ));
    let fault = if let Var::Aux(aux) = var {
        fault.at(scope.model.aux[aux].span)
    } else {
        fault
    };
    fault.help(format!(
        "add an equation for `{name}`, or give it a range if it is a disturbance"
    ))
}

/// No mode gives all the rates.
pub fn undetermined(
    scope: &Scope,
    parts: &[&Part],
    mode: &Mode,
    ders: &[Var],
    moving: &BTreeSet<Var>,
) -> Diagnostic {
    let free = |der: &Var| match mode.system.solved.get(der) {
        Some(solved) => solved.value.vars().intersection(moving).next().copied(),
        None => Some(*der),
    };
    let var = ders.iter().find_map(free).unwrap_or(ders[0]);
    let name = scope.model.name(var);
    Diagnostic::new(format!("no equation determines `{name}`"))
        .at(place(parts.iter().map(|part| &part.whole), var))
        .help(format!("write `{name} = ...`, without a prime. For a rate that is only known within bounds, {AS_PARAMETER}"))
}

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

/// Each equation must be solved, for a variable that the rule singles out.
pub fn check_modes(
    scope: &Scope,
    parts: &[&Part],
    modes: &[Mode],
    moving: &BTreeSet<Var>,
) -> Result<(), Diagnostic> {
    let is_held = |var: &Var| is_aux(var) && !moving.contains(var);
    for Mode { system, tests } in modes {
        if let Some(equation) = system.open.first() {
            let (_, vars) = equation
                .candidates(scope, &|_| true)
                .expect("it names an unknown");
            let name = scope.model.name(vars[0]);
            let cause = match isolate(&equation.value, vars[0]) {
                Some(_) => "its coefficient may be zero",
                None => "it is not linear in it",
            };
            return Err(Diagnostic::new(format!(
                "this equation cannot be solved for `{name}`: {cause}"
            ))
            .at(equation.span)
            .help(format!(
                "write it as `{name} = ...`, with `{name}` on that side only"
            )));
        }
        let rates = system
            .solved
            .iter()
            .filter(|(var, _)| !is_aux(var))
            .map(|(_, solved)| &solved.value);
        let read: BTreeSet<Var> = rates
            .chain(tests.iter().map(|test| &test.value))
            .flat_map(Expr::vars)
            .collect();
        for (&var, solved) in system.solved.iter().filter(|(_, solved)| solved.is_guess) {
            if let Some(&other) = solved
                .value
                .vars()
                .intersection(&read)
                .find(|var| is_held(var))
            {
                let [a, b] = [var, other].map(|var| scope.model.name(var));
                return Err(Diagnostic::new(format!(
                    "it is unclear whether this equation determines `{a}` or `{b}`; the other would be held for the period, as a disturbance"
                ))
                .at(solved.span)
                .help(format!("put the one that it determines alone on a side and declare it `\"real\"`, or {AS_PARAMETER}")));
            }
        }
        check_room(scope, system, &read.into_iter().filter(is_held).collect())?;
        for part in parts {
            if let Cond::Compare(left, Comparison::Less | Comparison::LessOrEqual, right) =
                &part.between
            {
                let vars = &system.apply(scope, left)?.vars() | &system.apply(scope, right)?.vars();
                if let Some(&var) = vars.iter().find(|var| is_held(var))
                    && modes.len() == 1
                    && !vars.is_disjoint(&scope.continuous)
                {
                    return Err(tied(scope, var, left.span));
                }
            }
        }
    }
    Ok(())
}

/// If an equation's range cannot take the whole swing of one of these variables, it is that range
/// which bounds the disturbance, and the other variable that follows the state.
pub fn check_room(scope: &Scope, system: &System, held: &BTreeSet<Var>) -> Result<(), Diagnostic> {
    for (&var, solved) in system.solved.iter().filter(|(var, _)| is_aux(var)) {
        let Some(range) = scope
            .bounds(var)
            .filter(|_| scope.names_continuous(&solved.value))
        else {
            continue;
        };
        for &other in solved
            .value
            .vars()
            .intersection(held)
            .filter(|var| is_aux(var))
        {
            let swing = |point: fn(Bounds) -> Rat| {
                let fixed = |own| {
                    Some(Expr::number(point(
                        scope.bounds(own).filter(|_| own != other)?,
                    )))
                };
                let (lo, hi) = scope.rough(&solved.value.substitute(&fixed));
                hi - lo
            };
            if swing(|bounds| bounds.lo)
                .min(swing(|bounds| bounds.hi))
                .max(swing(|bounds| bounds.middle()))
                >= to_f64(&range.width())
            {
                let [a, b] = [var, other].map(|var| scope.model.name(var));
                return Err(Diagnostic::new(format!(
                    "this equation determines `{a}`, whose range is too narrow for the values of the disturbance `{b}`"
                ))
                .at(solved.span)
                .help(format!("if `{a}` is the disturbance, declare `{b}` as `\"real\"`; if not, widen the range of `{a}`")));
            }
        }
    }
    Ok(())
}

/// Guards that choose no rate, and yet fail for some values of a disturbance, tie it to the state.
pub fn check_gaps(
    scope: &Scope,
    parts: &[&Part],
    gaps: &[Guard],
    modes: &[Mode],
) -> Result<(), Diagnostic> {
    let values = modes.iter().flat_map(|mode| mode.system.solved.values());
    let read: BTreeSet<Var> = values.flat_map(|solved| solved.value.vars()).collect();
    for gap in gaps {
        let vars: BTreeSet<Var> = gap.iter().flat_map(|test| test.value.vars()).collect();
        if let Some(&var) = vars.intersection(&read).find(|var| is_aux(var))
            && !vars.is_disjoint(&scope.continuous)
        {
            let guarded = parts.iter().map(|part| &part.whole);
            let guarded =
                guarded.filter(|cond| !matches!(cond, Cond::Compare(_, Comparison::Equal, _)));
            let span = Some(place(guarded, var)).filter(|span| span.end > span.start);
            return Err(tied(scope, var, span.unwrap_or(gap[0].value.span)));
        }
    }
    Ok(())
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
