//! The next value of a state that wraps.
//!
//! The comparisons that give it its value, or only bound it, read it before it is wrapped. A guard, a
//! `!=`, and a comparison that is there for another unknown read what the next sample will.

mod case;
mod uses;

use std::cell::LazyCell;

use qks_core::internals::{Aux, Comparison, Cond, Expr, Model, Node, Rat, Var};

use super::layout::Layout;
use crate::rewrite::{each_comparison, substitute};
use case::Case;
use uses::Use;

/// A value that is below a whole turn by less than this share of it counts as that turn.
const ROUNDING: u64 = 1_000_000_000_000;

/// The same plant, with an auxiliary variable for each wrapped value that it uses.
pub fn with_wrapped_uses(model: &Model) -> Model {
    let (mut plant, layout) = (model.clone(), Layout::new(model));
    let uses = LazyCell::new(|| Use::all(model, &layout));
    let cases = LazyCell::new(|| Case::all(model, &layout, &uses));
    let wraps = |state: &usize| model.states[*state].real().is_some_and(|real| real.wrap);
    for state in (0..model.states.len()).filter(wraps) {
        let (next, rest) = (Var::Next(state), Var::Aux(plant.aux.len()));
        let lowest = Expr::number(model.states[state].bounds().lo);
        let wrapped = Expr::new(Node::Max(Expr::var(rest), lowest), model.states[state].span);
        let own = &mut plant.constraints[..model.constraints.len()];
        let mut places = uses.iter().enumerate();
        for constraint in own.iter_mut() {
            each_comparison(constraint, &mut |comparison| {
                let place = places.next().filter(|own| own.1.unknowns.contains(&next));
                if place.is_some_and(|(at, _)| reads_wrapped(&uses, &cases, at, state)) {
                    substitute(comparison, &|var| (var == next).then(|| wrapped.clone()));
                }
            });
        }
        if own.iter().any(|cond| cond.vars().contains(&rest)) {
            define(&mut plant, state);
        }
    }
    plant
}

/// Whether the comparison at one place reads the next value of `state` wrapped.
fn reads_wrapped(uses: &[Use], cases: &[Case], at: usize, state: usize) -> bool {
    let (own, next) = (&uses[at], Var::Next(state));
    let others = |vars: &[Var]| Vec::from_iter(vars.iter().copied().filter(|&var| var != next));
    // It may decide on another unknown, by choosing among alternatives.
    let selects = |own: &Use| !others(&own.neighbours).is_empty();
    let seen = cases.iter().filter(|case| case.members.contains(&at));
    if own.is_test {
        return true;
    } else if own.is_equation() {
        let paired = seen.filter_map(|case| case.pairs[at]);
        if let Some(is_other) = paired.map(|var| var != next).min() {
            return is_other;
        }
        // It was never seen to determine anything.
        let is_given = |case: &Case| {
            let gives = |at: usize| case.pairs[at] == Some(next);
            case.is_determined(next)
                && (0..uses.len()).all(|at| !gives(at) || uses[at].is_unconditional)
        };
        return match !cases.is_empty() && cases.iter().all(is_given) {
            true => selects(own) || own.unknowns.len() > 1,
            false => !own.subjects.contains(&next) && !own.subjects.is_empty(),
        };
    }
    let is_for_another = |case: &Case| {
        let upstream = case.upstream(next);
        let names_next = |own: &Use| own.unknowns.contains(&next);
        let is_limited = |var| case.has_range(var) || case.is_bounded(var, &|own| !names_next(own));
        // It is there for what nothing else limits, or for what it pins down and others read.
        let is_decided = |var: Var| {
            let reads = |own: &Use| own.unknowns.contains(&var) && own.unknowns.len() > 1;
            let is_pinned = case.is_bounded(var, &names_next)
                && uses.iter().any(|own| reads(own) && !names_next(own));
            let is_open = |var: &Var| !case.is_determined(*var) && !upstream.contains(var);
            let mut open = case.upstream(var).into_iter().filter(is_open);
            open.any(|open| is_pinned || !is_limited(open))
        };
        let serves = |own: &Use| {
            let is_curved = own.curved.contains(&next) && case.is_determined(next);
            selects(own) || is_curved || others(&own.unknowns).into_iter().any(is_decided)
        };
        serves(own) && (case.is_determined(next) || case.is_bounded(next, &|own| !serves(own)))
    };
    let in_seen = seen.map(is_for_another).min();
    (in_seen.or_else(|| cases.iter().map(is_for_another).min())).unwrap_or(false)
}

/// Adds what is left after whole turns, and their count, as the next two auxiliary variables.
fn define(plant: &mut Model, state: usize) {
    let (variable, first) = (&plant.states[state], plant.aux.len());
    let (range, span) = (variable.bounds(), variable.span);
    plant.aux.extend([false, true].map(|integer| Aux {
        name: String::new(),
        span,
        integer,
        bounds: None,
    }));
    let [rest, turns] = [first, first + 1].map(|at| Expr::var(Var::Aux(at)));
    let whole = Expr::new(Node::Mul(Expr::number(range.width()), turns), span);
    let sum = Expr::new(Node::Sum(vec![rest.clone(), whole]), span);
    // The turns overlap a little, so that no rounding falls between two of them. A value that is
    // kept below the seam lies two margins below it, and must not be in the overlap.
    let margin = range.magnitude() / Rat::from(ROUNDING);
    let overlap = &margin / Rat::from(4);
    let [lo, hi] = [range.lo - &margin - &overlap, range.hi - &margin + &overlap].map(Expr::number);
    plant.constraints.extend([
        Cond::Compare(Expr::var(Var::Next(state)), Comparison::Equal, sum),
        Cond::Compare(lo, Comparison::LessOrEqual, rest.clone()),
        Cond::Compare(rest, Comparison::LessOrEqual, hi),
    ]);
}
