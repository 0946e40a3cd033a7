//! Which uses of an angle's next value read it wrapped.
//!
//! After it, `Var::Next(axis)` is the value before it is wrapped, and occurs only in comparisons
//! that give it or bound it. Every other use names `Var::Wrapped(axis)`, the value within the range.

mod uses;

use std::collections::BTreeSet;

use self::uses::{Angle, Doubt, Fork, Place, Use};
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

/// A comparison that gives or bounds the value, or may.
struct Giver {
    forks: Vec<Fork>,
    used: Use,
    is_equation: bool,
    doubt: Option<Doubt>,
    vars: BTreeSet<Var>,
    span: Span,
}

fn rewrite(angle: &Angle, constraints: &[Cond]) -> Result<Vec<Cond>, Diagnostic> {
    let mut givers = Vec::new();
    let without_sure_ones = angle.map(constraints, &mut |atom, place: &Place, used| {
        let Cond::Compare(left, comparison, _) = atom else {
            return atom.clone();
        };
        let is_equation = *comparison == Comparison::Equal;
        if used != Use::Reads {
            givers.push(Giver {
                forks: place.forks.clone(),
                used,
                is_equation,
                doubt: angle.doubt(atom, place),
                vars: atom.vars(),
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
    let flows = (constraints.iter()).any(|cond| cond.vars().contains(&Var::Der(angle.axis)));
    let is_always_given = givers.iter().all(|giver| giver.used != Use::Either)
        || flows
        || is_empty(angle.model, &changed);
    if let Some(doubtful) = givers.iter().find(|giver| flows && giver.doubt.is_some()) {
        return Err(unclear(angle, doubtful));
    }
    let rivalry = Rivalry::new(angle, &givers, is_always_given);
    check_clear(angle, &givers, |one, other| rivalry.is_rival(one, other))?;
    let wrapped = |var| (var == Var::Next(angle.axis)).then(|| Expr::var(Var::Wrapped(angle.axis)));
    Ok(angle.map(constraints, &mut |atom, _, used| match used {
        Use::Reads => decide(atom, &wrapped),
        Use::Either if is_always_given => decide(atom, &wrapped),
        _ => atom.clone(),
    }))
}

/// Which comparisons may each be the one that gives the value.
struct Rivalry {
    axis: usize,
    is_always_given: bool,
    /// How many inequalities give it, and how many may. One only limits it, but two may give it.
    sure_bounds: usize,
    open_bounds: usize,
}

impl Rivalry {
    fn new(angle: &Angle, givers: &[Giver], is_always_given: bool) -> Self {
        let bounds = |used| {
            let is_bound = |giver: &&Giver| giver.used == used && !giver.is_equation;
            givers.iter().filter(is_bound).count()
        };
        Self {
            axis: angle.axis,
            is_always_given,
            sure_bounds: bounds(Use::Gives),
            open_bounds: bounds(Use::Either),
        }
    }

    /// Whether `other` may give the value, so that `one` would only read it.
    fn is_rival(&self, one: &Giver, other: &Giver) -> bool {
        let differ = || one.vars.symmetric_difference(&other.vars);
        let auxiliaries_differ = differ().any(|var| matches!(var, Var::Aux(_)));
        let nexts_differ = differ().any(|var| matches!(var, Var::Next(_)));
        let is_doubted = match (one.doubt, other.used) {
            (Some(Doubt::Decides), Use::Gives) => other.doubt != one.doubt,
            (Some(Doubt::Names), Use::Gives) => {
                other.is_equation || self.sure_bounds > 1 && auxiliaries_differ
            }
            (Some(Doubt::Names), Use::Either) => {
                one.used == Use::Gives && other.vars.contains(&Var::State(self.axis))
            }
            _ => false,
        };
        let may_give = other.used != Use::Either
            || other.is_equation
            || nexts_differ
            || self.open_bounds > 2 && auxiliaries_differ;
        is_doubted || !self.is_always_given && one.used == Use::Either && may_give
    }
}

/// A comparison that may give the value does so if no rival applies where it does.
fn check_clear(
    angle: &Angle,
    givers: &[Giver],
    is_rival: impl Fn(&Giver, &Giver) -> bool,
) -> Result<(), Diagnostic> {
    let mut pairs = 0;
    for one in givers {
        let others = givers.iter().filter(|other| !std::ptr::eq(one, *other));
        for other in others.filter(|other| is_rival(one, other)) {
            pairs += 1;
            if pairs > PAIRS || !are_apart(angle.model, &one.forks, &other.forks) {
                return Err(unclear(angle, one));
            }
        }
    }
    Ok(())
}

fn unclear(angle: &Angle, giver: &Giver) -> Diagnostic {
    let name = &angle.model.states[angle.axis].name;
    Diagnostic::new(format!(
        "it is unclear whether this comparison gives `{name}'` its value, before it is wrapped, or reads it wrapped"
    ))
    .at(giver.span)
    .help(format!("give the value as `{name}' = {name} + ...` in every case, and test it in a guard, left of `->`"))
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
