//! The smooth functions on intervals: reduce the argument, then sum a series with an error bound.

use std::f64::consts::{FRAC_2_PI, LOG2_E, SQRT_2};

use super::interval::{Interval, exponent, two_to};

const ONE: Interval = Interval::ONE;
const TWO: Interval = Interval::point(2.0);
const UNIT: Interval = Interval::new(-1.0, 1.0);

/// π/2 and ln 2 as sums. The leading parts are short, so that their multiples are exact.
pub const HALF_PI: [Interval; 3] = [
    Interval::point(1.5707963267341256),
    Interval::point(6.077100506303966e-11),
    Interval::near(2.0222662487959506e-21),
];
pub const LN_2: [Interval; 2] = [
    Interval::point(0.6931471803691238),
    Interval::near(1.9082149292705877e-10),
];

/// `1/first!`, `1/(first + stride)!` and so on. Factorials up to 22! are exact in a double.
const fn over_factorials<const N: usize>(first: usize, stride: usize) -> [f64; N] {
    let (mut table, mut factorial, mut n) = ([0.0; N], 1.0, 1);
    while n <= first + stride * (N - 1) {
        factorial *= n as f64;
        if n >= first && (n - first).is_multiple_of(stride) {
            table[(n - first) / stride] = 1.0 / factorial;
        }
        n += 1;
    }
    table
}

const SINE: [f64; 9] = over_factorials(3, 2);
const COSINE: [f64; 9] = over_factorials(2, 2);
const EXPONENTIAL: [f64; 15] = over_factorials(1, 1);
/// 1/3, 1/5, 1/7 and so on.
const OVER_ODDS: [f64; 13] = {
    let (mut table, mut k) = ([0.0; 13], 0);
    while k < table.len() {
        table[k] = 1.0 / (2 * k + 3) as f64;
        k += 1;
    }
    table
};

/// The whole power series that starts with `coefficients`, at a `z` that was rounded at most once.
///
/// Callers keep each term below half the one before, and the omitted ones below `u·c₀` in all,
/// where `u = 2⁻⁵³`. Term `k` meets `3k + 2` roundings, so Horner's rule errs by about
/// `Σ (3k + 2)·2⁻ᵏ·u·c₀ = 10·u·c₀` at most. This allows `16·u·c₀`.
fn series(coefficients: &[f64], z: f64) -> Interval {
    let (mut sum, mut k) = (0.0, coefficients.len());
    while k > 0 {
        k -= 1;
        sum = sum * z + coefficients[k];
    }
    let error = coefficients[0] * two_to(-49);
    Interval::new(sum - error, sum + error)
}

/// `x - x³·(c₀ ± c₁x² + …)` for `sign = -1`, and the same with all terms added for `sign = 1`.
fn odd_series(coefficients: &[f64], sign: f64, x: f64) -> Interval {
    let point = Interval::point(x);
    let square = Interval::point(sign * x) * point;
    point * (ONE + square * series(coefficients, sign * x * x))
}

/// How far a function whose slope lies in `slope` can move from `x.lo` within `x`.
fn drift(x: Interval, slope: Interval) -> Interval {
    (x - Interval::point(x.lo)) * slope
}

fn nearest_integer(x: f64) -> i64 {
    (x + 0.5f64.copysign(x)) as i64
}

/// `x` less `count` times the sum of `parts`.
fn reduce(x: f64, count: i64, parts: &[Interval]) -> Interval {
    let mut rest = Interval::point(x);
    if count != 0 {
        for part in parts {
            rest = rest - *part * Interval::point(count as f64);
        }
    }
    rest
}

/// `count` times π/2.
pub fn quarter_turns(count: i64) -> Interval {
    -reduce(0.0, count, &HALF_PI)
}

/// `quarters·π/2 + rest`, where `rest` is at most 0.8 in size.
#[derive(Clone, Copy)]
struct Angle {
    quarters: i64,
    rest: Interval,
}

impl Angle {
    fn new(x: f64) -> Option<Self> {
        (x.abs() < two_to(44)).then(|| {
            let quarters = nearest_integer(x * FRAC_2_PI);
            let rest = reduce(x, quarters, &HALF_PI);
            Self { quarters, rest }
        })
    }

    /// The sine of the angle `ahead` quarter turns further.
    fn sine(self, ahead: i64) -> Interval {
        let (quarters, x) = (self.quarters + ahead, self.rest.lo);
        let value = if quarters & 1 == 0 {
            odd_series(&SINE, -1.0, x)
        } else {
            ONE - Interval::point(x) * Interval::point(x) * series(&COSINE, -x * x)
        } + drift(self.rest, UNIT);
        let value = value.min(ONE);
        if quarters & 2 == 0 { value } else { -value }
    }

    /// The multiples of π/2 that may lie from here to `end`, or the first four of them.
    fn quarters_to(self, end: Self) -> std::ops::Range<i64> {
        let first = self.quarters + i64::from(self.rest.lo > 0.0);
        first..(end.quarters + i64::from(end.rest.hi >= 0.0)).min(first + 4)
    }
}

fn wave(x: Interval, ahead: i64) -> Option<Interval> {
    let start = Angle::new(x.lo)?;
    let value = start.sine(ahead);
    if x.lo == x.hi {
        return Some(value);
    }
    let end = Angle::new(x.hi)?;
    let mut value = value.hull(end.sine(ahead));
    for quarters in start.quarters_to(end) {
        match (quarters + ahead) & 3 {
            1 => value.hi = 1.0,
            3 => value.lo = -1.0,
            _ => {}
        }
    }
    Some(value)
}

