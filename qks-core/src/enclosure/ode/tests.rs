//! The parts of a substep, each against plain doubles. Whole flows are tested where they are used.

use fastrand::Rng;

use super::exponential::Advance;
use super::float::ball;
use super::line::{Validity, line, validity};
use super::linearization::Linearization;
use crate::enclosure::interval::Interval;
use crate::enclosure::op::{Function, Op};

#[test]
fn a_line_holds_its_operation() {
    use Function::*;
    let functions = [
        Abs, Sin, Cos, Tan, Atan, Exp, Ln, Sqrt, Tanh, Sign, Asin, Acos, Sinh, Cosh,
    ];
    let ops = [
        Op::Min,
        Op::Max,
        Op::Div,
        Op::Atan2,
        Op::Pow,
        Op::Pow,
        Op::Pow,
    ];
    let (ops, rng) = (
        [&functions.map(Op::Call)[..], &ops].concat(),
        &mut Rng::with_seed(1),
    );
    let mut sloped = 0;
    for round in 0..20_000 {
        let side = |rng: &mut Rng| {
            let lo = [0.0, -1.0, 4.0 * rng.f64() - 2.0, rng.f64()][rng.usize(..4)];
            Interval::new(
                lo,
                lo + [1e-9, 0.1 * rng.f64(), 1.0, 3.0 * rng.f64()][rng.usize(..4)],
            )
        };
        let (op, a, mut b) = (ops[round % ops.len()], side(rng), side(rng));
        let is_unary = matches!(op, Op::Call(_)) || (op == Op::Pow && rng.u32(..4) > 0);
        if is_unary {
            b = Interval::point([2.0, 3.0, 4.0, -1.0, -2.0, 0.5, 0.2, 1.5, 2.5][rng.usize(..9)]);
        }
        let value = op.value(a, b);
        if validity(op, a, b, value) > Validity::Rough {
            continue;
        }
        let line = line(op, is_unary, a, b, value);
        sloped += usize::from(line.first != 0.0);
        for share in [0.0, 1.0, 0.5, rng.f64(), rng.f64(), rng.f64()] {
            let (x, y) = (a.at(share), b.at(rng.f64().round()));
            let plane = line.first * (x - ball(a).0) + line.second * (y - ball(b).0);
            let value = op.value(Interval::point(x), Interval::point(y));
            let slack = 1e-15 * (plane.abs() + value.magnitude());
            let is_held = line.rest.lo - slack <= value.hi - plane
                && value.lo - plane <= line.rest.hi + slack;
            assert!(is_held, "{op:?} on {a:?} {b:?} at {x} {y}");
        }
    }
    assert!(sloped > 12_000, "{sloped}");
}

/// `y' = [-a w; -w -a]·y + (1, 0)` turns and decays, so each entry of its exponential is known.
#[test]
fn a_substep_holds_the_exact_one_and_the_worst_varying_disturbance() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..300 {
        let a = [0.3, -0.3, 3.0, 200.0][rng.usize(..4)] * rng.f64();
        let w = [0.15, 2.0, 12.0][rng.usize(..3)] * (0.2 + rng.f64());
        let linearization = Linearization {
            centre: vec![0.0; 2],
            rows: vec![-a, w, 1.0, -w, -a, 0.0],
            spread: vec![1.0, 0.0],
            rates: Vec::new(),
            blame: Vec::new(),
        };
        let mut advance = Advance::new(2, 2);
        assert!(advance.compute(&linearization, 1.0));
        let at = |t: f64| {
            (
                (-a * t).exp() * (w * t).cos(),
                (-a * t).exp() * (w * t).sin(),
            )
        };
        let ((cos, sin), norm) = (at(1.0), a * a + w * w);
        let forced = [
            (a - a * cos + w * sin) / norm,
            (w * cos + a * sin - w) / norm,
        ];
        let exact = [cos - 1.0, sin, forced[0], -sin, cos - 1.0, forced[1]];
        for ((exact, change), error_radius) in
            exact.iter().zip(&advance.change).zip(&advance.error_radius)
        {
            assert!(
                (exact - change).abs() <= error_radius + 1e-13 && *error_radius < 1e-7,
                "{a} {w}"
            );
        }
        let samples = (0..4000).map(|k| at((f64::from(k) + 0.5) / 4000.0));
        let worst = samples.fold([0.0; 2], |sum, at| {
            [sum[0] + at.0.abs() / 4000.0, sum[1] + at.1.abs() / 4000.0]
        });
        for (disturbance, own) in advance.disturbance.iter().zip(worst) {
            assert!(
                own <= disturbance * 1.001 && *disturbance < 3.0 * (worst[0] + worst[1]),
                "{a} {w}"
            );
        }
    }
}
