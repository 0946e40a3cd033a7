//! The value of an expression and the truth of a condition, as far as some values settle them.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::number::{Linear, NEGATIVE, Number, POSITIVE, Signs, ZERO};
use crate::enclosure::{Interval, Op};
use crate::model::{Comparison, Cond, Expr, Model, Node, Var};
use crate::number::Bounds;

/// What a function costs, in the units of one arithmetic operation.
const FUNCTION_WORK: usize = 8;

/// A condition without negations.
pub enum Formula {
    /// The first less the second has one of these signs, which are never `POSITIVE` without `NEGATIVE`.
    Compare(Expr, Expr, Signs),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    /// The condition if `holds`, and else its negation.
    pub fn new(cond: &Cond, holds: bool) -> Self {
        let join = |all: bool, parts| match all == holds {
            true => Self::All(parts),
            false => Self::Any(parts),
        };
        let each = |parts: &[Cond]| parts.iter().map(|part| Self::new(part, holds)).collect();
        match cond {
            Cond::Compare(a, comparison, b) => {
                let (a, b) = if holds { (a, b) } else { (b, a) };
                let signs = match (comparison, holds) {
                    (Comparison::Less, true) | (Comparison::LessOrEqual, false) => NEGATIVE,
                    (Comparison::LessOrEqual, true) | (Comparison::Less, false) => NEGATIVE | ZERO,
                    (Comparison::Equal, true) => ZERO,
                    (Comparison::Equal, false) => NEGATIVE | POSITIVE,
                };
                Self::Compare(a.clone(), b.clone(), signs)
            }
            Cond::Not(inner) => Self::new(inner, !holds),
            Cond::All(parts) => join(true, each(parts)),
            Cond::Any(parts) => join(false, each(parts)),
            Cond::Implies(guard, body) => join(
                false,
                vec![Self::new(guard, !holds), Self::new(body, holds)],
            ),
        }
    }
}

/// Whether a difference has one of these signs, if that is certain.
pub fn has_sign(difference: &Linear, signs: Signs) -> Option<bool> {
    let possible = difference.number()?.signs();
    (possible & signs == 0 || possible & !signs == 0).then_some(possible & signs != 0)
}

/// Some variables, each in terms of those that are still open.
#[derive(Clone)]
pub struct Values<'a> {
    pub model: &'a Model,
    pub known: BTreeMap<Var, Linear>,
    /// The operations that are left. Without any, nothing is settled.
    pub work: &'a Cell<usize>,
}

impl Values<'_> {
    pub fn spend(&self, work: usize) -> Option<()> {
        self.work.set(self.work.get().saturating_sub(work));
        (self.work.get() > 0).then_some(())
    }

    pub fn number(&self, var: Var) -> Option<&Number> {
        self.known.get(&var)?.number()
    }

    /// Gives an open variable its value.
    pub fn define(&mut self, var: Var, value: Linear) {
        let mut work = 1;
        for known in self.known.values_mut() {
            if let Some(factor) = known.take(var) {
                *known = value.times(&factor).plus(known.clone());
                work += 2 + 2 * known.terms.len();
            }
        }
        self.spend(work);
        self.known.insert(var, value);
    }

    pub fn truth(&self, formula: &Formula) -> Option<bool> {
        let (parts, neutral) = match formula {
            Formula::Compare(a, b, signs) => return has_sign(&self.difference(a, b)?, *signs),
            Formula::All(parts) => (parts, true),
            Formula::Any(parts) => (parts, false),
        };
        let mut truth = Some(neutral);
        for part in parts {
            match self.truth(part) {
                Some(own) if own != neutral => return Some(own),
                own => truth = truth.and(own),
            }
        }
        truth
    }

    pub fn difference(&self, a: &Expr, b: &Expr) -> Option<Linear> {
        Some(self.of(a)?.plus(self.of(b)?.times(&Number::MINUS_ONE)))
    }

    /// `None` if it is not linear in the open variables, or may be undefined.
    fn of(&self, expr: &Expr) -> Option<Linear> {
        let value: Linear = match expr.node() {
            Node::Number(value) => Number::new(value.clone()).into(),
            Node::Var(Var::Wrapped(axis)) => self.wrapped(*axis)?.into(),
            Node::Var(var) => {
                (self.known.get(var).cloned()).unwrap_or_else(|| Linear::unknown(*var))
            }
            Node::Sum(terms) => {
                let (first, rest) = terms.split_first()?;
                let add = |sum: Linear, term| Some(sum.plus(self.of(term)?));
                rest.iter().try_fold(self.of(first)?, add)?
            }
            Node::Mul(a, b) => {
                let (a, b) = (self.of(a)?, self.of(b)?);
                match a.number() {
                    Some(factor) => b.times(factor),
                    None => a.times(b.number()?),
                }
            }
            Node::Div(a, b) => self.of(a)?.times(&self.of(b)?.number()?.inverse()?),
            Node::Pow(..) => self.function(expr, Op::Pow)?.into(),
            Node::Min(..) => self.function(expr, Op::Min)?.into(),
            Node::Max(..) => self.function(expr, Op::Max)?.into(),
            Node::Atan2(..) => self.function(expr, Op::Atan2)?.into(),
            Node::Call(function, _) => self.function(expr, Op::Call(*function))?.into(),
        };
        self.spend(1 + value.terms.len()).map(|()| value)
    }

    fn function(&self, expr: &Expr, op: Op) -> Option<Number> {
        self.spend(FUNCTION_WORK)?;
        let operand = |operand| self.of(operand)?.number().cloned();
        let operands: Option<Vec<Number>> = expr.operands().into_iter().map(operand).collect();
        let operands = operands?;
        // An expression folds itself where exact numbers give an exact result.
        let mut exact = operands.iter().map(|it| it.exact().cloned());
        let folded =
            expr.map_operands(|own| exact.next().flatten().map_or(own.clone(), Expr::number));
        Some(match folded.as_number() {
            Some(value) => Number::new(value.clone()),
            None => Number::Within(op.value(operands[0].interval(), operands.last()?.interval())),
        })
    }

    /// An angle's next value, brought into its range by whole turns.
    fn wrapped(&self, axis: usize) -> Option<Number> {
        let (next, range) = (
            self.number(Var::Next(axis))?,
            self.model.states[axis].bounds(),
        );
        let Bounds { lo, hi } = next.bounds()?;
        let [least, most] = [lo, hi].map(|end| ((end - &range.lo) / range.width()).floor());
        Some(match least == most {
            true => next.plus(&Number::new(-range.width() * least)),
            false => Number::Within(Interval::around(&range)),
        })
    }
}