pub fn sin(x: Interval) -> Interval {
    wave(x, 0).unwrap_or(UNIT)
}

pub fn cos(x: Interval) -> Interval {
    wave(x, 1).unwrap_or(UNIT)
}

/// The whole line if `x` may hold a pole.
pub fn tan(x: Interval) -> Interval {
    match (Angle::new(x.lo), Angle::new(x.hi)) {
        (Some(start), Some(end)) if start.quarters_to(end).all(|k| k & 1 == 0) => Interval::new(
            (start.sine(0) / start.sine(1)).lo,
            (end.sine(0) / end.sine(1)).hi,
        ),
        _ => Interval::WHOLE,
    }
}

/// An increasing function on an interval, from its enclosures at points.
pub fn increasing(x: Interval, f: impl Fn(f64) -> Interval) -> Interval {
    if x.lo == x.hi {
        f(x.lo)
    } else {
        Interval::new(f(x.lo).lo, f(x.hi).hi)
    }
}

/// The same for an odd function, from its enclosures at points that are not negative.
pub fn increasing_odd(x: Interval, f: fn(f64) -> Interval) -> Interval {
    increasing(x, |x| if x < 0.0 { -f(-x) } else { f(x) })
}

pub fn atan(x: Interval) -> Interval {
    // Two halvings bring the tangent of an angle up to π/4 below 0.2.
    fn up_to_one(x: Interval) -> Interval {
        let halve = |x: Interval| x / (ONE + (ONE + x.square()).sqrt());
        increasing(halve(halve(x)), |x| odd_series(&OVER_ODDS, -1.0, x)) * Interval::point(4.0)
    }
    increasing_odd(x, |x| {
        if x <= 1.0 {
            up_to_one(Interval::point(x))
        } else {
            quarter_turns(1) - up_to_one(ONE / Interval::checked(x, x))
        }
    })
}

/// `exp(x) - 1` for `x` at most 0.35 in size.
pub fn small_exp(x: Interval) -> Interval {
    Interval::point(x.lo) * series(&EXPONENTIAL, x.lo) + drift(x, Interval::new(0.0, 1.5))
}

pub fn exp(x: Interval) -> Interval {
    increasing(x, |x| {
        // Beyond these ends the result is already rounded out to zero or infinity.
        let x = x.clamp(-800.0, 800.0);
        let twos = nearest_integer(x * LOG2_E);
        let scale = |power: i64| Interval::point(two_to(power as i32));
        (ONE + small_exp(reduce(x, twos, &LN_2))) * scale(twos / 2) * scale(twos - twos / 2)
    })
}

pub fn tanh(x: Interval) -> Interval {
    increasing_odd(x, |x| {
        if x < 0.17 {
            let rise = small_exp(Interval::point(2.0 * x));
            rise / (rise + TWO)
        } else {
            ONE - TWO / (exp(Interval::point(2.0 * x.min(400.0))) + ONE)
        }
    })
}

/// Negative values count as zero.
pub fn ln(x: Interval) -> Interval {
    increasing(x, |x| {
        if x <= 0.0 || x == f64::INFINITY {
            return Interval::near(if x <= 0.0 { f64::NEG_INFINITY } else { x });
        }
        let lift = if x < 1.0 { 64 } else { 0 };
        let lifted = x * two_to(lift);
        let (mut twos, mut rest) = (exponent(lifted) - lift, lifted / two_to(exponent(lifted)));
        if rest > SQRT_2 {
            (twos, rest) = (twos + 1, rest / 2.0);
        }
        // ln r = 2·atanh((r - 1)/(r + 1)), and that quotient is below 0.172 in size.
        let rest = Interval::point(rest);
        let atanh = increasing((rest - ONE) / (rest + ONE), |s| {
            odd_series(&OVER_ODDS, 1.0, s)
        });
        TWO * atanh - reduce(0.0, twos.into(), &LN_2)
    })
}

fn whole_power(x: Interval, n: u64) -> Interval {
    let of_size = |mut base: Interval| {
        let (mut result, mut n) = (ONE, n);
        while n > 1 {
            if n & 1 == 1 {
                result = result * base;
            }
            (base, n) = (base * base, n / 2);
        }
        if n == 0 { ONE } else { result * base }
    };
    if n & 1 == 0 {
        of_size(x.abs())
    } else {
        increasing(x, |x| of_size(Interval::checked(x, x)))
    }
}

/// The one integer that `x` stands for, if it is one and fits.
pub fn as_integer(x: Interval) -> Option<i64> {
    (x.lo == x.hi && x.lo.abs() < two_to(53) && x.lo as i64 as f64 == x.lo).then_some(x.lo as i64)
}

pub fn holds_integer(x: Interval) -> bool {
    super::interval::floor_to(x.hi, 1.0) >= x.lo
}

/// A negative base counts as zero, except under an integer exponent.
pub fn pow(base: Interval, power: Interval) -> Interval {
    let of_size = |size: Interval| {
        if size.hi <= 0.0 && power.lo > 0.0 {
            Interval::ZERO
        } else {
            exp(power * ln(size))
        }
    };
    match as_integer(power) {
        Some(n) if n >= 0 => whole_power(base, n.unsigned_abs()),
        Some(n) => ONE / whole_power(base, n.unsigned_abs()),
        None if base.lo < 0.0 && holds_integer(power) => of_size(base).hull(UNIT * of_size(-base)),
        None => of_size(base),
    }
}
