//! Why solutions could not be enclosed. A wrong guess here changes only the advice.

use super::linearization::Linearization;
use super::reading::{Facts, Reader};
use super::set::Set;
use super::system::{System, bit};
use crate::enclosure::interval::Interval;

/// An axis escapes if it is this many ranges away, or multiplies this many times in a period.
const RANGES_AWAY: f64 = 1e3;
const GROWTH: f64 = 1e6;
/// A rate that rises this steeply with its own state is a runaway, where a stiff one falls.
const OWN_GAIN: f64 = 100.0;

/// Why one substep was not proved.
pub enum Setback {
    Rates(Facts),
    Outgrown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The solutions may meet a place without a rate, or leave the domain of a term.
    Undefined,
    /// This axis grows without bound.
    Escape(usize),
    /// This axis asks for too many substeps, or its bounds grow too wide to be of use.
    Stiff(usize),
    /// The same, once all solutions have left a range.
    OutOfRange,
}

pub struct Failure {
    pub obstacle: Obstacle,
    /// For each start, how far its width moves the variables at fault.
    pub blame: Vec<f64>,
}

impl Failure {
    /// `linearization` is that on the set's bounds, if it has one.
    pub(super) fn new(
        system: &System,
        reader: &mut Reader,
        set: &Set,
        linearization: Option<&Linearization>,
        setback: Setback,
    ) -> Self {
        let facts = match setback {
            Setback::Rates(facts) if !facts.overflow => Some(facts),
            _ => near_pole(system, reader, set),
        };
        let (obstacle, culprits) = match facts {
            Some(facts) => (Obstacle::Undefined, facts.culprits),
            None => (runaway(system, set, linearization), system.named),
        };
        let starts = 0..system.axes.len();
        let blame = |j| {
            let guilty = starts.clone().filter(|&k| culprits & bit(k) != 0);
            // A set that has become a box no longer shows the influence of its own start.
            let influence = |k| {
                if k == j {
                    set.radius(j)
                } else {
                    set.influence(k, j)
                }
            };
            let own = if system.named & bit(j) != 0 {
                set.radius(j) / 1e6
            } else {
                0.0
            };
            own + guilty.map(influence).sum::<f64>()
        };
        Self {
            obstacle,
            blame: starts.clone().map(blame).collect(),
        }
    }
}

/// A solution that runs into a pole needs ever shorter substeps, and may never seem to get there.
fn near_pole(system: &System, reader: &mut Reader, set: &Set) -> Option<Facts> {
    let mut near = set.bounds.clone();
    for (side, axis) in near.iter_mut().zip(&system.axes[..system.moving]) {
        *side = *side + Interval::new(-axis.length / 1e3, axis.length / 1e3);
    }
    Some(reader.read(&near, &[], &mut |_| {})).filter(|facts| facts.pole)
}

fn runaway(system: &System, set: &Set, linearization: Option<&Linearization>) -> Obstacle {
    let (axes, moving) = (&system.axes, 0..system.moving);
    let away = |i: usize| match axes[i].wraps {
        true => 0.0,
        false => (set.bounds[i].lo - axes[i].length).max(-set.bounds[i].hi) / axes[i].length,
    };
    let own_gain = |i: usize| linearization.map_or(0.0, |it| it.rows[i * (system.variables() + 2)]);
    let escapes = |&i: &usize| {
        let (side, length) = (set.bounds[i], axes[i].length);
        let explodes = linearization.map_or(away(i) > 0.0, |it| {
            let is_outward = (side.hi > length && it.rates[i].hi > GROWTH * length)
                || (side.lo < 0.0 && it.rates[i].lo < -GROWTH * length);
            let is_sure = away(i) > 0.0 || set.error(i) < length;
            is_outward && is_sure && own_gain(i) > GROWTH
        });
        away(i) > RANGES_AWAY || (explodes && !axes[i].wraps)
    };
    let speed = |i: usize| linearization.map_or(0.0, |it| it.rates[i].magnitude()) / axes[i].length;
    let fastest = (moving.clone()).reduce(|a, b| if speed(b) > speed(a) { b } else { a });
    let fastest = fastest.unwrap_or(0);
    match moving.clone().find(escapes) {
        Some(i) => Obstacle::Escape(i),
        None if moving.clone().any(|i| away(i) > 0.0) => Obstacle::OutOfRange,
        None if own_gain(fastest) > OWN_GAIN => Obstacle::Escape(fastest),
        None => Obstacle::Stiff(fastest),
    }
}
