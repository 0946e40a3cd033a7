//! Which comparisons read an angle's next value wrapped.
//!
//! Each must get the same answer in every case, and however a tie is broken. Otherwise the model is
//! refused.

use std::collections::{BTreeMap, BTreeSet};

use super::{is_flowing, with_wrapped_tests, wrapped};
use crate::algebra::{find, occurrences};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Function, Model, Node, Var};
use crate::plant::symbolic::{
    Case, Cases, Causality, Literal, Need, Nnf, Scope, Signs, Stance, causality, confines, linked,
};

/// The constraints, with `Var::Wrapped` wherever an angle's next value is read within its range.
/// `Var::Next` is the value before that.
pub fn wrapped_constraints(model: &Model) -> Result<Vec<Cond>, Diagnostic> {
    let (scope, mut constraints) = with_wrapped_tests(model);
    if scope.unclear.is_empty() {
        return Ok(constraints);
    }
    let conds = Nnf::each(&scope, &constraints)?;
    for (axis, state) in model.states.iter().enumerate() {
        let next = Var::Next(axis);
        if scope.unclear.contains(&next) {
            let reads = Angle::new(&scope, axis, linked(&conds, next)).reads();
            let reads = reads.map_err(|fault| fault.or_at(state.span))?;
            for cond in &mut constraints {
                *cond = cond.map(&mut |a, comparison, b, _| {
                    let is_wrapped = reads.get(&key([a, b], comparison)) == Some(&true);
                    wrapped([a, b], comparison, &|var| is_wrapped && var == next)
                });
            }
        }
    }
    Ok(constraints)
}

/// The same for a comparison and its negation, and whichever angles are wrapped in it.
type Key = ([Expr; 2], bool);

fn key(sides: [&Expr; 2], comparison: Comparison) -> Key {
    let unwrapped = |var| match var {
        Var::Wrapped(axis) => Some(Expr::var(Var::Next(axis))),
        _ => None,
    };
    let mut sides = sides.map(|side| side.substitute(&unwrapped));
    sides.sort();
    (sides, comparison == Comparison::Equal)
}

struct Angle<'a> {
    scope: &'a Scope<'a>,
    state: Var,
    next: Var,
    is_flowing: bool,
    conds: Vec<&'a Nnf>,
    /// Inequalities whose alternative names another unknown, so that they may be its guard.
    choosers: Vec<&'a Literal>,
}

impl<'a> Angle<'a> {
    fn new(scope: &'a Scope<'a>, axis: usize, conds: Vec<&'a Nnf>) -> Self {
        let next = Var::Next(axis);
        let mut choosers = Vec::new();
        conds
            .iter()
            .for_each(|cond| add_choosers(cond, next, false, &mut choosers));
        Self {
            scope,
            state: Var::State(axis),
            next,
            is_flowing: is_flowing(scope.model, next),
            conds,
            choosers,
        }
    }

    fn names_next(&self, literal: &Literal) -> bool {
        literal.vars().contains(&self.next)
    }

    /// Whether each comparison reads it wrapped. One that is left out does not.
    fn reads(&self) -> Result<BTreeMap<Key, bool>, Diagnostic> {
        let mut reads = BTreeMap::new();
        let uses = self.conds.iter().flat_map(|cond| cond.literals());
        if uses.filter(|it| self.names_next(it)).count() + usize::from(self.is_flowing) < 2 {
            return Ok(reads);
        }
        let (mut signs, mut cases) = (Signs::new(self.scope), Cases::new(self.conds.clone()));
        while let Some(case) = cases.next(&mut signs)? {
            let equations = case.equations(Stance::Denied);
            let need = |var| {
                case.need(self.scope, var)
                    .filter(|_| !is_flowing(self.scope.model, var))
            };
            let known = self.known(&equations, &need);
            let need = |var| need(var).filter(|_| !known.contains(&var));
            let whole = causality(&equations, &need);
            let surplus = whole.surplus();
            let givers = (0..equations.len()).filter(|&index| self.names_next(equations[index]));
            for giver in givers.map(Some).chain([None]) {
                self.scope.spend(case.literals.len())?;
                let reading = Reading {
                    angle: self,
                    case: &case,
                    equations: &equations,
                    need: &need,
                    causality: whole.leaning(self.next, |index| Some(index) == giver),
                };
                for literal in reading.uses() {
                    let answer = reading.is_wrapped(literal);
                    // Where the others give all that it names, it may yet be for another unknown elsewhere.
                    if answer == Some(false)
                        && surplus
                            .iter()
                            .any(|&it| std::ptr::eq(equations[it], literal))
                    {
                        continue;
                    }
                    let key = key(literal.sides.each_ref(), literal.test.comparison);
                    let is_agreed = |&answer: &bool| *reads.entry(key).or_insert(answer) == answer;
                    answer
                        .filter(is_agreed)
                        .ok_or_else(|| self.unclear(literal))?;
                }
            }
        }
        Ok(reads)
    }

