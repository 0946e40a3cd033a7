//! Syntax trees to conditions, and conditions that count as 0 or 1.

use super::names::Place;
use super::terms::{Measure, Term, Test, Value};
use super::{Reader, all};
use crate::language::syntax::{Ast, Level, Operator};
use crate::model::{Comparison, Cond, Expr, Node, Span, Var};
use crate::number::Rat;

impl Reader<'_> {
    /// A value as a condition.
    pub(super) fn test(&mut self, ast: &Ast, place: Place) -> Option<Test> {
        match self.value(ast, place)? {
            Value::Test(test) => Some(test),
            Value::Term(term) if term.is_boolean => self.compare(
                &term,
                Comparison::Equal,
                &Term::number(1, ast.span),
                ast.span,
            ),
            Value::Term(_) => self.not_a_condition(ast.span),
        }
    }

    fn not_a_condition(&mut self, span: Span) -> Option<Test> {
        let text = &self.file.source.text;
        let before = text.get(..span.start).unwrap_or_default().trim_end();
        let after = text.get(span.end..).unwrap_or_default().trim_start();
        // Both sides of `x => 0` give the same fault, which is then shown once.
        let arrow = match (before.strip_suffix("=>"), after.starts_with("=>")) {
            (Some(rest), _) => rest.len(),
            (None, true) => text.len() - after.len(),
            (None, false) => {
                let help = "compare it with something, as in `x >= 0` or `n = 1`";
                return self.fail(span, "expected a condition, but this is a number", help);
            }
        };
        let message = "`=>` is implication, and needs a condition on each side";
        self.fail(
            (arrow..arrow + 2).into(),
            message,
            "for \"at least\", write `>=`",
        )
    }

    pub(super) fn negation(&mut self, operand: &Ast, span: Span, place: Place) -> Option<Test> {
        let Test { cond, measure } = self.test(operand, place)?;
        self.joined(not(cond), [measure], span)
    }

    pub(super) fn logic(
        &mut self,
        level: Level,
        operands: &[Ast],
        span: Span,
        place: Place,
    ) -> Option<Test> {
        let mut tests = Vec::new();
        for operand in operands {
            tests.push(self.test(operand, place));
        }
        let join = match level {
            Level::And => Cond::All,
            Level::Or => Cond::Any,
            _ => |mut both: Vec<Cond>| implies(both.remove(0), both.remove(0)),
        };
        self.join(join, all(tests)?, span)
    }

    pub(super) fn join(
        &mut self,
        join: fn(Vec<Cond>) -> Cond,
        mut tests: Vec<Test>,
        span: Span,
    ) -> Option<Test> {
        if tests.len() == 1 {
            return tests.pop();
        }
        let (conds, measures): (_, Vec<_>) = tests
            .into_iter()
            .map(|test| (test.cond, test.measure))
            .unzip();
        self.joined(join(conds), measures, span)
    }

    fn joined(
        &mut self,
        cond: Cond,
        parts: impl IntoIterator<Item = Measure>,
        span: Span,
    ) -> Option<Test> {
        let measure = Measure::above(parts);
        self.terms.admit(measure, span, self.file.faults)?;
        Some(Test { cond, measure })
    }

    /// One comparison, or a chain such as `0 <= v <= 6`.
    pub(super) fn chain(
        &mut self,
        operands: &[Ast],
        operators: &[Operator],
        span: Span,
        place: Place,
    ) -> Option<Test> {
        let terms = self.operands(operands, place)?;
        let is_equality =
            |operator: &Operator| matches!(operator, Operator::Equal | Operator::Unequal);
        let is_mixed = operators.iter().any(is_equality)
            && operators.len() > 1
            && operators
                .iter()
                .any(|operator| *operator != Operator::Equal);
        if is_mixed && terms.iter().any(|term| term.is_boolean) {
            let help =
                "to equate a Boolean with a comparison, write `b = (x > 0)`; otherwise use `&&`";
            return self.fail(span, "this chain of comparisons is ambiguous", help);
        }
        let links = operators.iter().zip(terms.windows(2));
        let links = links.map(|(operator, pair)| self.link(&pair[0], *operator, &pair[1], span));
        let links = links.collect::<Option<_>>()?;
        self.join(Cond::All, links, span)
    }

    fn link(&mut self, a: &Term, operator: Operator, b: &Term, span: Span) -> Option<Test> {
        match operator {
            Operator::Less => self.compare(a, Comparison::Less, b, span),
            Operator::LessOrEqual => self.compare(a, Comparison::LessOrEqual, b, span),
            Operator::Greater => self.compare(b, Comparison::Less, a, span),
            Operator::GreaterOrEqual => self.compare(b, Comparison::LessOrEqual, a, span),
            // A next value is not confined to 0 and 1, so `on' != on` has to say which is meant.
            Operator::Unequal if a.is_boolean && b.is_boolean => {
                let sum = self.binary(|a, b| Node::Sum(vec![a, b]), a, b, span)?;
                self.compare(&sum, Comparison::Equal, &Term::number(1, span), span)
            }
            Operator::Unequal => {
                let Test { cond, measure } = self.compare(a, Comparison::Equal, b, span)?;
                self.joined(not(cond), [measure], span)
            }
            _ => self.compare(a, Comparison::Equal, b, span),
        }
    }

    /// A condition as a number: a placeholder, which the comparison around it will remove.
    pub(super) fn indicator(&mut self, test: Test, span: Span) -> Term {
        if let Some(truth) = constant(&test.cond) {
            return Term::truth(truth, span);
        }
        let fresh = self.terms.indicated.len();
        let index = *self
            .terms
            .indicators
            .entry(test.cond.clone())
            .or_insert(fresh);
        let cost = test.measure;
        if index == fresh {
            self.terms.indicated.push(test);
        }
        Term {
            has_indicator: true,
            measure: cost,
            ..Term::var(Var::Indicator(index), true, span)
        }
    }

    fn compare(&mut self, a: &Term, comparison: Comparison, b: &Term, span: Span) -> Option<Test> {
        let sides = [a.measure, b.measure];
        let whole = self.joined(comparing(&a.expr, comparison, &b.expr), sides, span)?;
        if !a.has_indicator && !b.has_indicator {
            return Some(whole);
        }
        self.terms
            .spend(whole.measure.size, span, self.file.faults)?;
        // Placeholders sort after all other variables.
        let mut placeholders = whole.cond.vars().split_off(&Var::Indicator(0));
        let Some(Var::Indicator(index)) = placeholders.pop_first() else {
            return Some(whole);
        };
        let cases_ahead = 2_usize.saturating_pow(placeholders.len() as u32);
        self.terms.spend(cases_ahead, span, self.file.faults)?;
        // Split on the condition `c`: `(c -> f(1)) && (!c -> f(0))`. Each split doubles the size.
        let mut cases = Vec::new();
        for truth in [true, false] {
            let value = Expr::number(Rat::from(u8::from(truth)));
            let [a, b] = [a, b].map(|side| Term {
                expr: side
                    .expr
                    .substitute(&|var| (var == Var::Indicator(index)).then(|| value.clone())),
                ..side.clone()
            });
            let body = self.compare(&a, comparison, &b, span)?;
            let Test { cond, measure } = self.terms.indicated[index].clone();
            let guard = if truth { cond } else { not(cond) };
            let parts = [Measure::above([measure]), body.measure];
            cases.push(self.joined(implies(guard, body.cond), parts, span)?);
        }
        self.join(Cond::All, cases, span)
    }
}

