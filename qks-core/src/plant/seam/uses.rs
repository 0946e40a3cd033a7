//! What each comparison does with the next value of one angle, as far as its own form tells.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::algebra::{alone, find};
use crate::model::{Comparison, Cond, Expr, Function, Model, Node, Var};
use crate::plant::decide::conjuncts;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// It gives the value, or bounds its change.
    Gives,
    Bounds,
    Reads,
    /// It gives the value if nothing else does, and else reads it.
    Either,
}

/// Why a comparison of the change, which gives or bounds it, might be meant to read it instead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// It may be there to decide another variable, as `down -> t' < t` may.
    Decides,
    /// It may be there to give an auxiliary its value, as `a = t' - t` may.
    Names,
}

/// One step on the way to a comparison.
#[derive(Clone)]
pub enum Fork {
    Guard(Cond),
    /// Which disjunction, and which of its alternatives.
    Choice(*const Cond, usize),
}

/// Where a comparison stands.
#[derive(Clone)]
pub struct Place {
    pub holds: bool,
    pub forks: Vec<Fork>,
    in_guard: bool,
    /// In an alternative, beside a choice of another next value or of an auxiliary.
    in_choice: bool,
}

pub struct Angle<'a> {
    pub model: &'a Model,
    pub axis: usize,
    /// How many comparisons name each variable.
    mentions: BTreeMap<Var, usize>,
    known: BTreeSet<Var>,
    /// The unknowns that some comparison names without any other.
    limited: BTreeSet<Var>,
}

impl<'a> Angle<'a> {
    pub fn new(model: &'a Model, axis: usize) -> Self {
        let (mut mentions, mut limited) = (BTreeMap::new(), BTreeSet::new());
        for constraint in &model.constraints {
            constraint.each_comparison(&mut |left, right| {
                let mut vars = &left.vars() | &right.vars();
                for &var in &vars {
                    *mentions.entry(var).or_default() += 1;
                }
                vars.retain(|&var| is_unknown(var));
                limited.extend(vars.first().filter(|_| vars.len() == 1));
            });
        }
        Self {
            model,
            axis,
            mentions,
            known: known(model, axis),
            limited,
        }
    }

