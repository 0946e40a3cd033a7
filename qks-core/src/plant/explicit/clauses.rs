//! The constraints of one setting, split up, and each as it holds between the samples.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Node, Var};
use crate::number::Bounds;
use crate::plant::decide::{constant, decide};
use crate::plant::project::extent;
use crate::plant::symbolic::{Literal, Nnf, Scope, Stance};

/// Lists in step. A literal's `source` is the place of its clause.
pub struct Clauses {
    pub written: Vec<Clause>,
    pub whole: Vec<Nnf>,
    /// With whatever a comparison with a prime may allow.
    pub between: Vec<Nnf>,
    unprimed: Vec<Cond>,
}

pub struct Clause {
    pub cond: Cond,
    /// The constraint that it is a part of. `None` for an end of an auxiliary's range.
    pub source: Option<usize>,
}

pub fn is_prime(var: &Var) -> bool {
    matches!(var, Var::Next(_) | Var::Wrapped(_))
}

impl Clauses {
    pub fn new(scope: &Scope, constraints: &[Cond]) -> Result<Self, Diagnostic> {
        let (mut written, mut seen) = (Vec::new(), HashSet::new());
        for (index, cond) in constraints.iter().enumerate() {
            let source = Some(index);
            let parts = split(cond).into_iter().filter(|it| seen.insert(it.clone()));
            written.extend(parts.map(|cond| Clause { cond, source }));
        }
        for var in constraints
            .iter()
            .flat_map(Cond::vars)
            .collect::<BTreeSet<_>>()
        {
            if let (Var::Aux(aux), Some(Bounds { lo, hi })) = (var, scope.model.bounds(var))
                && !scope.model.is_discrete(var)
            {
                let value = Expr::new(Node::Var(var), scope.model.aux[aux].span);
                let ends = [(Expr::number(lo), value.clone()), (value, Expr::number(hi))];
                written.extend(ends.map(|(a, b)| Clause {
                    cond: Cond::Compare(a, Comparison::LessOrEqual, b),
                    source: None,
                }));
            }
        }
        let conds: Vec<Cond> = written.iter().map(|it| it.cond.clone()).collect();
        let between = |cond: &Cond| {
            let unprimed = cond.map(&mut |a, comparison, b, at| {
                let atom = Cond::Compare(a.clone(), comparison, b.clone());
                if atom.vars().iter().any(is_prime) {
                    constant(at.holds)
                } else {
                    atom
                }
            });
            decide(&unprimed, &|_| None)
        };
        let unprimed: Vec<Cond> = conds.iter().map(between).collect();
        Ok(Self {
            whole: Nnf::each(scope, &conds)?,
            between: Nnf::each(scope, &unprimed)?,
            unprimed,
            written,
        })
    }

    pub fn has_prime(&self, clause: usize) -> bool {
        self.whole[clause].vars().iter().any(is_prime)
    }

    /// Sorts clauses into laws and limits.
    pub fn laws_and_limits(&self, scope: &Scope, clauses: &[usize]) -> (Vec<usize>, Vec<usize>) {
        let is_discrete = |var: &Var| scope.model.is_discrete(*var);
        let defines = |clause: &usize| !self.equations(scope, *clause).is_empty();
        let named = clauses
            .iter()
            .filter(|it| defines(it))
            .flat_map(|&it| self.between[it].vars());
        let modes: BTreeSet<Var> = named.filter(is_discrete).collect();
        let moves = |var: &Var| scope.varies(*var) || Scope::is_unknown(*var) && !is_discrete(var);
        clauses.iter().partition(|&clause| {
            let vars = self.between[*clause].vars();
            defines(clause) || !vars.is_disjoint(&modes) && vars.iter().any(moves)
        })
    }

    /// The equations that a clause states for a rate or a real auxiliary.
    pub fn equations(&self, scope: &Scope, clause: usize) -> Vec<&Literal> {
        let is_real = |var: Var| Scope::is_unknown(var) && !scope.model.is_discrete(var);
        let mut literals = self.between[clause].literals();
        literals.retain(|it| {
            it.is_equation() && it.stance != Stance::Tested && it.vars().into_iter().any(is_real)
        });
        literals
    }

    /// The bounds that inequalities give to auxiliaries, where they name no rate and no continuous
    /// state. They count as a declared range does.
    pub fn implied_bounds(&self, scope: &Scope) -> BTreeMap<Var, Bounds> {
        let mut limits: BTreeMap<Var, Vec<Cond>> = BTreeMap::new();
        for (index, clause) in self.written.iter().enumerate() {
            let vars = self.between[index].vars();
            let is_moving = |var: &Var| matches!(var, Var::Der(_)) || scope.varies(*var);
            if clause.source.is_some()
                && !vars.iter().any(is_moving)
                && self.equations(scope, index).is_empty()
            {
                for var in vars
                    .into_iter()
                    .filter(|&var| is_aux(&var) && !scope.model.is_discrete(var))
                {
                    limits
                        .entry(var)
                        .or_default()
                        .push(self.unprimed[index].clone());
                }
            }
        }
        let bounds = |(var, conds): (Var, Vec<Cond>)| {
            Some((var, extent(scope.model, scope.setting, &conds, var)?))
        };
        limits.into_iter().filter_map(bounds).collect()
    }
}

pub fn is_aux(var: &Var) -> bool {
    matches!(var, Var::Aux(_))
}

/// The parts of a conjunction, each under the guards that stood around it.
fn split(cond: &Cond) -> Vec<Cond> {
    match cond {
        Cond::All(parts) => parts.iter().flat_map(split).collect(),
        Cond::Implies(guard, body) => {
            let guarded = |part| Cond::Implies(guard.clone(), Box::new(part));
            split(body).into_iter().map(guarded).collect()
        }
        _ => vec![cond.clone()],
    }
}