/// A comparison, decided at once if both sides are numbers.
fn comparing(a: &Expr, comparison: Comparison, b: &Expr) -> Cond {
    match (a.as_number(), b.as_number()) {
        (Some(a), Some(b)) => truth(comparison.holds(a, b)),
        _ => Cond::Compare(a.clone(), comparison, b.clone()),
    }
}

fn truth(truth: bool) -> Cond {
    let join = if truth { Cond::All } else { Cond::Any };
    join(Vec::new())
}

/// The truth of a condition that depends on nothing.
fn constant(cond: &Cond) -> Option<bool> {
    match cond {
        Cond::Compare(..) => None,
        Cond::Not(inner) => Some(!constant(inner)?),
        Cond::All(parts) => parts
            .iter()
            .try_fold(true, |all, part| Some(all & constant(part)?)),
        Cond::Any(parts) => parts
            .iter()
            .try_fold(false, |any, part| Some(any | constant(part)?)),
        Cond::Implies(guard, body) => Some(!constant(guard)? | constant(body)?),
    }
}

fn not(cond: Cond) -> Cond {
    match cond {
        Cond::Not(inner) => *inner,
        _ => Cond::Not(Box::new(cond)),
    }
}

fn implies(guard: Cond, body: Cond) -> Cond {
    Cond::Implies(Box::new(guard), Box::new(body))
}
