//! The constraints that decide the rates during a period, as laws and limits.
//!
//! The others, such as a forbidden action or the step of a counter, apply at the sample alone.

use std::collections::BTreeSet;

use qks_core::internals::{Comparison, Cond, Expr, Model, Node, Var};

use super::primes::{Primes, is_about_next, is_constant};
use crate::rewrite::substitute;

/// Whether a variable may have to be solved for at each instant.
pub fn is_unknown(var: &Var) -> bool {
    matches!(var, Var::Der(_) | Var::Aux(_))
}

/// The clauses on which the derivatives depend.
pub struct Clauses {
    /// They hold at every instant.
    pub laws: Vec<Cond>,
    /// They only choose among the solutions of the laws.
    pub limits: Vec<Cond>,
}

impl Clauses {
    pub fn new(model: &Model) -> Self {
        let mut clauses: Vec<Cond> = model.constraints.iter().flat_map(clauses).collect();
        clauses.retain(|clause| !is_about_next(clause));
        let primes = Primes::new(model, &clauses);
        clauses.iter_mut().for_each(|clause| primes.forget(clause));
        clauses.retain(|clause| !is_constant(clause, true));
        spell_out_aliases(model, &mut clauses);
        let rates = (0..model.states.len()).map(Var::Der).collect();
        let needed = linked(rates, clauses.iter().map(unknowns).collect());
        clauses.retain(|clause| !unknowns(clause).is_disjoint(&needed));

        let modes = |clause: &Cond| -> BTreeSet<Var> {
            let unknowns = unknowns(clause).into_iter();
            unknowns.filter(|&var| model.is_discrete(var)).collect()
        };
        let has_equation =
            |clause: &Cond| equations(model, clause).iter().any(|own| !own.is_empty());
        let of_equations = clauses.iter().filter(|own| has_equation(own));
        let of_equations = linked(
            of_equations.flat_map(modes).collect(),
            clauses.iter().map(modes).collect(),
        );
        let (laws, limits) = clauses.into_iter().partition(|clause| {
            has_equation(clause)
                || (!modes(clause).is_disjoint(&of_equations)
                    && clause.vars().iter().any(|&var| may_move(model, var)))
        });
        Self { laws, limits }
    }

    /// The unknowns, in groups that no clause links.
    pub fn groups(&self) -> Vec<BTreeSet<Var>> {
        let all: Vec<_> = self.laws.iter().chain(&self.limits).map(unknowns).collect();
        let groups = all.iter().map(|own| linked(own.clone(), all.clone()));
        BTreeSet::from_iter(groups).into_iter().collect()
    }
}

/// Whether a real may change within a period.
pub fn may_move(model: &Model, var: Var) -> bool {
    match var {
        Var::State(state) => has_rate(model, state),
        _ => is_unknown(&var) && !model.is_discrete(var),
    }
}

pub fn has_rate(model: &Model, state: usize) -> bool {
    let mut constraints = model.constraints.iter();
    constraints.any(|own| own.vars().contains(&Var::Der(state)))
}

/// `found`, and all that a chain of groups leads to from there.
fn linked(mut found: BTreeSet<Var>, groups: Vec<BTreeSet<Var>>) -> BTreeSet<Var> {
    while let Some(more) =
        (groups.iter()).find(|own| !own.is_disjoint(&found) && !own.is_subset(&found))
    {
        found.extend(more);
    }
    found
}

/// Where a clause gives an auxiliary in known terms, as `i_d = i_l - i_out` does, the others use
/// those terms. A comparison of it is then seen to be one of the states.
fn spell_out_aliases(model: &Model, clauses: &mut [Cond]) {
    let alias = |clause: &Cond| {
        let Cond::Compare(left, Comparison::Equal, right) = clause else {
            return None;
        };
        [(left, right), (right, left)]
            .into_iter()
            .find_map(|(name, value)| match *name.node() {
                Node::Var(var @ Var::Aux(_))
                    if !model.is_discrete(var) && !value.vars().iter().any(is_unknown) =>
                {
                    Some((var, value.clone()))
                }
                _ => None,
            })
    };
    let mut used = BTreeSet::new();
    while let Some((at, (var, value))) = (0..clauses.len())
        .filter(|at| !used.contains(at))
        .find_map(|at| Some((at, alias(&clauses[at])?)))
    {
        used.insert(at);
        for (_, clause) in clauses.iter_mut().enumerate().filter(|own| own.0 != at) {
            substitute(clause, &|own| (own == var).then(|| value.clone()));
        }
    }
}

fn unknowns(clause: &Cond) -> BTreeSet<Var> {
    clause.vars().into_iter().filter(is_unknown).collect()
}

/// Each state with its rate, if the laws say nothing but `der(x) = ...`, once for each and without
/// a mode.
pub fn explicit<'a>(model: &Model, laws: &'a [Cond]) -> Option<Vec<(usize, &'a Expr)>> {
    let mut rates: Vec<(usize, &Expr)> = Vec::new();
    for law in laws {
        let Cond::Compare(left, Comparison::Equal, right) = law else {
            return None;
        };
        let &Node::Var(Var::Der(state)) = left.node() else {
            return None;
        };
        let is_open = |&var: &Var| match var {
            Var::Aux(_) => model.is_discrete(var),
            _ => matches!(var, Var::Der(_)),
        };
        if right.vars().iter().any(is_open) || rates.iter().any(|rate| rate.0 == state) {
            return None;
        }
        rates.push((state, right));
    }
    Some(rates)
}

/// The parts of a conjunction, each under the guards that stood around it.
fn clauses(cond: &Cond) -> Vec<Cond> {
    match cond {
        Cond::All(parts) => parts.iter().flat_map(clauses).collect(),
        Cond::Implies(guard, body) => {
            let guarded = |clause| Cond::Implies(guard.clone(), Box::new(clause));
            clauses(body).into_iter().map(guarded).collect()
        }
        _ => vec![cond.clone()],
    }
}

/// The equations for a rate or a real auxiliary, in groups whose members hold together. The first
/// group always holds. A guard is no such equation, and nor is one with a prime in place of a rate.
pub fn equations<'a>(model: &Model, cond: &'a Cond) -> Vec<Vec<&'a Cond>> {
    fn of<'a>(model: &Model, cond: &'a Cond, holds: bool) -> Vec<Vec<&'a Cond>> {
        let mut groups = vec![Vec::new()];
        match cond {
            Cond::Compare(_, comparison, _) => {
                let is_real = |&var: &Var| is_unknown(&var) && !model.is_discrete(var);
                let is_equation = holds && *comparison == Comparison::Equal;
                if is_equation && cond.vars().iter().any(is_real) && !is_about_next(cond) {
                    groups[0].push(cond);
                }
            }
            Cond::Not(inner) => return of(model, inner, !holds),
            Cond::Implies(_, body) => groups.extend(of(model, body, holds)),
            Cond::All(parts) | Cond::Any(parts) => {
                for part in parts {
                    let mut own = of(model, part, holds);
                    if matches!(cond, Cond::All(_)) == holds {
                        groups[0].append(&mut own[0]);
                    }
                    groups.extend(own);
                }
            }
        }
        groups
    }
    of(model, cond, true)
}
