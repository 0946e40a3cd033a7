//! Motion along surfaces onto which the rate pushes from both sides.
//!
//! There the plant follows the mix of the two rates that keeps it on the surface, which is
//! Filippov's solution. Sticking is the case in which that mix is zero. A stop is a surface with a
//! rate on one side only, and the plant mixes that with a rate on the surface itself.

use super::field::Field;
use super::vector::{Point, dot, length, moved};
use crate::simulator::solver::ROUNDING;

/// A point this far from a surface has the rate of its side, whatever the rounding.
pub const SKIN: f64 = 1e-11;
/// Half the span of the difference that gives a normal.
const SPAN: f64 = 1e-5;
/// Rounds of Newton's method that put a point on its surfaces.
const PROJECTIONS: u32 = 8;

/// A surface near a point.
pub struct Plane {
    /// Of unit length, toward positive levels.
    pub normal: Point,
    /// How far the point is above the surface.
    pub height: f64,
    /// The move that raises the height by one, and keeps that of each earlier plane.
    pub lift: Point,
}

/// `None` if one of them has no direction of its own here: it is flat, or repeats the others.
pub fn planes(field: &mut Field, surfaces: &[usize], point: &[f64]) -> Option<Vec<Plane>> {
    let mut planes: Vec<Plane> = Vec::new();
    for &surface in surfaces {
        let slope = |at: usize| {
            let [below, above] = [-SPAN, SPAN].map(|by| {
                let mut other = point.to_vec();
                other[at] += by;
                field.level(surface, &other)
            });
            match (below, above) {
                (Some(below), Some(above)) => Some((above - below) / (2.0 * SPAN)),
                (None, above) => Some((above? - field.level(surface, point)?) / SPAN),
                (Some(below), None) => Some((field.level(surface, point)? - below) / SPAN),
            }
        };
        let gradient: Point = (0..point.len()).map(slope).collect::<Option<_>>()?;
        let steepness = length(&gradient);
        let normal: Point = gradient.iter().map(|slope| slope / steepness).collect();
        let mut own = normal.clone();
        for Plane { lift, .. } in &planes {
            own = moved(&own, -dot(&own, lift) / dot(lift, lift), lift);
        }
        let share = Some(dot(&own, &own)).filter(|&share| share > 1e-10)?;
        planes.push(Plane {
            normal,
            height: field.level(surface, point)? / steepness,
            lift: own.iter().map(|part| part / share).collect(),
        });
    }
    Some(planes)
}

/// The plant at a point on some surfaces.
pub struct Contact {
    pub point: Point,
    pub planes: Vec<Plane>,
    pub rate: Point,
}

impl Contact {
    /// At the nearest point to `point` on all of `surfaces`.
    pub fn new(field: &mut Field, surfaces: &[usize], point: &[f64]) -> Option<Self> {
        let mut point = point.to_vec();
        for _ in 0..PROJECTIONS {
            let planes = planes(field, surfaces, &point)?;
            let from = point.clone();
            for plane in &planes {
                let height = plane.height + dot(&plane.normal, &moved(&point, -1.0, &from));
                point = moved(&point, -height, &plane.lift);
            }
            if planes
                .iter()
                .all(|plane| plane.height.abs() <= 100.0 * SKIN)
            {
                let rate = mixed_rate(field, &planes, &point, false)?;
                return Some(Self {
                    point,
                    planes,
                    rate,
                });
            }
        }
        None
    }

    /// A surface that the rate leads away from.
    pub fn departure(&self) -> Option<Departure> {
        let least = SKIN * length(&self.rate).max(1.0);
        let speeds = (self.planes.iter()).map(|plane| dot(&plane.normal, &self.rate));
        let (at, speed) = speeds.enumerate().find(|(_, speed)| speed.abs() > least)?;
        let shift = self.planes[at]
            .lift
            .iter()
            .map(|part| part * SKIN.copysign(speed));
        Some(Departure {
            at,
            shift: shift.collect(),
        })
    }
}

/// The end of a slide.
pub struct Departure {
    /// The position of the surface among those of the contact.
    pub at: usize,
    /// What takes a point on it just off it, to the side that the plant goes to.
    pub shift: Point,
}

/// With `is_firm`, a point beyond an edge of the laws has no rate.
fn mixed_rate(field: &mut Field, planes: &[Plane], point: &[f64], is_firm: bool) -> Option<Point> {
    let Some((plane, later)) = planes.split_first() else {
        return match is_firm {
            true => field.firm_rate(point),
            false => field.rate(&field.without_dust(point)),
        };
    };
    let beside = |field: &mut Field, by: f64, is_firm: bool| {
        // The later planes get their own sides, so the move must not change their heights.
        let mut shift = moved(&vec![0.0; point.len()], by, &plane.lift);
        for other in later {
            shift = moved(&shift, -dot(&other.normal, &shift), &other.lift);
        }
        mixed_rate(field, later, &moved(point, 1.0, &shift), is_firm)
    };
    let rise = |rate: &[f64]| dot(&plane.normal, rate);
    let level_mix = |from: &[f64], to: &[f64]| {
        let share = (rise(from) / (rise(from) - rise(to))).clamp(0.0, 1.0);
        moved(from, share, &moved(to, -1.0, from))
    };
    let (inner, side) = match [-SKIN, SKIN].map(|by| beside(field, by, true)) {
        [Some(below), Some(above)] => {
            return match (rise(&below), rise(&above)) {
                (up @ 0.0.., down @ ..=0.0) if up > down => Some(level_mix(&below, &above)),
                (up, _) if up > 0.0 => Some(above),
                (_, down) if down < 0.0 => Some(below),
                // Neither side leads here, so the rate on the surface itself decides.
                _ => beside(field, 0.0, false).or(Some(above)),
            };
        }
        [Some(below), None] => (below, -1.0),
        [None, Some(above)] => (above, 1.0),
        [None, None] => return beside(field, 0.0, is_firm),
    };
    if side * rise(&inner) >= 0.0 {
        return Some(inner);
    }
    // The plant runs into an edge of the laws, or of a term's domain. Some rate may hold it there.
    let holds = |rate: &Point| side * rise(rate) >= -ROUNDING * length(rate).max(length(&inner));
    let holding = |field: &mut Field, by: f64| beside(field, by, false).filter(holds);
    let held = holding(field, -side * SKIN)
        .or_else(|| field.with_other_modes(|field| holding(field, 0.0)))
        .or_else(|| field.with_other_modes(|field| holding(field, side * SKIN)));
    Some(held.map_or(inner.clone(), |held| level_mix(&inner, &held)))
}
