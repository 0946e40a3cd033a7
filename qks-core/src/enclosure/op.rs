//! The operations of a tape: their values and partial derivatives on intervals.

use super::derived::{self, angle_jumps, other_leg};
use super::elementary::{self, as_integer, holds_integer, pow};
use super::interval::Interval;
pub use crate::model::Function;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Op {
    /// By its position in the tape's numbers.
    Number(usize),
    /// By its position in the tape's variables.
    Axis(usize),
    Add,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Atan2,
    Call(Function),
}

/// The slope of `max(a, b)` in `a`.
fn leads(a: Interval, b: Interval) -> Interval {
    if a.lo > b.hi {
        Interval::ONE
    } else if a.hi < b.lo {
        Interval::ZERO
    } else {
        Interval::new(0.0, 1.0)
    }
}

/// The slope of a function that is continued as a constant below zero.
fn clamped(argument: Interval, slope: Interval) -> Interval {
    if argument.lo < 0.0 {
        slope.hull(Interval::ZERO)
    } else {
        slope
    }
}

/// The slope of `asin`, which is continued as a constant beyond ±1.
fn arc_slope(a: Interval) -> Interval {
    clamped(Interval::ONE - a.abs(), Interval::ONE / other_leg(a))
}

// A partial derivative encloses every difference quotient within the operands' intervals. So it
// covers both sides of a kink, and across a pole it is the whole line.
impl Op {
    pub fn value(self, a: Interval, b: Interval) -> Interval {
        match self {
            Self::Number(_) | Self::Axis(_) => Interval::WHOLE,
            Self::Add => a + b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => pow(a, b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Call(Function::Abs) => a.abs(),
            Self::Call(Function::Sin) => elementary::sin(a),
            Self::Call(Function::Cos) => elementary::cos(a),
            Self::Call(Function::Tan) => elementary::tan(a),
            Self::Call(Function::Atan) => elementary::atan(a),
            Self::Call(Function::Exp) => elementary::exp(a),
            Self::Call(Function::Ln) => elementary::ln(a),
            Self::Call(Function::Sqrt) => a.sqrt(),
            Self::Call(Function::Tanh) => elementary::tanh(a),
            Self::Call(Function::Sign) => derived::sign(a),
            Self::Call(Function::Asin) => derived::asin(a),
            Self::Call(Function::Acos) => derived::acos(a),
            Self::Call(Function::Sinh) => derived::sinh(a),
            Self::Call(Function::Cosh) => derived::cosh(a),
            Self::Atan2 => derived::atan2(a, b),
        }
    }

    pub fn by_first(self, a: Interval, b: Interval, value: Interval) -> Interval {
        let one = Interval::ONE;
        match self {
            Self::Add => one,
            Self::Mul => b,
            Self::Div if !b.holds(0.0) => one / b,
            Self::Pow if as_integer(b).is_some_and(|n| n >= 0 || !a.holds(0.0)) => {
                b * pow(a, b - one)
            }
            Self::Pow if is_continuous_power(a, b) => {
                clamped(a, b * pow(a.max(Interval::ZERO), b - one))
            }
            Self::Min => leads(b, a),
            Self::Max => leads(a, b),
            Self::Call(Function::Abs) if a.lo >= 0.0 => one,
            Self::Call(Function::Abs) if a.hi <= 0.0 => -one,
            Self::Call(Function::Abs) => one.hull(-one),
            Self::Call(Function::Sin) => elementary::cos(a),
            Self::Call(Function::Cos) => -elementary::sin(a),
            Self::Call(Function::Tan) if value.is_finite() => one + value.square(),
            Self::Call(Function::Atan) => one / (one + a.square()),
            Self::Call(Function::Exp) => value,
            Self::Call(Function::Ln) if a.lo > 0.0 => one / a,
            Self::Call(Function::Sqrt) => clamped(a, Interval::point(0.5) / value),
            Self::Call(Function::Tanh) => one - value.square(),
            Self::Call(Function::Sign) if self.jumps(a, b) => Interval::new(0.0, f64::INFINITY),
            Self::Call(Function::Sign) => Interval::ZERO,
            Self::Call(Function::Asin) => arc_slope(a),
            Self::Call(Function::Acos) => -arc_slope(a),
            Self::Call(Function::Sinh) => derived::cosh(a),
            Self::Call(Function::Cosh) => derived::sinh(a),
            Self::Atan2 if !self.jumps(a, b) => b / (a.square() + b.square()),
            _ => Interval::WHOLE,
        }
    }

    pub fn by_second(self, a: Interval, b: Interval, value: Interval) -> Interval {
        match self {
            Self::Add | Self::Mul | Self::Min | Self::Max => self.by_first(b, a, value),
            Self::Div if !b.holds(0.0) => -value / b,
            Self::Pow if is_continuous_power(a, b) => value * elementary::ln(a),
            Self::Atan2 if !self.jumps(a, b) => -a / (a.square() + b.square()),
            Self::Call(_) => Interval::ZERO,
            _ => Interval::WHOLE,
        }
    }

    /// Whether it may jump between finite values within the operands' intervals.
    pub fn jumps(self, a: Interval, b: Interval) -> bool {
        match self {
            Self::Call(Function::Sign) => a.holds(0.0) && a.lo < a.hi,
            Self::Atan2 => angle_jumps(a, b),
            _ => false,
        }
    }
}

fn is_continuous_power(base: Interval, power: Interval) -> bool {
    base.lo > 0.0 || (power.lo > 0.0 && (base.lo == 0.0 || !holds_integer(power)))
}