    /// The unknowns that equations give one value without the angle.
    fn known(&self, equations: &[&Literal], need: &dyn Fn(Var) -> Option<Need>) -> BTreeSet<Var> {
        let is_apart = |it: &&Literal| !self.names_next(it);
        let apart = causality(
            &equations
                .iter()
                .copied()
                .filter(is_apart)
                .collect::<Vec<_>>(),
            need,
        );
        let is_known = |var: &Var| {
            apart
                .upstream(*var)
                .iter()
                .all(|&var| apart.source(var).is_some())
        };
        apart
            .determines
            .iter()
            .flatten()
            .copied()
            .filter(is_known)
            .collect()
    }

    /// Whether an auxiliary does no more than bound the angle.
    fn is_margin(&self, var: Var) -> bool {
        let mut literals = self.conds.iter().flat_map(|cond| cond.literals());
        literals.all(|literal| {
            let vars = literal.vars();
            let is_alone = vars
                .iter()
                .all(|&own| own == var || !Scope::is_unknown(own));
            !vars.contains(&var) || vars.contains(&self.next) || is_alone
        })
    }

    fn unclear(&self, literal: &Literal) -> Diagnostic {
        let name = self.scope.model.name(self.state);
        Diagnostic::new(format!(
            "it is unclear whether this comparison gives `{name}'` its value, before it is wrapped, or reads it wrapped"
        ))
        .at(literal.sides[0].span)
        .help(format!("give the value as `{name}' = {name} + ...` in every case, and test it in a guard, left of `->`"))
    }
}

fn add_choosers<'a>(cond: &'a Nnf, next: Var, is_chooser: bool, found: &mut Vec<&'a Literal>) {
    match cond {
        Nnf::Literal(it) => found.extend((is_chooser && !it.is_equation()).then_some(it)),
        Nnf::All(parts) => parts
            .iter()
            .for_each(|it| add_choosers(it, next, is_chooser, found)),
        Nnf::Any(parts) => {
            let is_other = |var: Var| var != next && Scope::is_unknown(var);
            let decides: Vec<bool> = parts
                .iter()
                .map(|it| it.vars().into_iter().any(is_other))
                .collect();
            let count = decides.iter().filter(|&&it| it).count();
            for (part, own) in parts.iter().zip(decides) {
                add_choosers(part, next, is_chooser || count > usize::from(own), found);
            }
        }
    }
}

/// One case, with one answer to what its equations determine.
struct Reading<'a> {
    angle: &'a Angle<'a>,
    case: &'a Case<'a>,
    equations: &'a [&'a Literal],
    need: &'a dyn Fn(Var) -> Option<Need>,
    causality: Causality,
}

