//! An expression as a list of steps, evaluated on boxes together with its gradient.

use std::collections::BTreeMap;

use super::Domain;
use super::interval::Interval;
use super::op::Op;
use crate::model::{Expr, Node, Span, Var};
use crate::number::{Bounds, Rat};

/// An operation on the earlier steps `a` and `b`. A function has its argument as both.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub op: Op,
    pub a: usize,
    pub b: usize,
    pub span: Span,
}

/// Expressions over common axes. Equal subterms share one step.
#[derive(Default)]
pub struct Tape {
    pub steps: Vec<Step>,
    pub numbers: Vec<(Rat, Interval)>,
    pub vars: Vec<Var>,
    known_steps: BTreeMap<(Op, usize, usize), usize>,
    known_numbers: BTreeMap<Rat, usize>,
}

/// Replaces each variable that has only one value by that value, so that it folds exactly.
pub fn pin(expr: &Expr, domain: Domain) -> Expr {
    expr.substitute(&|var| {
        let bounds = domain(var);
        (bounds.lo == bounds.hi).then(|| Expr::number(bounds.lo))
    })
}

impl Tape {
    /// A tape of one expression, and the step that gives its value.
    pub fn of(expr: &Expr) -> (Self, usize) {
        let mut tape = Self::default();
        let root = tape.add(expr);
        (tape, root)
    }

    pub fn bounds(&self, domain: Domain) -> Vec<Bounds> {
        self.vars.iter().map(|var| domain(*var)).collect()
    }

    pub fn axis(&mut self, var: Var) -> usize {
        self.vars.iter().position(|v| *v == var).unwrap_or_else(|| {
            self.vars.push(var);
            self.vars.len() - 1
        })
    }

    /// Appends an expression, and returns the step that gives its value.
    pub fn add(&mut self, expr: &Expr) -> usize {
        let span = expr.span;
        let (op, a, b) = match expr.node() {
            Node::Number(value) => return self.number(value, span),
            Node::Var(var) => (Op::Axis(self.axis(*var)), 0, 0),
            Node::Sum(terms) => {
                let terms = terms.iter().map(|term| self.add(term)).collect();
                return self.chain(Op::Add, terms, span);
            }
            Node::Mul(..) => return self.product(expr),
            Node::Div(a, b) => (Op::Div, self.add(a), self.add(b)),
            Node::Pow(a, b) => (Op::Pow, self.add(a), self.add(b)),
            Node::Min(a, b) => (Op::Min, self.add(a), self.add(b)),
            Node::Max(a, b) => (Op::Max, self.add(a), self.add(b)),
            Node::Atan2(a, b) => (Op::Atan2, self.add(a), self.add(b)),
            Node::Call(function, a) => {
                let a = self.add(a);
                (Op::Call(*function), a, a)
            }
        };
        self.push(op, a, b, span)
    }

    fn push(&mut self, op: Op, a: usize, b: usize, span: Span) -> usize {
        *self.known_steps.entry((op, a, b)).or_insert_with(|| {
            self.steps.push(Step { op, a, b, span });
            self.steps.len() - 1
        })
    }

    fn number(&mut self, value: &Rat, span: Span) -> usize {
        let index = *self.known_numbers.entry(value.clone()).or_insert_with(|| {
            self.numbers.push((value.clone(), Interval::of(value)));
            self.numbers.len() - 1
        });
        self.push(Op::Number(index), 0, 0, span)
    }

    fn chain(&mut self, op: Op, operands: Vec<usize>, span: Span) -> usize {
        let chained = operands
            .into_iter()
            .reduce(|a, b| self.push(op, a, b, span));
        chained.unwrap_or_else(|| self.number(&Rat::ZERO, span))
    }

    /// Repeated factors become powers, so that `2*x*x` is seen not to be negative.
    fn product(&mut self, expr: &Expr) -> usize {
        let mut counts = BTreeMap::new();
        let mut open = vec![expr.clone()];
        while let Some(factor) = open.pop() {
            match factor.node() {
                Node::Mul(a, b) => open.extend([b.clone(), a.clone()]),
                Node::Div(a, b) if b.as_number().is_some_and(|b| !b.is_zero()) => {
                    let inverse = Node::Div(Expr::number(Rat::ONE), b.clone());
                    open.extend([Expr::new(inverse, b.span), a.clone()]);
                }
                _ => *counts.entry(self.add(&factor)).or_insert(0usize) += 1,
            }
        }
        let power = |(base, count)| match count {
            1 => base,
            _ => {
                let count = self.number(&Rat::from(count), expr.span);
                self.push(Op::Pow, base, count, expr.span)
            }
        };
        let factors = counts.into_iter().map(power).collect();
        self.chain(Op::Mul, factors, expr.span)
    }

    /// The exact value of a step that is a number.
    pub fn constant(&self, step: usize) -> Option<&Rat> {
        match self.steps[step].op {
            Op::Number(index) => Some(&self.numbers[index].0),
            _ => None,
        }
    }

    /// Fills `values` with an enclosure on `cell` of each step up to `root`, and returns the last.
    pub fn evaluate(&self, root: usize, cell: &[Interval], values: &mut Vec<Interval>) -> Interval {
        values.clear();
        for step in &self.steps[..=root] {
            values.push(match step.op {
                Op::Number(index) => self.numbers[index].1,
                Op::Axis(axis) => cell[axis],
                op => op.value(values[step.a], values[step.b]),
            });
        }
        values[root]
    }

    /// Whether a step may jump, given the `values` from [`Self::evaluate`].
    pub fn may_jump(&self, values: &[Interval]) -> bool {
        let mut steps = self.steps[..values.len()].iter();
        steps.any(|step| step.op.jumps(values[step.a], values[step.b]))
    }

    /// Encloses the partial derivatives of `root`, given the `values` from [`Self::evaluate`].
    pub fn gradient(&self, root: usize, values: &[Interval]) -> Vec<Interval> {
        let axes = self.vars.len();
        let mut rows = vec![Interval::ZERO; (root + 1) * axes];
        for (index, step) in self.steps[..=root].iter().enumerate() {
            match step.op {
                Op::Number(_) => {}
                Op::Axis(axis) => rows[index * axes + axis] = Interval::ONE,
                op => {
                    let (a, b, value) = (values[step.a], values[step.b], values[index]);
                    let mut chain = |operand: usize, partial: Interval| {
                        for axis in 0..axes {
                            let (inner, at) = (rows[operand * axes + axis], index * axes + axis);
                            if inner.lo != 0.0 || inner.hi != 0.0 {
                                rows[at] = rows[at] + partial * inner;
                            }
                        }
                    };
                    if self.constant(step.a).is_none() {
                        chain(step.a, op.by_first(a, b, value));
                    }
                    if self.constant(step.b).is_none() && !matches!(op, Op::Call(_)) {
                        chain(step.b, op.by_second(a, b, value));
                    }
                }
            }
        }
        rows.drain(..root * axes);
        rows
    }
}
