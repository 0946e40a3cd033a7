//! Lists the ways to satisfy some constraints, and solves the equations of each.

use super::cases::{Case, Cases};
use super::equations::{Equation, System};
use super::kinks::{kink, pieces};
use super::normal::Nnf;
use super::scope::Scope;
use super::signs::{Region, Signs, reversed};
use crate::algebra::{replace, tidy};
use crate::error::Diagnostic;
use crate::model::{Comparison, Expr, Var};
use crate::number::Rat;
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

impl Mode {
    fn of(case: Case) -> Self {
        let equations = case.literals.iter().filter(|it| it.is_equation());
        let mut mode = Self::default();
        mode.system.open = equations
            .map(|it| Equation::new(&it.sides[0], &it.sides[1], it.source))
            .collect();
        mode.tests = case.region.tests;
        mode.tests
            .retain(|test| test.comparison != Comparison::Equal);
        mode
    }
}

impl<'a> Modes<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Self {
        let signs = Signs::new(scope);
        Self { scope, signs }
    }

    /// Modes whose union is the conjunction of `conds`, each solved for the `wanted` unknowns. A
    /// discrete next value is taken within its range.
    pub fn list(
        &mut self,
        conds: &[&Nnf],
        wanted: &dyn Fn(Var) -> bool,
    ) -> Result<Vec<Mode>, Diagnostic> {
        let whole = Nnf::All(conds.iter().copied().cloned().collect());
        let (model, mut todo, mut modes) = (self.scope.model, vec![whole], Vec::new());
        while let Some(cond) = todo.pop() {
            let literals = cond.literals();
            let mut vars = literals.iter().flat_map(|literal| literal.vars());
            let Some(var) = vars.find(|&var| model.is_discrete(var)) else {
                let mut cases = Cases::new([&cond]);
                while let Some(case) = cases.next(&mut self.signs)? {
                    modes.extend(self.solve(Mode::of(case), wanted)?);
                }
                continue;
            };
            let declared = if let Var::Next(i) = var {
                Var::State(i)
            } else {
                var
            };
            let bounds = model
                .bounds(declared)
                .expect("a discrete variable is bounded");
            let size: usize = literals.iter().map(|it| it.test.value.size()).sum();
            let mut value = bounds.hi;
            while value >= bounds.lo {
                self.scope.spend(size)?;
                let given = cond.given(var, &Expr::number(value.clone()));
                todo.extend((given.truth() != Some(false)).then_some(given));
                value -= Rat::ONE;
            }
        }
        Ok(modes)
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
                match equation.candidates(scope, wanted).is_empty() {
                    false => mode.system.open.push(equation),
                    true => tests.push(Test {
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
                let vars = equation.candidates(scope, wanted);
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
