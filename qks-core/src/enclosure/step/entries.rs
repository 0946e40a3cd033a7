//! The steps of a tape as Taylor models.

use super::exponential::Scalar;
use super::taylor::{Basis, Taylor};
use crate::enclosure::elementary::{as_integer, pow};
use crate::enclosure::interval::Interval;
use crate::enclosure::op::Op;
use crate::enclosure::tape::Tape;

/// A model on `cell` of each step. `values` are their plain interval values there.
pub fn expand<'a>(
    tape: &Tape,
    basis: &'a Basis,
    cell: &[Interval],
    values: &[Interval],
) -> Vec<Taylor<'a>> {
    let mut models: Vec<Taylor> = Vec::with_capacity(values.len());
    for (step, value) in tape.steps.iter().zip(values) {
        let model = match step.op {
            Op::Number(_) => None,
            Op::Axis(axis) => Some(basis.parameter(axis, cell[axis])),
            op => apply(basis, op, &models[step.a], &models[step.b]),
        };
        let plain = basis.constant(*value);
        let better = model.filter(|model| model.error < plain.error);
        models.push(better.unwrap_or(plain));
    }
    models
}

fn apply<'a>(basis: &'a Basis, op: Op, a: &Taylor<'a>, b: &Taylor<'a>) -> Option<Taylor<'a>> {
    let small_integer = || {
        let centre = Interval::point(b.centre());
        as_integer(centre).filter(|n| b.is_constant() && (1..=16).contains(&n.abs()))
    };
    match op {
        Op::Add => Some(a.plus(b)),
        Op::Mul => Some(a.times(b)),
        Op::Div => Some(a.times(&inverse(basis, b)?)),
        Op::Pow if let Some(n) = small_integer() => {
            let base = if n < 0 { inverse(basis, a)? } else { a.clone() };
            Some((1..n.abs()).fold(base.clone(), |power, _| power.times(&base)))
        }
        _ => linearized(basis, op, a, b),
    }
}

/// `1/(c·(1 - q))` as a geometric series in `q`.
fn inverse<'a>(basis: &'a Basis, x: &Taylor<'a>) -> Option<Taylor<'a>> {
    let inverse = Interval::ONE / Interval::checked(x.centre(), x.centre());
    let q = x.variation().times(&basis.constant(-inverse));
    let size = Interval::point(Some(q.magnitude()).filter(|size| *size < 1.0)?);
    let one = basis.constant(Interval::ONE);
    let sum = (0..basis.order).fold(one, |sum, _| sum.times(&q).plus_integer(1));
    let tail = pow(size, Interval::point((basis.order + 1) as f64)) / (Interval::ONE - size);
    inverse
        .is_finite()
        .then(|| sum.widened(tail.hi).times(&basis.constant(inverse)))
}

/// By the mean value theorem about the operands' centres.
fn linearized<'a>(basis: &'a Basis, op: Op, a: &Taylor<'a>, b: &Taylor<'a>) -> Option<Taylor<'a>> {
    let centre = |x: &Taylor| Interval::checked(x.centre(), x.centre());
    let [over_a, over_b] = [a, b].map(|x| match x.is_constant() {
        true => centre(x),
        false => x.range().0.hull(centre(x)),
    });
    let value = op.value(over_a, over_b);
    let mut model = basis.constant(op.value(centre(a), centre(b)));
    for (x, slope) in [
        (a, op.by_first(over_a, over_b, value)),
        (b, op.by_second(over_a, over_b, value)),
    ] {
        if !x.is_constant() {
            model = model.plus(&x.variation().times(&basis.constant(slope)));
        }
    }
    model.error.is_finite().then_some(model)
}