    /// Replaces each comparison that names the next value.
    pub fn map(
        &self,
        constraints: &[Cond],
        f: &mut dyn FnMut(&Cond, &Place, Use) -> Cond,
    ) -> Vec<Cond> {
        let top = Place {
            holds: true,
            forks: Vec::new(),
            in_guard: false,
            in_choice: false,
        };
        let mut one = |constraint: &Cond| {
            let mut seen = HashSet::new();
            self.walk(constraint, top.clone(), &mut |atom, place| {
                seen.insert((atom.clone(), place.holds));
                atom.clone()
            });
            self.walk(constraint, top.clone(), &mut |atom, place| {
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

    fn walk(
        &self,
        cond: &Cond,
        mut place: Place,
        f: &mut dyn FnMut(&Cond, &Place) -> Cond,
    ) -> Cond {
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
        let after = |fork: Fork| {
            let mut place = place.clone();
            place.forks.extend(is_choice.then_some(fork));
            place
        };
        let negated = || Place {
            holds: !place.holds,
            ..place.clone()
        };
        let mut each = |parts: &[Cond]| {
            let part = |(index, part)| self.walk(part, after(Fork::Choice(cond, index)), f);
            parts.iter().enumerate().map(part).collect()
        };
        match cond {
            Cond::All(parts) => Cond::All(each(parts)),
            Cond::Any(parts) => Cond::Any(each(parts)),
            Cond::Compare(..) => f(cond, &place),
            Cond::Not(inner) => Cond::Not(Box::new(self.walk(inner, negated(), f))),
            Cond::Implies(guard, body) => Cond::Implies(
                Box::new(self.walk(
                    guard,
                    Place {
                        in_guard: true,
                        ..negated()
                    },
                    f,
                )),
                Box::new(self.walk(body, after(Fork::Guard((**guard).clone())), f)),
            ),
        }
    }

    fn is_other(&self, var: Var) -> bool {
        is_unknown(var) && var != Var::Next(self.axis)
    }

    /// Only for a comparison that gives the value, or may.
    pub fn doubt(&self, atom: &Cond, place: &Place) -> Option<Doubt> {
        let Cond::Compare(left, comparison, right) = atom else {
            return None;
        };
        let (next, vars) = (Var::Next(self.axis), atom.vars());
        let is_subject = [left, right].map(alone).contains(&Some(next));
        let is_limited = |&var: &Var| {
            matches!(var, Var::Aux(_))
                && !self.known.contains(&var)
                && (self.model.bounds(var).is_some() || self.limited.contains(&var))
        };
        if !vars.contains(&Var::State(self.axis)) {
            None
        } else if place.in_choice && *comparison != Comparison::Equal {
            Some(Doubt::Decides)
        } else {
            (!is_subject && vars.iter().any(is_limited)).then_some(Doubt::Names)
        }
    }

    /// The use in a comparison that is asserted.
    fn used(&self, atom: &Cond, place: &Place) -> Use {
        let Cond::Compare(left, comparison, right) = atom else {
            unreachable!("only comparisons use a value")
        };
        let (next, vars) = (Var::Next(self.axis), atom.vars());
        let is_equation = *comparison == Comparison::Equal;
        let is_subject = [left, right]
            .into_iter()
            .any(|side| alone(side) == Some(next));
        let is_change = vars.contains(&Var::State(self.axis));
        let open = || {
            vars.iter()
                .filter(|var| self.is_other(**var) && !self.known.contains(var))
        };
        // A next value that has no other constraint needs this one.
        let is_for_another = open().any(|var| {
            !matches!(var, Var::Aux(_)) && self.mentions[var] == 1 && self.mentions[&next] > 1
        });
        let is_smooth = |term: &Expr| match term.node() {
            Node::Call(Function::Abs, _) => false,
            Node::Call(..) | Node::Pow(..) | Node::Atan2(..) => term.vars().contains(&next),
            _ => false,
        };
        let is_in_term = [left, right]
            .into_iter()
            .any(|side| find(side, &is_smooth).is_some());
        let is_disturbed = open().all(|&var| self.model.bounds(var).is_some());
        if is_equation && !place.holds || is_for_another {
            Use::Reads
        } else if is_change && (is_subject || is_disturbed) {
            Use::Gives
        } else if open().next().is_some() || is_in_term || !is_equation && place.in_choice {
            Use::Either
        } else if is_equation {
            Use::Gives
        } else {
            Use::Bounds
        }
    }
}

/// The next values and auxiliaries that have a value whatever the angle's next value is.
fn known(model: &Model, axis: usize) -> BTreeSet<Var> {
    let mut all = Vec::new();
    model
        .constraints
        .iter()
        .for_each(|cond| conjuncts(cond.clone(), &mut all));
    let vars = all.iter().flat_map(Cond::vars);
    let flowing = vars.filter_map(|var| {
        if let Var::Der(own) = var {
            Some(Var::Next(own))
        } else {
            None
        }
    });
    let mut known: BTreeSet<Var> = flowing.collect();
    all.retain(|cond| matches!(cond, Cond::Compare(_, Comparison::Equal, _)));
    let mut equations: Vec<BTreeSet<Var>> = all.iter().map(Cond::vars).collect();
    equations.retain(|vars| !vars.contains(&Var::Next(axis)));
    loop {
        let sole = |vars: &BTreeSet<Var>| {
            let mut open = vars
                .iter()
                .filter(|var| is_unknown(**var) && !known.contains(var));
            open.next().copied().filter(|_| open.next().is_none())
        };
        let found: Vec<Var> = equations.iter().filter_map(sole).collect();
        if found.is_empty() {
            return known;
        }
        known.extend(found);
    }
}

fn is_unknown(var: Var) -> bool {
    matches!(var, Var::Next(_) | Var::Aux(_) | Var::Der(_))
}
