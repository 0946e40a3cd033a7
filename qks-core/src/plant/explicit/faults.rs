//! What leaves it unclear how an unknown behaves within a period, and how to write it instead.

use std::collections::BTreeSet;

use super::clauses::is_aux;
use super::subsystem::Subsystem;
use crate::algebra::isolate;
use crate::error::Diagnostic;
use crate::model::{Expr, Span, Var};
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::symbolic::{Mode, Nnf, Scope, System};

const AS_PARAMETER: &str =
    "declare a disturbance in [params], as in `d = { range = [-0.1, 0.1], held = false }`";

/// The first side of a comparison that names `var`, or any variable.
pub fn place(conds: &[&Nnf], var: Option<Var>) -> Span {
    let mut sides = conds
        .iter()
        .flat_map(|cond| cond.literals())
        .flat_map(|it| &it.sides);
    let side = sides.find(|side| {
        side.vars()
            .into_iter()
            .any(|own| var.is_none_or(|var| var == own))
    });
    side.map(|side| side.span).unwrap_or_default()
}

pub fn tied(scope: &Scope, var: Var, span: Span) -> Diagnostic {
    let name = scope.model.name(var);
    Diagnostic::new(format!(
        "`{name}` is tied to a state that moves, so it is not constant for a period, but no equation without a prime determines it"
    ))
    .at(span)
    .help(format!("give it an equation, such as `{name} = x + d` or `{name} = d*x`, and {AS_PARAMETER}"))
}

pub fn behind_prime(scope: &Scope, var: Var, span: Span) -> Diagnostic {
    let name = scope.model.name(var);
    Diagnostic::new(format!(
        "no equation determines `{name}` within the period: it depends on a next value that the action does not fix"
    ))
    .at(span)
    .help(format!("write `{name} = ...` without a prime. In a guard, put the condition that decides the next value"))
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

/// The `open` modes leave a rate free. That is a fault if it `is_everywhere`, or if the missing
/// equation has a prime.
pub fn check_determined(
    subsystem: &Subsystem,
    open: &[Mode],
    is_everywhere: bool,
) -> Result<(), Diagnostic> {
    let Subsystem {
        scope,
        clauses,
        ders,
        moving,
        ..
    } = subsystem;
    for mode in open {
        let free = ders.iter().flat_map(|&der| mode.system.value(der).vars());
        let var = free
            .into_iter()
            .find(|var| moving.contains(var))
            .unwrap_or(ders[0]);
        let is_lost = |&clause: &usize| {
            let mut literals = clauses.whole[clause].literals().into_iter();
            !clauses.between[clause].vars().contains(&var)
                && literals.any(|it| it.is_equation() && it.vars().contains(&var))
        };
        if let Some(clause) = (0..clauses.whole.len())
            .find(is_lost)
            .filter(|_| is_everywhere || !is_aux(&var))
        {
            return Err(behind_prime(
                scope,
                var,
                place(&[&clauses.whole[clause]], Some(var)),
            ));
        } else if is_everywhere {
            let name = scope.model.name(var);
            return Err(Diagnostic::new(format!("no equation determines `{name}`"))
                .at(place(&clauses.whole.iter().collect::<Vec<_>>(), Some(var)))
                .help(format!("write `{name} = ...`, without a prime. For a rate that is only known within bounds, {AS_PARAMETER}")));
        }
    }
    Ok(())
}

/// Each equation of the laws must be solved, for an unknown that the rule singles out.
pub fn check_solved(subsystem: &Subsystem) -> Result<(), Diagnostic> {
    let (scope, disturbances) = (subsystem.scope, subsystem.disturbances());
    for Mode { system, .. } in &subsystem.modes {
        if let Some(equation) = system.open.first() {
            let var = equation.candidates(scope, &|_| true)[0];
            let name = scope.model.name(var);
            let cause = match isolate(&equation.value, var) {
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
        for (&var, solved) in system.solved.iter().filter(|it| system.ties.contains(it.0)) {
            let vars = solved.value.vars();
            let is_rival =
                |other: &&Var| scope.bounds(**other).is_some() == scope.bounds(var).is_some();
            let moves = subsystem.modes.len() > 1
                || vars
                    .iter()
                    .any(|&own| scope.varies(own) || subsystem.moving.contains(&own));
            if let Some(&other) = vars
                .intersection(&disturbances)
                .find(is_rival)
                .filter(|_| moves)
            {
                let [a, b] = [var, other].map(|var| scope.model.name(var));
                return Err(Diagnostic::new(format!(
                    "it is unclear whether this equation determines `{a}` or `{b}`; the other would be held for the period, as a disturbance"
                ))
                .at(solved.span)
                .help(format!("put the one that it determines alone on a side and declare it `\"real\"`, or {AS_PARAMETER}")));
            }
        }
        check_room(scope, system, &disturbances)?;
    }
    Ok(())
}

/// If an equation's range cannot take the whole swing of a disturbance, it is that range which
/// bounds the disturbance, and the other variable that follows the state.
fn check_room(
    scope: &Scope,
    system: &System,
    disturbances: &BTreeSet<Var>,
) -> Result<(), Diagnostic> {
    for (&var, solved) in system.solved.iter().filter(|(var, _)| is_aux(var)) {
        let Some(range) = scope
            .bounds(var)
            .filter(|_| scope.names_continuous(&solved.value))
        else {
            continue;
        };
        for &other in solved.value.vars().intersection(disturbances) {
            let swing = |point: fn(Bounds) -> Rat| {
                let fixed = |own| {
                    Some(Expr::number(point(
                        scope.bounds(own).filter(|_| own != other)?,
                    )))
                };
                scope
                    .range(&solved.value.substitute(&fixed))
                    .map_or(f64::INFINITY, |it| to_f64(&it.width()))
            };
            if swing(|it| it.lo)
                .min(swing(|it| it.hi))
                .max(swing(|it| it.middle()))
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
