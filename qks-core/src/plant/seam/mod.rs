//! Which uses of an angle's next value read it wrapped.
//!
//! After it, `Var::Next(axis)` is the value before it is wrapped, and occurs only in comparisons
//! that give it or bound it. Every other use names `Var::Local(axis)`, the value within the range.

mod uses;

use self::uses::{Angle, Fork, Place, Use};
use super::decide::{constant, decide};
use super::lower::Lowering;
use super::project::{Case, Splitter, Stop};
use super::relation::Formula;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Model, Span, Var};

/// The most pairs of comparisons that are shown never to apply together.
const PAIRS: usize = 1 << 10;

pub fn constraints(model: &Model) -> Result<Vec<Cond>, Diagnostic> {
    let mut constraints = model.constraints.clone();
    for (axis, state) in model.states.iter().enumerate() {
        if state.real().is_some_and(|real| real.wrap) {
            constraints = rewrite(&Angle::new(model, axis), &constraints)?;
        }
    }
    Ok(constraints)
}

/// A comparison that gives the value, or may.
struct Giver {
    forks: Vec<Fork>,
    used: Use,
    is_equation: bool,
    /// Whether it names the present value too.
    is_change: bool,
    span: Span,
}

fn rewrite(angle: &Angle, constraints: &[Cond]) -> Result<Vec<Cond>, Diagnostic> {
    let mut givers = Vec::new();
    let without_sure_ones = angle.map(constraints, &mut |atom, place: &Place, used| {
        let Cond::Compare(left, comparison, _) = atom else {
            return atom.clone();
        };
        let is_equation = *comparison == Comparison::Equal;
        if matches!(used, Use::Gives | Use::Either) {
            let is_change = atom.vars().contains(&Var::State(angle.axis));
            let forks = place.forks.clone();
            givers.push(Giver {
                forks,
                used,
                is_equation,
                is_change,
                span: left.span,
            });
        }
        match used == Use::Gives && is_equation {
            true => constant(false),
            false => atom.clone(),
        }
    });
    let changed = (without_sure_ones.into_iter().zip(constraints)).filter(|(new, old)| new != *old);
    let changed: Vec<Cond> = changed.map(|(new, _)| new).collect();
    let has_der = |cond: &Cond| cond.vars().contains(&Var::Der(angle.axis));
    let is_always_given = givers.iter().all(|giver| giver.used == Use::Gives)
        || constraints.iter().any(has_der)
        || is_empty(angle.model, &changed);
    if !is_always_given {
        check_clear(angle, &givers)?;
    }
    let wrapped = |var| (var == Var::Next(angle.axis)).then(|| Expr::var(Var::Local(angle.axis)));
    Ok(angle.map(constraints, &mut |atom, _, used| match used {
        Use::Reads => decide(atom, &wrapped),
        Use::Either if is_always_given => decide(atom, &wrapped),
        _ => atom.clone(),
    }))
}

/// A comparison that may give the value does so if nothing else gives it wherever it applies.
fn check_clear(angle: &Angle, givers: &[Giver]) -> Result<(), Diagnostic> {
    let mut pairs = 0;
    for (index, one) in givers
        .iter()
        .enumerate()
        .filter(|(_, one)| one.used == Use::Either)
    {
        let is_rival = |(own, other): &(usize, &Giver)| {
            *own != index && (other.is_equation || other.used == Use::Gives && !one.is_change)
        };
        for (_, other) in givers.iter().enumerate().filter(is_rival) {
            pairs += 1;
            if pairs > PAIRS || !are_apart(angle.model, &one.forks, &other.forks) {
                let name = &angle.model.states[angle.axis].name;
                return Err(Diagnostic::new(format!(
                    "it is unclear whether this comparison gives `{name}'` its value, before it is wrapped, or reads it wrapped"
                ))
                .at(one.span)
                .help(format!("give the value as `{name}' = {name} + ...` in every case, and test it in a guard, left of `->`")));
            }
        }
    }
    Ok(())
}

/// Whether two places are never both asserted.
fn are_apart(model: &Model, one: &[Fork], other: &[Fork]) -> bool {
    let differ =
        |(a, b)| matches!((a, b), (&Fork::Choice(a, i), &Fork::Choice(b, j)) if a == b && i != j);
    let guard = |fork: &Fork| {
        if let Fork::Guard(guard) = fork {
            Some(guard.clone())
        } else {
            None
        }
    };
    let guards: Vec<Cond> = one.iter().chain(other).filter_map(guard).collect();
    one.iter().zip(other).any(differ) || is_empty(model, &guards)
}

/// Whether `conds` are shown to have no solution.
fn is_empty(model: &Model, conds: &[Cond]) -> bool {
    let mut lowering = Lowering::new(model, None);
    lowering.all(conds).is_ok_and(|formula| {
        let relation = lowering.relation(formula);
        let bounds = Formula::rows(relation.bound_rows(|_| true));
        let formula = Formula::All(vec![bounds, relation.formula.clone()]);
        let (splitter, whole) = (Splitter::new(&relation), Case::whole(relation.context()));
        let found = &mut |case| splitter.expand(case, &mut |_| Err(Stop::Done));
        splitter.split(&whole, &formula, found).is_ok()
    })
}
