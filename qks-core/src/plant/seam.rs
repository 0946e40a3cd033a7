//! Which uses of an angle's next value read it wrapped.
//!
//! After it, `Var::Next(axis)` is the value before it is wrapped, and occurs only in comparisons
//! that give it or bound it. Every other use names `Var::Local(axis)`, the value within the range.

use super::algebra::{alone, find};
use super::decide::{constant, decide};
use super::lower::Lowering;
use super::project::{Case, Splitter, Stop};
use super::relation::Formula;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Function, Model, Node, Var};

/// Where a comparison stands.
#[derive(Clone, Copy)]
struct Place {
    holds: bool,
    in_guard: bool,
    /// In an alternative, beside a choice of another next value or of an auxiliary.
    in_choice: bool,
}

/// What a comparison does with the next value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Gives,
    Bounds,
    Reads,
    /// It gives the value if nothing else does, and else reads it.
    Either,
}

pub fn constraints(model: &Model) -> Result<Vec<Cond>, Diagnostic> {
    let mut constraints = model.constraints.clone();
    for (axis, state) in model.states.iter().enumerate() {
        if state.real().is_some_and(|real| real.wrap) {
            constraints = Angle { model, axis }.rewrite(&constraints)?;
        }
    }
    Ok(constraints)
}

struct Angle<'a> {
    model: &'a Model,
    axis: usize,
}

