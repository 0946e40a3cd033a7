//! Plain doubles with a radius. An unoptimized build makes calls of the standard `abs` and `max`.

use crate::enclosure::interval::{Interval, two_to};

/// Twice the most by which one operation errs, relative to its result.
pub const EPSILON: f64 = two_to(-52);
/// Covers every underflow, even when multiplied by numbers up to [`HUGE`].
pub const TINY: f64 = 1e-100;
/// Larger numbers count as overflow, so that no product of two is infinite.
pub const HUGE: f64 = 1e100;

#[inline(always)]
pub fn size(x: f64) -> f64 {
    if x < 0.0 { -x } else { x }
}

#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// A centre, and a radius around it that covers the finite `x`.
#[inline(always)]
pub fn ball(x: Interval) -> (f64, f64) {
    let at = 0.5 * x.lo + 0.5 * x.hi;
    (at, larger(x.hi - at, at - x.lo) * (1.0 + 2.0 * EPSILON))
}

#[inline(always)]
pub fn around(at: f64, radius: f64) -> Interval {
    let radius = radius + (size(at) + radius) * (2.0 * EPSILON);
    Interval {
        lo: at - radius,
        hi: at + radius,
    }
}

/// What two enclosures of one value leave of each other.
#[inline(always)]
pub fn meet(a: Interval, b: Interval) -> Interval {
    Interval {
        lo: larger(a.lo, b.lo),
        hi: smaller(a.hi, b.hi),
    }
}

#[inline(always)]
pub fn join(a: Interval, b: Interval) -> Interval {
    Interval {
        lo: smaller(a.lo, b.lo),
        hi: larger(a.hi, b.hi),
    }
}

/// The relative error of a sum of `terms` products, with room to spare.
#[inline(always)]
pub fn rounding(terms: usize) -> f64 {
    (terms + 8) as f64 * EPSILON
}

#[inline(always)]
pub fn clear(values: &mut [f64]) {
    let mut i = 0;
    while i < values.len() {
        values[i] = 0.0;
        i += 1;
    }
}
