//! One operation on intervals, as a linear part and what is left.

use super::float::{EPSILON, HUGE, around, ball, join, larger, meet, size, smaller};
use crate::enclosure::elementary::{as_integer, pow};
use crate::enclosure::interval::{Interval, floor_to, two_to};
use crate::enclosure::op::{Function, Op};

const ONE: Interval = Interval::ONE;
const TWO: Interval = Interval::point(2.0);

/// How well an operation behaves on its operands' intervals, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Validity {
    Lipschitz,
    /// It touches the edge of its domain, where the slope is infinite.
    Rough,
    /// It passes that edge. The value is that of its continuation as a constant.
    Outside,
    Pole,
    Overflow,
}

pub fn validity(op: Op, a: Interval, b: Interval, value: Interval) -> Validity {
    let edge = |room: f64| match room {
        _ if room > 0.0 => Validity::Lipschitz,
        _ if room == 0.0 => Validity::Rough,
        _ => Validity::Outside,
    };
    let found = match op {
        Op::Call(Function::Sqrt) => edge(a.lo),
        Op::Call(Function::Asin | Function::Acos) => edge(1.0 - a.magnitude()),
        Op::Call(Function::Ln) if a.lo <= 0.0 => return Validity::Pole,
        Op::Call(Function::Tan) if !value.is_finite() => return Validity::Pole,
        Op::Div if b.holds(0.0) => return Validity::Pole,
        Op::Pow if a.lo <= 0.0 => match as_integer(b) {
            Some(power) if power >= 0 || a.hi < 0.0 => Validity::Lipschitz,
            None if b.lo > 0.0 && (a.lo == 0.0 || floor_to(b.hi, 1.0) < b.lo) => edge(a.lo),
            _ => return Validity::Pole,
        },
        _ => Validity::Lipschitz,
    };
    if value.lo > -HUGE && value.hi < HUGE {
        found
    } else {
        Validity::Overflow
    }
}

/// The value less `first·(a - centre)` and `second·(b - centre)` lies in `rest`, where each centre
/// is that of [`ball`].
pub struct Line {
    pub first: f64,
    pub second: f64,
    pub rest: Interval,
}

/// For any operation but a sum or a product, within its domain.
pub fn line(op: Op, is_unary: bool, a: Interval, b: Interval, value: Interval) -> Line {
    let found = match op {
        Op::Min | Op::Max => Some(kink(op == Op::Max, a, b)),
        Op::Call(Function::Sign) => None,
        Op::Pow | Op::Call(_) if is_unary => chord(op, a, b, value),
        _ => mean_value(op, a, b, value),
    };
    match found {
        Some(line) if line.rest.hi - line.rest.lo < value.hi - value.lo => line,
        _ => Line {
            first: 0.0,
            second: 0.0,
            rest: value,
        },
    }
}

/// `max(a, b) = b + max(a - b, 0)`, and that lies between its chord and a parallel through zero.
fn kink(is_max: bool, a: Interval, b: Interval) -> Line {
    let lead = if is_max { a - b } else { b - a };
    let share = match lead {
        _ if lead.lo >= 0.0 => 1.0,
        _ if lead.hi <= 0.0 => 0.0,
        // Short, so that the two slopes add up to exactly one.
        _ => floor_to(lead.hi / (lead.hi - lead.lo), two_to(-20)),
    };
    let sag = larger((1.0 - share) * lead.hi, -share * lead.lo) / 2.0;
    let (first, second) = (share * ball(a).0, (1.0 - share) * ball(b).0);
    let error = 4.0 * EPSILON * (size(first) + size(second) + sag);
    Line {
        first: share,
        second: 1.0 - share,
        rest: around(
            first + second + if is_max { sag } else { -sag },
            sag + error,
        ),
    }
}

/// A function leaves its chord by `-f''·(x - lo)·(hi - x)/2`, with `f''` taken somewhere between.
fn chord(op: Op, a: Interval, b: Interval, value: Interval) -> Option<Line> {
    let (centre, radius) = ball(a);
    let at = |x: f64| op.value(Interval::point(x), b);
    let (low, high) = (at(a.lo), at(a.hi));
    let slope = (high.lo - low.lo) / (a.hi - a.lo);
    let less_slope = |value: Interval, x: f64| {
        let ((at, radius), rise) = (ball(value), slope * (x - centre));
        around(at - rise, radius + 2.0 * EPSILON * size(rise))
    };
    (size(slope) < HUGE).then_some(())?;
    let ends = join(less_slope(low, a.lo), less_slope(high, a.hi));
    let rest = if op == Op::Call(Function::Abs) {
        let nearest = larger(a.lo, smaller(a.hi, 0.0));
        join(ends, less_slope(at(nearest), nearest))
    } else {
        let bend = curvature(op, a, b, value);
        let reach = Interval::new(
            0.0,
            radius * radius * (0.5 + 4.0 * EPSILON) + f64::MIN_POSITIVE,
        );
        let rest = ends - bend * reach;
        let is_uneven = bend.magnitude() > 4.0 * bend.abs().lo;
        if is_uneven && (bend.lo >= 0.0 || bend.hi <= 0.0) && a.lo < centre && centre < a.hi {
            // A convex function lies above the extensions of the chords from its ends to the centre.
            let (middle, point) = (at(centre), Interval::point);
            let ratio = (point(a.hi) - point(centre)) / (point(centre) - point(a.lo));
            let beyond = middle + (middle - ends) * ratio.hull(ONE / ratio);
            meet(rest, join(join(ends, middle), beyond))
        } else {
            rest
        }
    };
    Some(Line {
        first: slope,
        second: 0.0,
        rest,
    })
}

fn curvature(op: Op, a: Interval, b: Interval, value: Interval) -> Interval {
    let arc = || {
        let leg = (ONE - a.square()).max(Interval::ZERO);
        a / (leg * leg.sqrt())
    };
    match op {
        Op::Pow if b.lo == 2.0 && b.hi == 2.0 => TWO,
        Op::Pow => b * (b - ONE) * pow(a, b - TWO),
        Op::Call(Function::Sin | Function::Cos) => -value,
        Op::Call(Function::Exp | Function::Sinh | Function::Cosh) => value,
        Op::Call(Function::Tan) => TWO * value * (ONE + value.square()),
        Op::Call(Function::Tanh) => TWO * value * (value.square() - ONE),
        Op::Call(Function::Atan) => -TWO * a / (ONE + a.square()).square(),
        Op::Call(Function::Ln) => -ONE / a.square(),
        Op::Call(Function::Sqrt) => Interval::point(-0.25) / (a * value),
        Op::Call(Function::Asin) => arc(),
        Op::Call(Function::Acos) => -arc(),
        _ => Interval::WHOLE,
    }
}

fn mean_value(op: Op, a: Interval, b: Interval, value: Interval) -> Option<Line> {
    let (by_a, by_b) = (op.by_first(a, b, value), op.by_second(a, b, value));
    let may_jump = op == Op::Atan2 && b.lo <= 0.0 && a.holds(0.0);
    (by_a.magnitude() < HUGE && by_b.magnitude() < HUGE && !may_jump).then_some(())?;
    let (first, second, point) = (by_a.middle(), by_b.middle(), Interval::point);
    let (x, y) = (point(ball(a).0), point(ball(b).0));
    Some(Line {
        first,
        second,
        rest: op.value(x, y) + (by_a - point(first)) * (a - x) + (by_b - point(second)) * (b - y),
    })
}
