//! Unknowns that a mode's equations leave free, by Fourier–Motzkin elimination on its tests.

use super::kinks::kink;
use super::modes::{Mode, Modes};
use super::signs::Region;
use crate::algebra::{isolate, occurrences, root, tidy};
use crate::error::Diagnostic;
use crate::model::{Comparison, Expr, Node, Var};
use crate::plant::derivative::{Guard, Test};

/// A bound on a variable, and whether it is strict.
type End = (Expr, bool);

/// The tests of a mode, solved for one variable.
#[derive(Default)]
struct Ends {
    lower: Vec<End>,
    upper: Vec<End>,
    others: Vec<Test>,
}

/// The state and its value, if a test is an equation for just that.
fn level(test: &Test) -> Option<(Var, Expr)> {
    let is_level = test.comparison == Comparison::Equal && test.value.vars().len() == 1;
    let state = test
        .value
        .vars()
        .pop_first()
        .filter(|var| is_level && matches!(var, Var::State(_)))?;
    let (coefficient, rest) = isolate(&test.value, state)?;
    coefficient
        .as_number()
        .map(|_| (state, root(&coefficient, &rest)))
}

impl Modes<'_> {
    /// The two tests that keep `value` in the declared range of `var`, if it has one.
    fn range_tests(&self, var: Var, value: &Expr) -> Vec<Test> {
        let tests = self.scope.model.bounds(var).into_iter().flat_map(|bounds| {
            let [lo, hi] = [bounds.lo, bounds.hi].map(Expr::number);
            [(&lo, value), (value, &hi)].map(|(a, b)| Test::new(a, Comparison::LessOrEqual, b))
        });
        tests.collect()
    }

    /// Disjoint guards for exactly where none of `modes` has a solution for its `hidden` unknowns.
    /// `None` if those cannot be eliminated.
    pub fn uncovered(
        &mut self,
        mut modes: Vec<Mode>,
        hidden: &dyn Fn(Var) -> bool,
    ) -> Result<Option<Vec<Guard>>, Diagnostic> {
        let mut covers = Vec::new();
        while let Some(Mode {
            system, mut tests, ..
        }) = modes.pop()
        {
            if !system.open.is_empty() {
                return Ok(None);
            }
            for (&var, solved) in &system.solved {
                let range = self.range_tests(var, &solved.value).into_iter();
                tests.extend(range.filter(|test| !self.scope.always(test)));
            }
            let mut vars = tests.iter().flat_map(|test| test.value.vars());
            let Some(var) = vars.find(|&var| hidden(var)) else {
                covers.push(tests);
                continue;
            };
            match self.without(
                Mode {
                    tests,
                    ..Mode::default()
                },
                var,
            )? {
                Some(more) => modes.extend(more),
                None => return Ok(None),
            }
        }
        self.signs.subtract(&Region::default(), &covers).map(Some)
    }

    /// Modes without `var`, which apply where this one does for some value of it. If a determined
    /// value names it, there is one for its least value and one for its greatest, and each value
    /// between is a blend of those. `None` if that cannot be done.
    pub fn without(&mut self, mut mode: Mode, var: Var) -> Result<Option<Vec<Mode>>, Diagnostic> {
        let has = |expr: &Expr| occurrences(expr, var) > 0;
        mode.tests.extend(self.range_tests(var, &Expr::var(var)));
        // On a surface, a coefficient that names its state is a number.
        for (state, value) in mode.tests.clone().iter().filter_map(level) {
            for test in mode.tests.iter_mut().filter(|test| has(&test.value)) {
                test.value = tidy(
                    &test
                        .value
                        .substitute(&|own| (own == state).then(|| value.clone())),
                );
            }
        }
        let (mut todo, mut modes) = (vec![mode], Vec::new());
        while let Some(mut mode) = todo.pop() {
            let values = || mode.system.solved.values().map(|solved| &solved.value);
            let mut exprs = values().chain(mode.tests.iter().map(|test| &test.value));
            if let Some(term) = exprs.find_map(|expr| kink(expr, var)) {
                for piece in self.split(&mode, term)? {
                    todo.extend(self.solve(piece, &|own| own == var)?);
                }
                continue;
            }
            let is_read = values().any(has);
            let is_affine = values().all(|value| isolate(value, var).is_some());
            let ends = self.ends(&mode.tests, var);
            let Some(Ends {
                lower,
                upper,
                others,
            }) = ends.filter(|_| is_affine && mode.system.open.is_empty())
            else {
                return Ok(None);
            };
            self.scope.spend(lower.len() * upper.len())?;
            mode.tests = others;
            for ((lo, a), (hi, b)) in lower
                .iter()
                .flat_map(|lo| upper.iter().map(move |hi| (lo, hi)))
            {
                let comparison = if *a || *b {
                    Comparison::Less
                } else {
                    Comparison::LessOrEqual
                };
                mode.tests.push(Test::new(lo, comparison, hi));
            }
            if !is_read {
                modes.extend(self.solve(mode, &|_| false)?);
                continue;
            }
            for (ends, tighter) in [(lower, Node::Max as fn(_, _) -> _), (upper, Node::Min)] {
                let ends = ends.into_iter().map(|(end, _)| end);
                let Some(end) = ends.reduce(|a, b| Expr::new(tighter(a.clone(), b), a.span)) else {
                    return Ok(None);
                };
                let mut mode = mode.clone();
                mode.system.put(self.scope, var, &end)?;
                modes.extend(self.solve(mode, &|_| false)?);
            }
        }
        Ok(Some(modes))
    }

    fn ends(&self, tests: &[Test], var: Var) -> Option<Ends> {
        let mut ends = Ends::default();
        for test in tests {
            if occurrences(&test.value, var) == 0 {
                ends.others.push(test.clone());
                continue;
            }
            let (coefficient, rest) = isolate(&test.value, var)?;
            // Beyond the ranges, a coefficient that names a state might change its sign.
            let sign = self.scope.is_positive(&coefficient);
            let is_upper = sign.filter(|_| !self.scope.names_continuous(&coefficient))?;
            let end = (
                root(&coefficient, &rest),
                test.comparison == Comparison::Less,
            );
            if is_upper || test.comparison == Comparison::Equal {
                ends.upper.push(end.clone());
            }
            if !is_upper || test.comparison == Comparison::Equal {
                ends.lower.push(end);
            }
        }
        Some(ends)
    }
}
