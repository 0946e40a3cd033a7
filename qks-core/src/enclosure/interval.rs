//! Intervals of doubles, rounded outward. A result that a double can hold stays exact.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::number::{Bounds, Rat, from_f64, to_f64};

/// The reals from `lo` to `hi`. Neither is NaN, `lo` is never +∞ and `hi` is never -∞.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

impl Interval {
    pub const ZERO: Self = Self::new(0.0, 0.0);
    pub const ONE: Self = Self::new(1.0, 1.0);
    pub const WHOLE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    /// Like `new`, for ends that may break the invariant.
    pub fn checked(lo: f64, hi: f64) -> Self {
        if lo <= hi {
            Self::new(lo.min(f64::MAX), hi.max(f64::MIN))
        } else {
            Self::WHOLE
        }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// Holds every real that rounds to `value`.
    pub const fn near(value: f64) -> Self {
        Self::new(value.next_down(), value.next_up())
    }

    pub fn of(value: &Rat) -> Self {
        let nearest = to_f64(value);
        match from_f64(nearest) {
            Some(exact) if exact == *value => Self::point(nearest),
            Some(exact) if exact < *value => Self::new(nearest, nearest.next_up()),
            Some(_) => Self::new(nearest.next_down(), nearest),
            None => Self::near(nearest),
        }
    }

    pub fn around(bounds: &Bounds) -> Self {
        Self::new(Self::of(&bounds.lo).lo, Self::of(&bounds.hi).hi)
    }

    /// `None` if an end is infinite.
    pub fn bounds(self) -> Option<Bounds> {
        Some(Bounds::new(from_f64(self.lo)?, from_f64(self.hi)?))
    }

    pub fn ends(self) -> (f64, f64) {
        (self.lo, self.hi)
    }

    pub fn is_finite(self) -> bool {
        self.lo >= f64::MIN && self.hi <= f64::MAX
    }

    pub fn holds(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// Rounded to nearest, so only for making choices.
    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// A finite point inside, about `share` of the way up.
    pub fn at(self, share: f64) -> f64 {
        let (lo, hi) = (self.lo.max(f64::MIN), self.hi.min(f64::MAX));
        (lo * (1.0 - share) + hi * share).max(lo).min(hi)
    }

    pub fn middle(self) -> f64 {
        self.at(0.5)
    }

    /// The two halves, unless there is no double strictly inside.
    pub fn halves(self) -> Option<[Self; 2]> {
        let at = self.middle();
        (self.lo < at && at < self.hi).then_some([Self::new(self.lo, at), Self::new(at, self.hi)])
    }

    pub fn magnitude(self) -> f64 {
        self.hi.max(-self.lo)
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    pub fn min(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.min(other.hi))
    }

    pub fn max(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.max(other.hi))
    }

    pub fn abs(self) -> Self {
        Self::new(self.lo.max(-self.hi).max(0.0), self.magnitude())
    }

    pub fn square(self) -> Self {
        let size = self.abs();
        size * size
    }

    /// Negative values count as zero.
    pub fn sqrt(self) -> Self {
        let root = |x: f64| {
            let root = x.sqrt();
            if product(root, root) == Self::point(x) {
                Self::point(root)
            } else {
                Self::near(root)
            }
        };
        Self::new(root(self.lo.max(0.0)).lo, root(self.hi.max(0.0)).hi)
    }

    /// Rounds outward to multiples of a power of two that is at most `quantum`.
    pub fn coarsened(self, quantum: f64) -> Self {
        Self::new(floor_to(self.lo, quantum), -floor_to(-self.hi, quantum))
    }
}

/// Rounds down to a multiple of the largest power of two that is at most `quantum`.
pub fn floor_to(value: f64, quantum: f64) -> f64 {
    let step = two_to(exponent(quantum).clamp(-1022, 1023));
    let steps = value / step;
    if !quantum.is_normal() || steps.abs() >= two_to(52) {
        return value;
    }
    let toward_zero = steps as i64 as f64 * step;
    if toward_zero > value {
        toward_zero - step
    } else {
        toward_zero
    }
}

/// 2 to a power from -1022 to 1023.
pub const fn two_to(power: i32) -> f64 {
    f64::from_bits(((power + 1023) as u64) << 52)
}

/// The floor of the binary logarithm of a normal double's size; -1023 for smaller ones.
pub const fn exponent(value: f64) -> i32 {
    ((value.to_bits() >> 52) & 0x7ff) as i32 - 1023
}

/// Knuth's two-sum gives the rounding error, whose sign says which way to step.
fn sum_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_part = sum - a;
    let error = (a - (sum - b_part)) + (b - b_part);
    if error >= 0.0 && error != f64::INFINITY {
        sum
    } else {
        sum.next_down()
    }
}

/// Holds every real of the given sign that rounds to `value`.
fn signed_near(value: f64) -> Interval {
    if value != 0.0 {
        Interval::near(value)
    } else if value.is_sign_positive() {
        Interval::new(0.0, value.next_up())
    } else {
        Interval::new(value.next_down(), 0.0)
    }
}

/// Zero times an infinite end is zero, since the end stands for finite values.
fn product(a: f64, b: f64) -> Interval {
    const LEAD: u64 = 1 << 52;
    if a == 0.0 || b == 0.0 {
        return Interval::ZERO;
    }
    let product = a * b;
    let (x, y) = (a.to_bits() | LEAD, b.to_bits() | LEAD);
    let spare = x.trailing_zeros() + y.trailing_zeros();
    if spare >= 52 {
        let digits = (x % (2 * LEAD)) as u128 * (y % (2 * LEAD)) as u128;
        let fits = digits >> spare < 2 * LEAD as u128;
        let in_range = product.is_finite() && product.abs() > f64::MIN_POSITIVE;
        if (fits && in_range && a.is_normal() && b.is_normal())
            || (product.is_finite() && (a.abs() == 1.0 || b.abs() == 1.0))
        {
            return Interval::point(product);
        }
    }
    signed_near(product)
}

/// For `b >= 0`, where zero stands for values just above it.
fn quotient(a: f64, b: f64) -> Interval {
    if a == 0.0 || (b == f64::INFINITY && a.is_finite()) {
        return Interval::ZERO;
    }
    let quotient = a / b.abs();
    if product(quotient, b) == Interval::point(a) {
        Interval::point(quotient)
    } else {
        signed_near(quotient)
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(sum_down(self.lo, other.lo), -sum_down(-self.hi, -other.hi))
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self, other);
        if a.lo == a.hi && b.lo == b.hi {
            product(a.lo, b.lo)
        } else if b.lo >= 0.0 {
            Self::new(
                product(a.lo, if a.lo < 0.0 { b.hi } else { b.lo }).lo,
                product(a.hi, if a.hi < 0.0 { b.lo } else { b.hi }).hi,
            )
        } else if b.hi <= 0.0 {
            -(a * -b)
        } else {
            Self::new(
                product(a.lo, b.hi).lo.min(product(a.hi, b.lo).lo),
                product(a.lo, b.lo).hi.max(product(a.hi, b.hi).hi),
            )
        }
    }
}

/// Holds the quotients by every divisor other than zero.
impl Div for Interval {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let (a, b) = (self, other);
        if b.lo >= 0.0 && b.hi > 0.0 {
            Self::new(
                quotient(a.lo, if a.lo < 0.0 { b.lo } else { b.hi }).lo,
                quotient(a.hi, if a.hi < 0.0 { b.hi } else { b.lo }).hi,
            )
        } else if b.hi <= 0.0 && b.lo < 0.0 {
            -(a / -b)
        } else {
            a * Self::WHOLE
        }
    }
}
