//! The constraints that decide the rates during a period.
//!
//! The others, such as a forbidden action or the step of a counter, apply at the sample alone.

use std::collections::BTreeSet;

use qks_core::internals::{Comparison, Cond, Expr, Model, Node, Var};

use crate::rewrite::substitute;

/// Whether a variable may have to be solved for at each instant.
pub fn is_unknown(var: &Var) -> bool {
    matches!(var, Var::Der(_) | Var::Aux(_))
}

/// The clauses on which the derivatives depend.
pub struct Clauses {
    /// Those that can determine an unknown.
    pub laws: Vec<Cond>,
    /// Inequalities over their unknowns, which can only choose among the solutions.
    pub limits: Vec<Cond>,
}

impl Clauses {
    pub fn new(model: &Model) -> Self {
        let is_timeless = |clause: &Cond| {
            let vars = conclusion(clause).vars();
            let has_rate = vars.iter().any(|var| matches!(var, Var::Der(_)));
            has_rate || !vars.iter().any(|var| matches!(var, Var::Next(_)))
        };
        let can_determine = |clause: &Cond| {
            let has_mode = unknowns(clause).iter().any(|&var| model.is_discrete(var));
            has_mode || has_equation(clause)
        };
        let clauses = model.constraints.iter().flat_map(clauses);
        let (mut laws, mut limits): (Vec<_>, Vec<_>) =
            clauses.filter(is_timeless).partition(can_determine);

        let uses: Vec<_> = laws.iter().map(unknowns).collect();
        let mut needed: BTreeSet<Var> = (0..model.states.len()).map(Var::Der).collect();
        while let Some(more) =
            (uses.iter()).find(|own| !own.is_disjoint(&needed) && !own.is_subset(&needed))
        {
            needed.extend(more);
        }
        let is_linked = |clause: &Cond| {
            let own = unknowns(clause);
            !own.is_empty() && own.is_subset(&needed)
        };
        laws.retain(is_linked);
        limits.retain(is_linked);
        spell_out_aliases(model, &mut laws);
        Self { laws, limits }
    }
}

/// Where a law gives an auxiliary in known terms, as `i_d = i_l - i_out` does, the others use those
/// terms. A comparison of it is then seen to be one of the states.
fn spell_out_aliases(model: &Model, laws: &mut [Cond]) {
    let alias = |law: &Cond| {
        let Cond::Compare(left, Comparison::Equal, right) = law else {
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
    while let Some((at, (var, value))) = (0..laws.len())
        .filter(|at| !used.contains(at))
        .find_map(|at| Some((at, alias(&laws[at])?)))
    {
        used.insert(at);
        for (_, law) in laws.iter_mut().enumerate().filter(|own| own.0 != at) {
            substitute(law, &|own| (own == var).then(|| value.clone()));
        }
    }
}

fn unknowns(clause: &Cond) -> BTreeSet<Var> {
    clause.vars().into_iter().filter(is_unknown).collect()
}

/// Each state with its rate, if the laws say nothing but `der(x) = ...`, once for each.
pub fn explicit(laws: &[Cond]) -> Option<Vec<(usize, &Expr)>> {
    let mut rates: Vec<(usize, &Expr)> = Vec::new();
    for law in laws {
        let Cond::Compare(left, Comparison::Equal, right) = law else {
            return None;
        };
        let &Node::Var(Var::Der(state)) = left.node() else {
            return None;
        };
        let has_rate = right.vars().iter().any(|var| matches!(var, Var::Der(_)));
        if has_rate || rates.iter().any(|rate| rate.0 == state) {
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

fn conclusion(clause: &Cond) -> &Cond {
    match clause {
        Cond::Implies(_, body) => conclusion(body),
        _ => clause,
    }
}

fn has_equation(cond: &Cond) -> bool {
    match cond {
        Cond::Compare(_, Comparison::Equal, _) => cond.vars().iter().any(is_unknown),
        Cond::Compare(..) => false,
        Cond::Not(inner) => has_equation(inner),
        Cond::Implies(_, body) => has_equation(body),
        Cond::All(parts) | Cond::Any(parts) => parts.iter().any(has_equation),
    }
}
