use fastrand::Rng;

use super::super::elementary::{HALF_PI, LN_2, pow};
use super::super::interval::{Interval, floor_to};
use super::super::op::Op;
use super::*;
use crate::number::from_f64;

/// Short, ordinary, tiny and huge doubles.
fn double(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..6) {
        0 => f64::from(rng.u8(..20)) / 4.0,
        1 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
        2 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits()) >> 40 << 40),
        3 => [0.0, 5e-324, f64::MIN_POSITIVE, f64::MAX, 1.0][rng.usize(..5)],
        _ => rng.f64() * 10f64.powi(rng.i32(-3..4)),
    };
    if rng.bool() { size } else { -size }
}

fn exact(x: f64) -> Rat {
    from_f64(x).unwrap()
}

fn encloses(x: Interval, value: &Rat) -> bool {
    (x.lo == f64::NEG_INFINITY || exact(x.lo) <= *value)
        && (x.hi == f64::INFINITY || *value <= exact(x.hi))
}

/// An interval around `x`, at times without ends.
fn around(x: f64, rng: &mut Rng) -> Interval {
    let other = match rng.u8(..8) {
        0 => f64::INFINITY.copysign(double(rng)),
        1..4 => x,
        _ => double(rng),
    };
    Interval::new(x.min(other), x.max(other))
}

#[test]
fn operations_hold_the_exact_result() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..20_000 {
        let (x, y) = (double(rng), double(rng));
        let (a, b) = (around(x, rng), around(y, rng));
        let (p, q) = (exact(x), exact(y));
        assert!(encloses(a + b, &(&p + &q)), "{a:?} + {b:?}");
        assert!(encloses(a - b, &(&p - &q)), "{a:?} - {b:?}");
        assert!(encloses(a * b, &(&p * &q)), "{a:?} * {b:?}");
        assert!(y == 0.0 || encloses(a / b, &(&p / &q)), "{a:?} / {b:?}");
        assert!(encloses(Interval::of(&(&p * &q)), &(&p * &q)), "{x} {y}");
        assert!(encloses(pow(a, Interval::point(3.0)), &p.pow(3)), "{a:?}");
        let root = Interval::point(x.abs()).sqrt();
        assert!(exact(root.lo).pow(2) <= exact(x.abs()) && exact(x.abs()) <= exact(root.hi).pow(2));
        let rounded = floor_to(x, y.abs());
        assert!(
            rounded <= x && (rounded.is_infinite() || x - rounded <= y.abs()),
            "{x} {y}"
        );
    }
}

#[test]
fn representable_results_stay_exact() {
    let point = Interval::point;
    assert_eq!(point(0.0) * Interval::WHOLE, point(0.0));
    assert_eq!(point(0.1) + point(0.0), point(0.1));
    assert_eq!(point(0.1) * point(1.0), point(0.1));
    assert_eq!(point(0.75) * point(-7.0), point(-5.25));
    assert_eq!(point(21.0) / point(6.0), point(3.5));
    assert_eq!(point(6.25).sqrt(), point(2.5));
    for (_, function, by_std) in FUNCTIONS {
        let x = f64::from(matches!(function, Function::Ln | Function::Acos));
        assert_eq!(
            Op::Call(function).value(point(x), point(x)),
            point(by_std(x))
        );
    }
}

#[test]
fn the_constants_hold_their_digits() {
    // Machin's formula, and ln 2 = 2·atanh(1/3), both to far beyond the parts' precision.
    let series = |n: i32, sign: i32| {
        let term = |k: i32| Rat::from(sign.pow(k as u32)) / Rat::from(n).pow((2 * k + 1) as _);
        (0..60).fold(Rat::ZERO, |sum, k| sum + term(k) / Rat::from(2 * k + 1))
    };
    let half_pi = Rat::from(8) * series(5, -1) - Rat::from(2) * series(239, -1);
    let rest = half_pi - exact(HALF_PI[0].lo) - exact(HALF_PI[1].lo);
    assert!(encloses(HALF_PI[2], &rest));
    let rest = Rat::from(2) * series(3, 1) - exact(LN_2[0].lo);
    assert!(encloses(LN_2[1], &rest));
}

/// std may be a few units off in the last place.
fn agrees(x: Interval, value: f64) -> bool {
    let slack = value.abs() * 4e-16 + 1e-323;
    !value.is_finite() || (x.lo <= value + slack && value - slack <= x.hi)
}

#[test]
fn functions_hold_the_values_of_std_tightly() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..20_000 {
        let x = match rng.u8(..4) {
            0 => f64::from(rng.i32(-99..99)) * std::f64::consts::FRAC_PI_4,
            _ => double(rng),
        };
        let nearby = Interval::checked(x - rng.f64().powi(3) * 4.0, x + rng.f64().powi(3) * 4.0);
        for (name, function, by_std) in FUNCTIONS {
            let (on, value) = (|x| Op::Call(function).value(x, x), by_std(x));
            for side in [Interval::point(x), nearby, around(x, rng)] {
                assert!(agrees(on(side), value), "{name} {x} in {side:?}");
                assert!(on(side).lo <= on(side).hi, "{name} {side:?}");
            }
            if x.abs() < 700.0 && value.is_finite() && (name != "tan" || value.abs() < 1e6) {
                let width = on(Interval::point(x)).width();
                assert!(width <= 1e-14 * value.abs() + 1e-30, "{name} {x}: {width}");
            }
        }
        let y = double(rng);
        let power = pow(around(x, rng), around(y, rng));
        assert!(agrees(power, x.powf(y)), "{x}^{y} {power:?}");
        let angle = Op::Atan2.value(around(y, rng), around(x, rng));
        assert!(agrees(angle, (y + 0.0).atan2(x + 0.0)), "{y} {x} {angle:?}");
    }
}

/// This sees the last bit, which a comparison with std cannot.
#[test]
fn functions_hold_their_exact_series() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..100 {
        let x = f64::from(rng.i32(-6000..6000)) / 1024.0;
        let (mut term, mut sums) = (Rat::ONE, [const { Rat::ZERO }; 4]);
        for k in 0..80 {
            sums[k % 4] += &term;
            term = term * exact(x) / Rat::from(k + 1);
        }
        let [a, b, c, d] = &sums;
        let on = |function| Op::Call(function).value(Interval::point(x), Interval::point(x));
        assert!(encloses(on(Function::Sin), &(b - d)), "{x}");
        assert!(encloses(on(Function::Cos), &(a - c)), "{x}");
        assert!(encloses(on(Function::Tan), &((b - d) / (a - c))), "{x}");
        assert!(encloses(on(Function::Exp), &(a + b + c + d)), "{x}");
        assert!(encloses(on(Function::Tanh), &((b + d) / (a + c))), "{x}");
        assert!(encloses(on(Function::Sinh), &(b + d)), "{x}");
        assert!(encloses(on(Function::Cosh), &(a + c)), "{x}");
    }
}