impl<'a> Reading<'a> {
    fn uses(&self) -> impl Iterator<Item = &'a Literal> + Clone {
        self.case
            .stated(Stance::Asserted)
            .filter(|it| self.angle.names_next(it))
    }

    /// `None` if it is unclear.
    fn is_wrapped(&self, literal: &Literal) -> Option<bool> {
        let Self {
            angle, causality, ..
        } = self;
        let (vars, upstream) = (literal.vars(), causality.upstream(angle.next));
        let is_other = |var: &Var| *var != angle.next && (self.need)(*var).is_some();
        let others: BTreeSet<Var> = vars.iter().copied().filter(is_other).collect();
        let is_bounded = |var: &Var| (self.need)(*var) == Some(Need::BoundedAuxiliary);
        let is_margin = |var: &Var| is_bounded(var) && angle.is_margin(*var);
        let (is_change, is_subject) = (
            vars.contains(&angle.state),
            literal.subjects().contains(&angle.next),
        );
        let is_chooser = angle.choosers.iter().any(|&it| std::ptr::eq(it, literal));

        let index = self
            .equations
            .iter()
            .position(|&it| std::ptr::eq(it, literal));
        let target = index.and_then(|index| causality.determines[index]);
        let is_determined = angle.is_flowing || causality.source(angle.next).is_some();
        if target.map_or(!is_determined, |var| upstream.contains(&var)) {
            // It gives the value. But if the others do so too, it may be there for what else it names.
            let sources = upstream.iter().filter_map(|&var| causality.source(var));
            let is_step = sources
                .map(|it| self.equations[it])
                .any(|it| it.vars().contains(&angle.state));
            let rest = self
                .uses()
                .filter(|&it| !std::ptr::eq(it, literal) && it.vars().is_disjoint(&others));
            let is_free = |&var: &Var| {
                causality.source(var).is_none() && (self.need)(var) > Some(Need::BoundedNext)
            };
            let has_rival = confines(angle.scope, rest.clone(), angle.next)
                || is_determined && upstream.iter().any(is_free) && rest.count() > 0;
            let is_sure = is_subject && is_step || !is_chooser && others.iter().all(is_margin);
            return (is_sure || !has_rival).then_some(false);
        }
        let elsewhere = self
            .case
            .stated(Stance::Asserted)
            .filter(|it| !angle.names_next(it));
        let mut later = target.map_or(&others - &upstream, |var| [var].into());
        if !literal.is_equation() {
            // It is there for what nothing else limits, or for what such inequalities pin down.
            let is_limited = |var: Var| {
                angle.scope.bounds(var).is_some() || confines(angle.scope, elsewhere.clone(), var)
            };
            let is_open = |var: &Var| causality.source(*var).is_none() && !upstream.contains(var);
            let is_decided = |&var: &Var| {
                let is_pinned = !is_margin(&var) && confines(angle.scope, self.uses(), var);
                causality
                    .upstream(var)
                    .into_iter()
                    .filter(is_open)
                    .any(|open| is_pinned || !is_limited(open))
            };
            if later
                .iter()
                .any(|var| is_open(var) && !is_margin(var) && !is_decided(var))
            {
                return None;
            }
            later.retain(is_decided);
        }
        match (later.is_empty(), is_change) {
            (true, true) => (!is_chooser).then_some(false),
            (true, false) => Some(
                is_chooser || !literal.is_equation() && is_curved(&literal.test.value, angle.next),
            ),
            // An auxiliary may name the wrapped change, or give or bound the true one.
            (false, true) if later.iter().all(|var| matches!(var, Var::Aux(_))) => {
                let is_limited = |var: &Var| {
                    is_bounded(var)
                        || elsewhere
                            .clone()
                            .any(|it| !it.is_equation() && it.vars().contains(var))
                };
                match is_subject {
                    true => (!is_determined || later.iter().all(|&var| angle.is_margin(var)))
                        .then_some(false),
                    false => (!later.iter().any(is_limited)).then_some(true),
                }
            }
            (false, _) => Some(true),
        }
    }
}

/// Whether `var` is inside a power, or a function other than `abs`, `min` and `max`.
fn is_curved(expr: &Expr, var: Var) -> bool {
    let is_curve = |term: &Expr| match term.node() {
        Node::Call(Function::Abs, _) => false,
        Node::Call(..) | Node::Pow(..) | Node::Atan2(..) => occurrences(term, var) > 0,
        _ => false,
    };
    find(expr, &is_curve).is_some()
}
