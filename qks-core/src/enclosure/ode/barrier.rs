//! Levels that no solution crosses: where it sticks or slides, or at the edge of a domain.
//!
//! All that follows holds for as long as the solutions stay in a given box. It is told for a floor,
//! and a ceiling is its mirror image. If the rate is at least `r >= 0` everywhere strictly below
//! `c`, then `x(t) >= min(c, x(0) + r·t)`. For `r < 0` it is `min(c, x(0)) + r·t`. If the rate is
//! Lipschitz below `c` and not negative at `c`, then by Grönwall's lemma a solution that starts at
//! or above `c` stays there.

use super::float::{meet, smaller};
use super::reading::{Facts, Reader, Side};
use super::system::{Level, System};
use crate::enclosure::interval::Interval;

/// What the levels leave of a box.
#[derive(Default)]
pub struct Confinement {
    pub within: Vec<Interval>,
    /// Where the substep ends.
    pub ends: Vec<Interval>,
    /// They hold at almost all times.
    pub sides: Vec<Side>,
    /// For each moving axis, whether a floor and a ceiling hold strictly inside the box.
    pub closed: Vec<[bool; 2]>,
    /// The same for whether they narrow the ends.
    pub bounded: Vec<[bool; 2]>,
    slab: Vec<Interval>,
}

#[inline(always)]
fn mirror(x: Interval, is_ceiling: bool) -> Interval {
    if is_ceiling { -x } else { x }
}

impl Confinement {
    /// For a substep of length `h` from `start`, within `guess`.
    pub fn find(
        &mut self,
        (system, reader): (&System, &mut Reader),
        (start, guess): (&[Interval], &[Interval]),
        h: f64,
    ) {
        guess.clone_into(&mut self.within);
        guess.clone_into(&mut self.ends);
        self.sides.clear();
        self.closed.clear();
        self.closed.resize(system.moving, [false; 2]);
        self.bounded.clone_from(&self.closed);
        let (levels, mut next) = (&system.levels[..], 0);
        while next < levels.len() {
            for (level, is_ceiling) in [
                (&levels[next], false),
                (&levels[levels.len() - 1 - next], true),
            ] {
                let side = guess[level.axis];
                if side.lo < level.at.lo && level.at.hi < side.hi {
                    self.try_level(
                        (system, reader),
                        level,
                        is_ceiling,
                        (start[level.axis], side),
                        h,
                    );
                }
            }
            next += 1;
        }
    }

    fn try_level(
        &mut self,
        (system, reader): (&System, &mut Reader),
        level: &Level,
        is_ceiling: bool,
        (start, guess): (Interval, Interval),
        h: f64,
    ) {
        let (axis, turn) = (level.axis, |x| mirror(x, is_ceiling));
        let (at, start, within) = (turn(level.at), turn(start), turn(self.within[axis]));
        let starts_above = start.lo >= at.hi;
        if !(starts_above || level.switches) || within.lo > at.hi || turn(guess).lo >= start.lo {
            return;
        }
        let side = level.step.map(|step| (step, is_ceiling));
        let slab = turn(Interval::new(within.lo, at.hi));
        let (facts, rate) = self.least_rate(reader, (axis, is_ceiling), slab, side.as_slice());
        if !facts.is_bounded() || facts.no_rate && system.has_free_rate {
            return;
        }
        let reach = |from: f64, rate: f64| {
            (Interval::point(from) + Interval::point(rate) * Interval::point(h)).lo
        };
        let floor = |lo: f64| turn(Interval::new(smaller(at.lo, lo), f64::INFINITY));
        if level.switches && rate < 0.0 && !facts.no_rate {
            self.ends[axis] = meet(
                self.ends[axis],
                floor(reach(smaller(at.lo, start.lo), rate)),
            );
            self.bounded[axis][usize::from(is_ceiling)] = true;
        }
        let mut on_level = || {
            let (facts, rate) = self.least_rate(reader, (axis, is_ceiling), level.at, &[]);
            if facts.is_bounded() && !facts.no_rate {
                (rate, facts.is_defined())
            } else {
                (-1.0, false)
            }
        };
        // Where no rate is defined below the level, those at the level will do, as none is ever used.
        let rests_on_level = if facts.no_rate {
            rate >= 0.0
        } else {
            !facts.rough
        };
        let rate = match rate {
            _ if rate >= 0.0 && !facts.no_rate => rate,
            _ if starts_above && rests_on_level && on_level().0 >= 0.0 => 0.0,
            _ => return,
        };
        if let (Some(step), true) = (level.step, level.switches && starts_above) {
            // A solution that the level throws back spends no time on it.
            if matches!(on_level(), (rate, true) if rate > 0.0) {
                self.sides.push((step, !is_ceiling));
            }
        }

        self.within[axis] = meet(self.within[axis], floor(start.lo));
        self.ends[axis] = meet(self.ends[axis], floor(reach(start.lo, rate)));
        self.closed[axis][usize::from(is_ceiling)] = true;
        self.bounded[axis][usize::from(is_ceiling)] = true;
    }

    /// The least rate of an axis away from the outside, where it lies in `side`.
    fn least_rate(
        &mut self,
        reader: &mut Reader,
        (axis, is_ceiling): (usize, bool),
        side: Interval,
        sides: &[Side],
    ) -> (Facts, f64) {
        self.slab.clone_from(&self.within);
        self.slab[axis] = side;
        let facts = reader.read(&self.slab, sides, &mut |_| {});
        let rate = reader.rates[axis];
        (facts, if is_ceiling { -rate.hi } else { rate.lo })
    }
}
