//! Interval evaluation with rational ends, for where one rounding would spoil the answer.

use super::interval::Interval;
use super::op::Op;
use super::tape::Tape;
use crate::model::{Expr, Function, Node, Span};
use crate::number::{Bounds, Rat, bits, from_f64};

/// Longer intermediate values are rounded outward to doubles.
const WORKING_BITS: usize = 2048;

pub fn outward(bounds: &[Bounds]) -> Vec<Interval> {
    bounds.iter().map(Interval::around).collect()
}

/// The part of `whole` that `cell`, a part of its [`outward`] rounding, stands for.
pub fn inward(cell: &[Interval], whole: &[Bounds]) -> Vec<Bounds> {
    let side = |(side, Bounds { lo, hi }): (&Interval, &Bounds)| {
        let end = |x, or: &Rat| from_f64(x).map_or(or.clone(), |x| x.clamp(lo.clone(), hi.clone()));
        Bounds::new(end(side.lo, lo), end(side.hi, hi))
    };
    cell.iter().zip(whole).map(side).collect()
}

/// Encloses step `root` on `cell`, or gives `None` if it finds no finite bound.
pub fn evaluate(tape: &Tape, root: usize, cell: &[Bounds]) -> Option<Bounds> {
    let mut values: Vec<Option<Bounds>> = Vec::with_capacity(root + 1);
    for step in &tape.steps[..=root] {
        values.push(match step.op {
            Op::Number(index) => Some(Bounds::point(tape.numbers[index].0.clone())),
            Op::Axis(axis) => Some(cell[axis].clone()),
            op => (values[step.a].as_ref().zip(values[step.b].as_ref())).and_then(|(a, b)| {
                apply(op, a, b)
                    .filter(|value| bits(&value.lo).max(bits(&value.hi)) <= WORKING_BITS)
                    .or_else(|| op.value(Interval::around(a), Interval::around(b)).bounds())
            }),
        });
    }
    values.pop()?
}

fn hull<const N: usize>(values: [Rat; N]) -> Option<Bounds> {
    let (lo, hi) = (values.iter().min()?, values.iter().max()?);
    Some(Bounds::new(lo.clone(), hi.clone()))
}

fn folded(node: Node) -> Option<Rat> {
    Expr::new(node, Span::default()).as_number().cloned()
}

fn apply(op: Op, a: &Bounds, b: &Bounds) -> Option<Bounds> {
    let holds_zero = |x: &Bounds| x.lo <= Rat::ZERO && Rat::ZERO <= x.hi;
    let number = |x: &Rat| Expr::number(x.clone());
    match op {
        Op::Add => hull([&a.lo + &b.lo, &a.hi + &b.hi]),
        Op::Mul => hull([&a.lo * &b.lo, &a.lo * &b.hi, &a.hi * &b.lo, &a.hi * &b.hi]),
        Op::Div if !holds_zero(b) => {
            hull([&a.lo / &b.lo, &a.lo / &b.hi, &a.hi / &b.lo, &a.hi / &b.hi])
        }
        Op::Min => hull([(&a.lo).min(&b.lo).clone(), (&a.hi).min(&b.hi).clone()]),
        Op::Max => hull([(&a.lo).max(&b.lo).clone(), (&a.hi).max(&b.hi).clone()]),
        Op::Pow if b.lo == b.hi => {
            let power = |x: &Rat| folded(Node::Pow(number(x), number(&b.lo)));
            let turn = if holds_zero(a) { &Rat::ZERO } else { &a.lo };
            hull([power(&a.lo)?, power(&a.hi)?, power(turn)?])
        }
        Op::Call(Function::Abs) => hull([Rat::ZERO.max(a.lo.clone()).max(-&a.hi), a.magnitude()]),
        Op::Call(function)
            if matches!(function, Function::Sqrt | Function::Sign) || a.lo == a.hi =>
        {
            let at = |x: &Rat| {
                let exact = folded(Node::Call(function, number(x))).map(Bounds::point);
                exact.or_else(|| op.value(Interval::of(x), Interval::of(x)).bounds())
            };
            Some(Bounds::new(at(&a.lo)?.lo, at(&a.hi)?.hi))
        }
        _ => None,
    }
}
