//! What must hold at the sample. It is equivalent to the constraints, strictness included, since it
//! bounds both the steps and the states that have one.
//!
//! Every clause stays, unless one of the rules here shows that it says nothing more.

use std::collections::BTreeSet;

use super::clauses::{Clauses, is_aux};
use super::subsystem::Subsystem;
use crate::model::{Cond, Var};
use crate::plant::derivative::{Guard, Test, any_of};

/// Exactly where some clauses have no solution for what moves.
pub struct Unmet {
    pub clauses: Vec<usize>,
    pub guards: Vec<Guard>,
}

pub struct Sample<'a> {
    clauses: &'a Clauses,
    kept: BTreeSet<usize>,
    projections: Vec<Cond>,
}

impl<'a> Sample<'a> {
    pub fn new(clauses: &'a Clauses) -> Self {
        Self {
            clauses,
            kept: (0..clauses.written.len()).collect(),
            projections: Vec::new(),
        }
    }

    /// Takes the unknowns of a subsystem out, as far as nothing else reads them.
    pub fn simplify(&mut self, subsystem: &Subsystem, unmet: Option<Unmet>) {
        let redundant = subsystem
            .redundant
            .iter()
            .filter(|&&it| !self.clauses.has_prime(it));
        let is_moving =
            |&&it: &&usize| !self.clauses.whole[it].vars().is_disjoint(&subsystem.moving);
        redundant
            .filter(is_moving)
            .for_each(|it| _ = self.kept.remove(it));
        if let Some(Unmet {
            clauses,
            mut guards,
        }) = unmet
            && !clauses.iter().any(|&it| self.clauses.has_prime(it))
            && self.named_besides(&clauses).is_disjoint(&subsystem.moving)
        {
            self.kept.retain(|it| !clauses.contains(it));
            // Many lie beyond the ranges, where no sample is.
            let is_positive = |test: &Test| subsystem.scope.is_positive(&test.value) == Some(true);
            guards.retain(|guard| {
                !guard
                    .iter()
                    .any(|test| test.value.vars().iter().all(|it| !is_aux(it)) && is_positive(test))
            });
            self.projections
                .extend((!guards.is_empty()).then(|| any_of(&guards).signed(false)));
            return;
        }
        // A definition can be met whatever else holds, so it may go unless its variable is needed.
        let solved = &subsystem.definitions.solved;
        let sources = solved.values().map(|it| it.source);
        let mut idle: Vec<usize> = sources.filter(|&it| !self.clauses.has_prime(it)).collect();
        let mut needed: Vec<Var> = self.named_besides(&idle).into_iter().collect();
        while let Some(var) = needed.pop() {
            if let Some(source) = solved
                .get(&var)
                .map(|it| it.source)
                .filter(|it| idle.contains(it))
            {
                idle.retain(|&it| it != source);
                needed.extend(self.clauses.whole[source].vars());
            }
        }
        self.kept.retain(|it| !idle.contains(it));
    }

    fn named_besides(&self, clauses: &[usize]) -> BTreeSet<Var> {
        let others = self.kept.iter().filter(|it| !clauses.contains(it));
        others
            .flat_map(|&it| self.clauses.written[it].cond.vars())
            .collect()
    }

    /// The `constraints` that are kept whole, and what is left of the others.
    pub fn constraints(self, constraints: &[Cond]) -> Vec<Cond> {
        let mut all = Vec::new();
        for (source, cond) in constraints.iter().enumerate() {
            let own = self
                .clauses
                .written
                .iter()
                .enumerate()
                .filter(|it| it.1.source == Some(source));
            match own.clone().all(|it| self.kept.contains(&it.0)) {
                true => all.push(cond.clone()),
                false => all.extend(
                    own.filter(|it| self.kept.contains(&it.0))
                        .map(|it| it.1.cond.clone()),
                ),
            }
        }
        [all, self.projections].concat()
    }
}
