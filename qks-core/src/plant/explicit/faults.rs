//! What leaves it unclear how an auxiliary behaves within a period, and how to write it instead.

use std::collections::BTreeSet;

use super::parts::Part;
use crate::algebra::isolate;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Span, Var};
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::derivative::Guard;
use crate::plant::symbolic::{Mode, Scope, System};

const AS_PARAMETER: &str = "declare a disturbance in [params], as in `d = [-0.1, 0.1]`";

pub fn is_aux(var: &Var) -> bool {
    matches!(var, Var::Aux(_))
}

/// The first side of a comparison that names `var`.
pub fn place<'a>(conds: impl IntoIterator<Item = &'a Cond>, var: Var) -> Span {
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

pub fn tied(scope: &Scope, var: Var, span: Span) -> Diagnostic {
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
