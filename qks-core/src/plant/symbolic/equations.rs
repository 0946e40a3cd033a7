//! Gauss–Jordan elimination, for the unknowns that the equations determine.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::causality::{Causality, Incidence, Need, incidence};
use super::fraction::vanishes;
use super::scope::Scope;
use crate::algebra::{alone, depth, difference, is_zero, isolate, occurrences, root, tidy};
use crate::error::Diagnostic;
use crate::limits;
use crate::model::{Expr, Span, Var};

/// A value that is zero.
#[derive(Clone, Debug)]
pub struct Equation {
    pub value: Expr,
    /// The variables that stand alone on a side.
    subjects: Vec<Var>,
    pub span: Span,
    /// The constraint that it is.
    pub source: usize,
}

/// What an equation has determined.
#[derive(Clone, Debug)]
pub struct Solved {
    /// It names nothing that is determined.
    pub value: Expr,
    pub span: Span,
    pub source: usize,
}

/// Equations, some of them solved.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub solved: BTreeMap<Var, Solved>,
    pub open: Vec<Equation>,
    /// What is determined, though the rule might as well have chosen another unknown.
    pub ties: BTreeSet<Var>,
}

impl Equation {
    pub fn new(left: &Expr, right: &Expr, source: usize) -> Self {
        let is_bare = right.operands().is_empty() && !left.operands().is_empty();
        Self {
            value: tidy(&difference(left, right)),
            subjects: [left, right].into_iter().filter_map(alone).collect(),
            span: if is_bare { left.span } else { right.span },
            source,
        }
    }

    fn incidence(&self, scope: &Scope, wanted: &dyn Fn(Var) -> bool) -> Incidence {
        incidence(&self.value.vars(), &self.subjects, &|var| {
            need(scope, var).filter(|_| wanted(var))
        })
    }

    /// The `wanted` unknowns in it that need an equation most. Whether it can be solved for them
    /// has no say, or a disturbance beside them would be taken instead.
    pub fn candidates(&self, scope: &Scope, wanted: &dyn Fn(Var) -> bool) -> Vec<Var> {
        let mut vars: Vec<(Var, i64)> = self.incidence(scope, wanted).into_iter().collect();
        vars.sort_by_key(|&(_, weight)| Reverse(weight));
        let most = vars.first().map(|&(var, _)| need(scope, var));
        let vars = vars.into_iter().map(|(var, _)| var);
        vars.filter(|&var| Some(need(scope, var)) == most).collect()
    }
}

fn need(scope: &Scope, var: Var) -> Option<Need> {
    Need::of(var, scope.bounds(var).is_some()).filter(|_| !scope.model.is_discrete(var))
}

impl System {
    /// Solves for as many of the `wanted` unknowns as it can.
    pub fn solve(&mut self, scope: &Scope, wanted: &dyn Fn(Var) -> bool) -> Result<(), Diagnostic> {
        // A matching cannot see terms cancel, so what it leaves is matched again.
        while self.solve_matched(scope, wanted)? {}
        Ok(())
    }

    /// Whether any equation changed.
    fn solve_matched(
        &mut self,
        scope: &Scope,
        wanted: &dyn Fn(Var) -> bool,
    ) -> Result<bool, Diagnostic> {
        let rows: Vec<_> = self
            .open
            .iter()
            .map(|it| it.incidence(scope, wanted))
            .collect();
        scope.spend(rows.len() * rows.len() / 8)?;
        let causality = Causality::new(rows.clone());
        let pairs = causality.determines.iter().enumerate();
        let mut pairs: Vec<(usize, Var)> = pairs
            .filter_map(|(index, var)| Some((index, (*var)?)))
            .collect();
        pairs.sort_by_key(|&(index, var)| (rows[index].len() > 1, Reverse(causality.weight(var))));
        let (mut is_changed, mut cancelled) = (false, BTreeSet::new());
        for &(index, own) in &pairs {
            let mut vars = self.open[index].candidates(scope, wanted);
            vars.retain(|&var| causality.source(var).is_some());
            vars.sort_by_key(|&var| var != own);
            let before = self.solved.len();
            is_changed |= self.pivot(scope, index, &vars)?;
            if self.solved.len() == before && self.open[index].candidates(scope, wanted).is_empty()
            {
                cancelled.insert(causality.weight(own));
            }
        }
        let is_tied =
            |&var: &Var| causality.is_tied(var) || cancelled.contains(&causality.weight(var));
        let auxiliaries = pairs
            .iter()
            .map(|pair| pair.1)
            .filter(|var| matches!(var, Var::Aux(_)));
        self.ties.extend(auxiliaries.filter(is_tied));
        self.open.retain(|equation| !is_zero(&equation.value));
        Ok(is_changed)
    }

    /// Solves one equation for one of `vars`, or drops one that cancels. False if neither can be.
    fn pivot(&mut self, scope: &Scope, index: usize, vars: &[Var]) -> Result<bool, Diagnostic> {
        for &var in vars {
            let Equation {
                value,
                span,
                source,
                ..
            } = &mut self.open[index];
            let Some((coefficient, rest)) = isolate(value, var) else {
                continue;
            };
            if vanishes(scope, &coefficient) {
                *value = tidy(&rest);
                return Ok(true);
            }
            if scope.is_positive(&tidy(&coefficient)).is_some() {
                *value = Expr::number(0.into());
                let (value, span, source) = (root(&coefficient, &rest), *span, *source);
                self.put(scope, var, &value)
                    .map_err(|fault| fault.or_at(span))?;
                self.solved.insert(
                    var,
                    Solved {
                        value,
                        span,
                        source,
                    },
                );
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The value of `var`, or itself if it is not determined.
    pub fn value(&self, var: Var) -> Expr {
        self.solved
            .get(&var)
            .map_or_else(|| Expr::var(var), |it| it.value.clone())
    }

    pub fn exprs(&mut self) -> impl Iterator<Item = &mut Expr> {
        let solved = self.solved.values_mut().map(|solved| &mut solved.value);
        solved.chain(self.open.iter_mut().map(|equation| &mut equation.value))
    }

    /// Replaces `var` everywhere.
    pub fn put(&mut self, scope: &Scope, var: Var, value: &Expr) -> Result<(), Diagnostic> {
        let size = value.size();
        for expr in self.exprs() {
            let count = occurrences(expr, var);
            if count > 0 {
                scope.spend(count * size + expr.size())?;
                *expr = tidy(&expr.substitute(&|own| (own == var).then(|| value.clone())));
                // Later passes recurse over it.
                if depth(expr) > 4 * limits::NESTING {
                    scope.spend(usize::MAX)?;
                }
            }
        }
        Ok(())
    }

    /// `expr` in terms of what is not determined.
    pub fn apply(&self, scope: &Scope, expr: &Expr) -> Result<Expr, Diagnostic> {
        for var in expr.vars() {
            if let Some(solved) = self.solved.get(&var) {
                scope.spend(occurrences(expr, var) * solved.value.size())?;
            }
        }
        Ok(tidy(&expr.substitute(&|var| {
            Some(self.solved.get(&var)?.value.clone())
        })))
    }
}
