//! Lists the ways to satisfy some constraints, and solves the equations of each.

use super::equations::{Equation, System};
use super::kinks::{kink, pieces};
use super::scope::Scope;
use super::signs::{Region, Signs, reversed};
use crate::algebra::{replace, tidy};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Expr, Var};
use crate::number::Rat;
use crate::plant::decide::{conjuncts, decide, truth};
use crate::plant::derivative::Test;

/// Equations and tests that all hold.
#[derive(Clone, Default)]
pub struct Mode {
    /// Once solved, each open equation names an unknown that it cannot be solved for.
    pub system: System,
    /// Once solved, they name nothing that is determined.
    pub tests: Vec<Test>,
}

pub struct Modes<'a> {
    pub scope: &'a Scope<'a>,
    pub signs: Signs<'a>,
}

impl<'a> Modes<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Self {
        let signs = Signs::new(scope);
        Self { scope, signs }
    }

    /// Solved modes whose union is the conjunction of `conds`, which have no negation. A discrete
    /// next value is taken within its range.
    pub fn list(&mut self, conds: Vec<Cond>) -> Result<Vec<Mode>, Diagnostic> {
        let (mut todo, mut modes) = (vec![conds], Vec::new());
        while let Some(conds) = todo.pop() {
            let mut vars = conds.iter().flat_map(Cond::vars);
            let Some(var) = vars.find(|&var| self.scope.model.is_discrete(var)) else {
                for mode in self.choose(&conds)? {
                    modes.extend(self.solve(mode, &|_| true)?);
                }
                continue;
            };
            let declared = if let Var::Next(i) = var {
                Var::State(i)
            } else {
                var
            };
            let bounds = self
                .scope
                .model
                .bounds(declared)
                .expect("a discrete variable is bounded");
            let (mut size, mut value) = (1, bounds.hi);
            for cond in &conds {
                cond.each_comparison(&mut |left, right| size += left.size() + right.size());
            }
            while value >= bounds.lo {
                self.scope.spend(size)?;
                let (known, mut decided) = (Expr::number(value.clone()), Vec::new());
                for cond in &conds {
                    conjuncts(
                        decide(cond, &|own| (own == var).then(|| known.clone())),
                        &mut decided,
                    );
                }
                if decided.iter().all(|cond| truth(cond) != Some(false)) {
                    todo.push(decided);
                }
                value -= Rat::ONE;
            }
        }
        Ok(modes)
    }

    /// One mode for each choice among the alternatives that is not shown to be empty.
    pub fn choose(&mut self, conds: &[Cond]) -> Result<Vec<Mode>, Diagnostic> {
        let first: Vec<&Cond> = conds.iter().rev().collect();
        let (mut todo, mut modes) = (vec![(Region::default(), Vec::new(), first)], Vec::new());
        'choices: while let Some((mut region, mut equations, mut pending)) = todo.pop() {
            while let Some(cond) = pending.pop() {
                match cond {
                    Cond::Compare(left, comparison, right) => {
                        let test = Test::new(left, *comparison, right);
                        let Some(smaller) = self.signs.and(&region, &test)? else {
                            continue 'choices;
                        };
                        region = smaller;
                        if *comparison == Comparison::Equal {
                            equations.push(Equation::new(left, right, equations.len()));
                        }
                    }
                    Cond::All(parts) => pending.extend(parts.iter().rev()),
                    Cond::Any(parts) if self.is_met(&region, parts)? => {}
                    Cond::Any(parts) => {
                        self.scope
                            .spend(parts.len() * (1 + pending.len() / 16 + equations.len()))?;
                        for part in parts.iter().rev() {
                            let pending = [pending.as_slice(), &[part]].concat();
                            todo.push((region.clone(), equations.clone(), pending));
                        }
                        continue 'choices;
                    }
                    Cond::Not(_) | Cond::Implies(..) => unreachable!("the conditions are normal"),
                }
            }
            let mut mode = Mode::default();
            (mode.system.open, mode.tests) = (equations, region.tests);
            mode.tests
                .retain(|test| test.comparison != Comparison::Equal);
            modes.push(mode);
        }
        Ok(modes)
    }

    /// Whether an alternative that is an inequality holds in all of the region.
    fn is_met(&mut self, region: &Region, alternatives: &[Cond]) -> Result<bool, Diagnostic> {
        for alternative in alternatives {
            let is_met = match alternative {
                Cond::Compare(_, Comparison::Equal, _) => false,
                Cond::Compare(left, comparison, right) => self
                    .signs
                    .implies(region, &Test::new(left, *comparison, right))?,
                Cond::Any(inner) => self.is_met(region, inner)?,
                _ => false,
            };
            if is_met {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Solves a mode for the `wanted` unknowns, with a case for each piece of a term around one.
    pub fn solve(
        &mut self,
        mode: Mode,
        wanted: &dyn Fn(Var) -> bool,
    ) -> Result<Vec<Mode>, Diagnostic> {
        let (scope, mut todo, mut modes) = (self.scope, vec![mode], Vec::new());
        while let Some(mut mode) = todo.pop() {
            mode.system.solve(scope, wanted)?;
            let mut tests = Vec::new();
            for equation in std::mem::take(&mut mode.system.open) {
                match equation.candidates(scope, wanted) {
                    Some(_) => mode.system.open.push(equation),
                    None => tests.push(Test {
                        value: equation.value,
                        comparison: Comparison::Equal,
                    }),
                }
            }
            for test in reversed(mode.tests) {
                tests.push(Test {
                    value: mode.system.apply(scope, &test.value)?,
                    ..test
                });
            }
            let Some(region) = self.signs.all(&Region::default(), &tests)? else {
                continue;
            };
            mode.tests = region.tests;
            let term = mode.system.open.iter().find_map(|equation| {
                let (_, vars) = equation.candidates(scope, wanted)?;
                vars.iter().find_map(|&var| kink(&equation.value, var))
            });
            match term {
                Some(term) => todo.extend(self.split(&mode, term)?),
                None => modes.push(mode),
            }
        }
        Ok(modes)
    }

    /// The mode in each piece of a piecewise term, not yet solved again.
    pub fn split(&mut self, mode: &Mode, term: &Expr) -> Result<Vec<Mode>, Diagnostic> {
        let mut modes = Vec::new();
        for (test, value) in pieces(term).unwrap_or_default().into_iter().rev() {
            let mut mode = mode.clone();
            let tests = mode.tests.iter_mut().map(|test| &mut test.value);
            for expr in mode.system.exprs().chain(tests) {
                self.scope.spend(expr.size())?;
                *expr = tidy(&replace(expr, term, &value));
            }
            match test.comparison {
                Comparison::Equal => {
                    let mut equation = Equation::new(&test.value, &value, 0);
                    equation.span = term.span;
                    mode.system.open.push(equation);
                }
                _ => mode.tests.push(test),
            }
            modes.push(mode);
        }
        Ok(modes)
    }
}
