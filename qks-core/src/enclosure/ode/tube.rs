//! Where the solutions are during a substep.

use super::float::{around, ball, join, larger, meet, rounding, size, smaller};
use super::linearization::Linearization;
use super::set::Planes;
use crate::enclosure::interval::Interval;

/// How far axis `i` gets from `start` within the time `h`, while all variables stay in `within`.
///
/// Beyond a side of `start`, a decay only slows the axis down. So a fast one bounds it by itself,
/// however long the substep.
pub fn sweep(
    linearization: &Linearization,
    i: usize,
    start: Interval,
    within: &[Interval],
    h: f64,
) -> Interval {
    let decay = -linearization.rows[i * (within.len() + 1) + i];
    let (down, up, time) = if decay > 0.0 {
        let at = |x| linearization.rate_with(i, within, Interval { lo: x, hi: x });
        let time = smaller(h / (1.0 + decay * h / 2.0), 1.0 / decay);
        (at(start.lo).lo, at(start.hi).hi, time)
    } else {
        let rate = linearization.rate(i, within);
        (rate.lo, rate.hi, h)
    };
    let time = time * (1.0 + rounding(0));
    beyond(start, down * time, up * time)
}

/// The same by the range of the rate alone, which is exact about its sign.
pub fn drift(start: Interval, rate: Interval, h: f64) -> Interval {
    let time = h * (1.0 + rounding(0));
    beyond(start, rate.lo * time, rate.hi * time)
}

#[inline(always)]
fn beyond(start: Interval, down: f64, up: f64) -> Interval {
    Interval {
        lo: if down < 0.0 {
            around(start.lo, -down).lo
        } else {
            start.lo
        },
        hi: if up > 0.0 {
            around(start.hi, up).hi
        } else {
            start.hi
        },
    }
}

/// All that is known at one time.
#[derive(Clone)]
pub struct Moment {
    pub planes: Planes,
    pub bounds: Vec<Interval>,
    /// The moving axes less their starts.
    pub rise: Vec<Interval>,
}

impl Moment {
    fn on(&self, starts: &[Interval], sides: &mut Vec<Interval>) {
        sides.clone_from(&self.bounds);
        let (sides, mut i) = (&mut sides[..], 0);
        while i < starts.len() {
            sides[i] = match i < self.rise.len() {
                true => meet(
                    meet(sides[i], self.planes.on(i, starts)),
                    starts[i] + self.rise[i],
                ),
                false => starts[i],
            };
            i += 1;
        }
    }
}

/// The flowpipe over one substep.
pub struct Segment {
    pub(super) h: f64,
    pub(super) before: Moment,
    pub(super) after: Moment,
    pub(super) swept: Vec<Interval>,
    pub(super) linearization: Linearization,
}

/// Some solutions during a substep. Each stays in `whole`, and within `bulge` of the straight line
/// from a point of `from` to one of `to`, which it follows at an even speed.
#[derive(Default)]
pub struct Stretch {
    pub from: Vec<Interval>,
    pub to: Vec<Interval>,
    pub bulge: Vec<f64>,
    pub whole: Vec<Interval>,
}

impl Stretch {
    /// Axis `i` between two shares of the substep, which are short binary fractions.
    pub fn between(&self, i: usize, early: f64, late: f64) -> Interval {
        let ((from, near), (to, far)) = (ball(self.from[i]), ball(self.to[i]));
        let slack = rounding(0) * (size(from) + size(to) + near + far + self.bulge[i]);
        let at = |share: f64| {
            let radius = (1.0 - share) * near + share * far + self.bulge[i] + slack;
            around((1.0 - share) * from + share * to, radius)
        };
        meet(join(at(early), at(late)), self.whole[i])
    }
}

impl Segment {
    /// How much axis `i` varies with start `j`. It only steers.
    pub fn slope(&self, i: usize, j: usize) -> f64 {
        let starts = self.after.planes.origin.len();
        if i >= self.after.rise.len() {
            return if i == j { 1.0 } else { 0.0 };
        }
        let of = |moment: &Moment| size(moment.planes.slopes[i * starts + j]);
        larger(of(&self.before), of(&self.after))
    }

    /// The solutions from a part of the starts.
    pub fn stretch(&self, starts: &[Interval], out: &mut Stretch) {
        let (linearization, n, h) = (&self.linearization, self.after.rise.len(), self.h);
        self.before.on(starts, &mut out.from);
        self.after.on(starts, &mut out.to);
        out.whole.clone_from(&self.swept);
        out.whole[n..starts.len()].copy_from_slice(&starts[n..]);
        out.bulge.clear();
        out.bulge.resize(starts.len(), 0.0);
        let (from, to, whole) = (&out.from[..], &out.to[..], &mut out.whole[..]);
        let mut turn = 0;
        while turn < 2 * n {
            let i = turn % n;
            whole[i] = meet(whole[i], sweep(linearization, i, from[i], whole, h));
            turn += 1;
        }
        let rate = |i: usize| meet(linearization.rate(i, whole), linearization.rates[i]);
        let rates: Vec<Interval> = (0..n).map(rate).collect();
        let mut i = 0;
        while i < n {
            let (row, mut turning, mut j) = (&linearization.rows[i * (whole.len() + 1)..], 0.0, 0);
            while j < n {
                turning += size(row[j]) * larger(rates[j].hi, -rates[j].lo);
                j += 1;
            }
            let by_range = (rates[i].hi - rates[i].lo) / 4.0;
            let by_bend = turning * h / 8.0 + linearization.spread[i] / 2.0;
            out.bulge[i] = smaller(by_range, by_bend) * h * (1.0 + rounding(n));
            let is_monotone = rates[i].lo >= 0.0 || rates[i].hi <= 0.0;
            let bulge = if is_monotone { 0.0 } else { out.bulge[i] };
            let chord = beyond(join(from[i], to[i]), -bulge, bulge);
            whole[i] = meet(meet(whole[i], chord), drift(from[i], rates[i], h));
            i += 1;
        }
    }
}
