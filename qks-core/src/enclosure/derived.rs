//! The functions that follow from the [elementary](super::elementary) ones.

use super::elementary::{atan, exp, increasing, increasing_odd, quarter_turns, small_exp};
use super::interval::Interval;

const ONE: Interval = Interval::ONE;
const TWO: Interval = Interval::point(2.0);

pub fn sign(x: Interval) -> Interval {
    let of = |x: f64| f64::from(i8::from(x > 0.0) - i8::from(x < 0.0));
    Interval::new(of(x.lo), of(x.hi))
}

/// `sqrt(1 - x²)`, without cancellation near the ends.
pub fn other_leg(x: Interval) -> Interval {
    let size = x.abs();
    let at = |x: f64| ((ONE - Interval::point(x)) * (ONE + Interval::point(x))).sqrt();
    Interval::new(at(size.hi.min(1.0)).lo, at(size.lo.min(1.0)).hi)
}

/// Values beyond ±1 count as ±1.
pub fn asin(x: Interval) -> Interval {
    increasing_odd(x, |x| {
        let x = Interval::point(x.min(1.0));
        TWO * atan(x / (ONE + other_leg(x)))
    })
}

/// Values beyond ±1 count as ±1.
pub fn acos(x: Interval) -> Interval {
    -increasing(x, |x| {
        let x = Interval::point(x.clamp(-1.0, 1.0));
        if x.lo < 0.0 {
            asin(x) - quarter_turns(1)
        } else {
            -TWO * atan(((ONE - x) / (ONE + x)).sqrt())
        }
    })
}

pub fn sinh(x: Interval) -> Interval {
    increasing_odd(x, |x| {
        let point = Interval::checked(x, x);
        if x < 0.34 {
            let rise = small_exp(point);
            (rise + rise / (rise + ONE)) / TWO
        } else {
            (exp(point) - exp(-point)) / TWO
        }
    })
}

pub fn cosh(x: Interval) -> Interval {
    let value = increasing(x.abs(), |x| {
        let point = Interval::checked(x, x);
        (exp(point) + exp(-point)) / TWO
    });
    value.max(ONE)
}

/// Whether the box has points on both sides of the ray where the angle goes from π to -π.
fn crosses_cut(y: Interval, x: Interval) -> bool {
    x.lo < 0.0 && y.lo < 0.0 && y.hi >= 0.0
}

/// Whether [`atan2`] may jump within the box: on that ray, or at the origin.
pub fn angle_jumps(y: Interval, x: Interval) -> bool {
    crosses_cut(y, x) || (x.holds(0.0) && y.holds(0.0))
}

/// The origin has the angle zero. Away from the cut, a box has its extreme angles at corners.
pub fn atan2(y: Interval, x: Interval) -> Interval {
    if crosses_cut(y, x) {
        return quarter_turns(-2).hull(quarter_turns(2));
    }
    let corner = |y: f64, x: f64| {
        let (up, across) = (Interval::checked(y, y), Interval::checked(x, x));
        if x > 0.0 {
            atan(up / across)
        } else if y != 0.0 {
            quarter_turns(if y > 0.0 { 1 } else { -1 }) - atan(across / up)
        } else {
            quarter_turns(if x < 0.0 { 2 } else { 0 })
        }
    };
    let edge = |y: f64| corner(y, x.lo).hull(corner(y, x.hi));
    edge(y.lo).hull(edge(y.hi))
}