impl Angle<'_> {
    fn rewrite(&self, constraints: &[Cond]) -> Result<Vec<Cond>, Diagnostic> {
        let (mut either, mut is_given) = (Vec::new(), false);
        let without_givers = self.map(constraints, &mut |atom, place, used| {
            either.extend((used == Use::Either).then(|| atom.clone()));
            is_given |= used == Use::Gives;
            if used == Use::Gives {
                constant(!place.holds)
            } else {
                atom.clone()
            }
        });
        let has_der = |cond: &Cond| cond.vars().contains(&Var::Der(self.axis));
        let always = !either.is_empty()
            && (constraints.iter().any(has_der)
                || is_given && self.is_empty(&without_givers, constraints));
        if !always {
            self.check_clear(&either, is_given)?;
        }
        let wrapped = |var| (var == Var::Next(self.axis)).then(|| Expr::var(Var::Local(self.axis)));
        Ok(self.map(constraints, &mut |atom, _, used| match used {
            Use::Reads => decide(atom, &wrapped),
            Use::Either if always => decide(atom, &wrapped),
            _ => atom.clone(),
        }))
    }

    /// Where nothing else always gives the value, these comparisons must all be there to give it.
    fn check_clear(&self, either: &[Cond], is_given: bool) -> Result<(), Diagnostic> {
        let sides = |atom: &Cond| match atom {
            Cond::Compare(left, comparison, right) => ([left.clone(), right.clone()], *comparison),
            _ => unreachable!("only comparisons use a value"),
        };
        let is_equation = |atom: &&Cond| sides(atom).1 == Comparison::Equal;
        let equations = either.iter().filter(is_equation).count();
        let is_clear = match equations {
            0 => !is_given,
            _ => equations == 1 && either.len() == 1,
        };
        let Some(first) = either.first().filter(|_| !is_clear) else {
            return Ok(());
        };
        let name = &self.model.states[self.axis].name;
        Err(Diagnostic::new(format!(
            "it is unclear whether this comparison gives `{name}'` its value, before it is wrapped, or reads it wrapped"
        ))
        .at(sides(first).0[0].span)
        .help(format!("give the value as `{name}' = {name} + ...` in every case, and test it in a guard, left of `->`")))
    }

    /// Whether the constraints that `changed` differs in are shown to have no solution.
    fn is_empty(&self, changed: &[Cond], constraints: &[Cond]) -> bool {
        let differing = changed.iter().zip(constraints).filter(|(a, b)| a != b);
        let conds: Vec<Cond> = differing.map(|(cond, _)| cond.clone()).collect();
        let mut lowering = Lowering::new(self.model, None);
        lowering.all(&conds).is_ok_and(|formula| {
            let relation = lowering.relation(formula);
            let bounds = Formula::rows(relation.bound_rows(|_| true));
            let formula = Formula::All(vec![bounds, relation.formula.clone()]);
            let (splitter, whole) = (Splitter::new(&relation), Case::whole(relation.context()));
            let found = &mut |case| splitter.expand(case, &mut |_| Err(Stop::Done));
            splitter.split(&whole, &formula, found).is_ok()
        })
    }

    /// Replaces each comparison that names the next value.
    fn map(&self, constraints: &[Cond], f: &mut dyn FnMut(&Cond, Place, Use) -> Cond) -> Vec<Cond> {
        let top = Place {
            holds: true,
            in_guard: false,
            in_choice: false,
        };
        let mut one = |constraint: &Cond| {
            let mut seen = std::collections::HashSet::new();
            self.walk(constraint, top, &mut |atom, place| {
                seen.insert((atom.clone(), place.holds));
                atom.clone()
            });
            self.walk(constraint, top, &mut |atom, place| {
                let is_test = place.in_guard || seen.contains(&(atom.clone(), !place.holds));
                f(
                    atom,
                    place,
                    if is_test {
                        Use::Reads
                    } else {
                        self.used(atom, place)
                    },
                )
            })
        };
        constraints.iter().map(&mut one).collect()
    }

    fn walk(&self, cond: &Cond, mut place: Place, f: &mut dyn FnMut(&Cond, Place) -> Cond) -> Cond {
        let vars = cond.vars();
        if !vars.contains(&Var::Next(self.axis)) {
            return cond.clone();
        }
        let is_choice = match cond {
            Cond::All(_) => !place.holds,
            Cond::Any(_) | Cond::Implies(..) => place.holds,
            _ => false,
        };
        place.in_choice |= is_choice && vars.iter().any(|&var| self.is_other(var));
        let negated = Place {
            holds: !place.holds,
            ..place
        };
        let mut each =
            |parts: &[Cond]| parts.iter().map(|part| self.walk(part, place, f)).collect();
        match cond {
            Cond::All(parts) => Cond::All(each(parts)),
            Cond::Any(parts) => Cond::Any(each(parts)),
            Cond::Compare(..) => f(cond, place),
            Cond::Not(inner) => Cond::Not(Box::new(self.walk(inner, negated, f))),
            Cond::Implies(guard, body) => Cond::Implies(
                Box::new(self.walk(
                    guard,
                    Place {
                        in_guard: true,
                        ..negated
                    },
                    f,
                )),
                Box::new(self.walk(body, place, f)),
            ),
        }
    }

    fn is_other(&self, var: Var) -> bool {
        matches!(var, Var::Next(_) | Var::Aux(_) | Var::Der(_)) && var != Var::Next(self.axis)
    }

    /// The use in a comparison that is asserted.
    fn used(&self, atom: &Cond, place: Place) -> Use {
        let Cond::Compare(left, comparison, right) = atom else {
            unreachable!("only comparisons use a value")
        };
        let (next, vars, sides) = (
            Var::Next(self.axis),
            atom.vars(),
            [alone(left), alone(right)],
        );
        let is_equation = *comparison == Comparison::Equal;
        let (is_subject, is_change) = (
            sides.contains(&Some(next)),
            vars.contains(&Var::State(self.axis)),
        );
        let other_subject = sides.into_iter().flatten().find(|&var| self.is_other(var));
        let other_next = (vars.iter()).any(|&var| matches!(var, Var::Next(_)) && var != next);
        let is_smooth = |term: &Expr| {
            let is_kink = matches!(term.node(), Node::Call(Function::Abs, _));
            matches!(
                term.node(),
                Node::Call(..) | Node::Pow(..) | Node::Atan2(..)
            ) && !is_kink
                && term.vars().contains(&next)
        };
        match other_subject {
            _ if is_equation && !place.holds => Use::Reads,
            _ if is_subject && is_change => Use::Gives,
            Some(Var::Next(_) | Var::Der(_)) if !is_subject => Use::Reads,
            Some(_) if !is_equation && is_change => Use::Gives,
            Some(_) => Use::Either,
            None if other_next => Use::Either,
            None if is_change => Use::Gives,
            None if [left, right]
                .into_iter()
                .any(|side| find(side, &is_smooth).is_some()) =>
            {
                Use::Either
            }
            None if is_equation && (is_subject || !vars.iter().any(|&var| self.is_other(var))) => {
                Use::Gives
            }
            None if is_equation || place.in_choice => Use::Either,
            None => Use::Bounds,
        }
    }
}
