//! Gauss–Jordan elimination, and the rule for which variable an equation determines.

use std::collections::{BTreeMap, BTreeSet};

use super::fraction::vanishes;
use super::scope::Scope;
use crate::algebra::{alone, depth, difference, isolate, occurrences, root, tidy};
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
    /// Whether the rule left a tie, so that the equation might as well determine another variable.
    pub is_guess: bool,
}

/// Equations, some of them solved.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub solved: BTreeMap<Var, Solved>,
    pub open: Vec<Equation>,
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

    /// The variables that it may determine, and how sure that is: the lower, the surer. Whether
    /// it can be solved for them has no say, or a disturbance beside them would be taken instead.
    pub fn candidates(
        &self,
        scope: &Scope,
        wanted: &dyn Fn(Var) -> bool,
    ) -> Option<(u8, Vec<Var>)> {
        let is_unknown = |&var: &Var| Scope::is_unknown(var) && !scope.model.is_discrete(var);
        let unknowns = self.value.vars().into_iter().filter(is_unknown);
        let unknowns: Vec<Var> = unknowns.filter(|&var| wanted(var)).collect();
        let rank = |var: Var| {
            let kind = match var {
                _ if unknowns.len() == 1 => return 0,
                Var::Der(_) | Var::Next(_) => 1,
                _ if scope.bounds(var).is_none() => 3,
                _ => 5,
            };
            kind + u8::from(!self.subjects.contains(&var))
        };
        let best = unknowns.iter().map(|&var| rank(var)).min()?;
        let vars = unknowns.iter().copied().filter(|&var| rank(var) == best);
        let vars: Vec<Var> = vars.collect();
        Some((2 * best + u8::from(vars.len() > 1), vars))
    }
}

impl System {
    /// Solves for as many of the `wanted` unknowns as it can.
    pub fn solve(&mut self, scope: &Scope, wanted: &dyn Fn(Var) -> bool) -> Result<(), Diagnostic> {
        let mut stuck = BTreeSet::new();
        loop {
            let ranked = self
                .open
                .iter()
                .enumerate()
                .filter(|(index, _)| !stuck.contains(index));
            let ranked = ranked.filter_map(|(index, equation)| {
                let (rank, vars) = equation.candidates(scope, wanted)?;
                Some((rank, index, vars))
            });
            let Some((_, index, vars)) = ranked.min() else {
                return Ok(());
            };
            scope.spend(self.open.len() / 8)?;
            match self.pivot(scope, index, &vars)? {
                true => stuck.clear(),
                false => _ = stuck.insert(index),
            }
        }
    }

    /// Solves one equation for one of `vars`, or drops one that cancels. False if neither can be.
    fn pivot(&mut self, scope: &Scope, index: usize, vars: &[Var]) -> Result<bool, Diagnostic> {
        let value = &self.open[index].value;
        let linear = vars
            .iter()
            .filter_map(|&var| Some((var, isolate(value, var)?)));
        let mut linear: Vec<_> = linear.collect();
        linear.sort_by_key(|(_, (coefficient, _))| coefficient.size());
        for (var, (coefficient, rest)) in linear {
            if vanishes(scope, &coefficient) {
                self.open[index].value = tidy(&rest);
                return Ok(true);
            }
            if scope.is_positive(&tidy(&coefficient)).is_some() {
                let Equation {
                    span,
                    source,
                    subjects,
                    ..
                } = self.open.remove(index);
                // `a = der(x)` is as much there for `a`, whichever equation gives the derivative.
                let heirs = self.open.iter_mut().filter(|other| {
                    !matches!(var, Var::Aux(_)) && occurrences(&other.value, var) > 0
                });
                heirs.for_each(|other| other.subjects.extend(&subjects));
                let value = root(&coefficient, &rest);
                self.put(scope, var, &value)
                    .map_err(|fault| fault.or_at(span))?;
                let is_guess = vars.len() > 1 && matches!(var, Var::Aux(_));
                let solved = Solved {
                    value,
                    span,
                    source,
                    is_guess,
                };
                self.solved.insert(var, solved);
                return Ok(true);
            }
        }
        Ok(false)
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
