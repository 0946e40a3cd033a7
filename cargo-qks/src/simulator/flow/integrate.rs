//! One spell of a nonlinear or switched equation.
//!
//! No step crosses a surface, so each sees a smooth rate. Steps close in on a surface until they
//! touch it, and there the plant either passes through or slides.

use super::equation::Surface;
use super::field::Field;
use super::midpoint::Midpoint;
use super::sliding::{Contact, Departure, SKIN, planes};
use super::vector::{Point, length, moved};
use crate::simulator::solver::Failure;

/// Steps that are tried in one spell, before the simulator gives up.
const MOST_TRIES: u32 = 20_000;
/// After this many, the equation is taken to be stiff.
const STIFF_TRIES: u32 = 24;
/// The span of the differences that give the slopes of the rate.
const SPAN: f64 = 1e-7;
/// The time to within which the end of a slide is found. The error is of its square.
const MOMENT: f64 = 1e-7;
/// A level that changes sign this soon, though its surface is not near, only jumps with another.
const INSTANT: f64 = 1e-14;
/// How far ahead a run that cannot go on looks for a dead end.
const AHEAD: f64 = 1e-6;

pub struct Integration<'a, 'b> {
    field: &'b mut Field<'a>,
    point: Point,
    /// The surfaces on which the plant slides.
    sliding: Vec<usize>,
    /// Those that have no direction of their own here, and stop no step.
    ignored: Vec<usize>,
    /// Those that have been examined at this point.
    touched: Vec<usize>,
}

/// Why a step was not taken.
enum Stop {
    /// It is too long for the tolerance, or led where there is no rate.
    Rough,
    /// Each surface that it crosses, with about the time at which it does.
    Crossings(Vec<(usize, f64)>),
    /// By this time, the plant has left a surface on which it slid.
    Departure(f64, Departure),
}

impl<'a, 'b> Integration<'a, 'b> {
    pub fn new(field: &'b mut Field<'a>, start: Point) -> Self {
        Self {
            field,
            point: start,
            sliding: Vec::new(),
            ignored: Vec::new(),
            touched: Vec::new(),
        }
    }

    /// The point after each step, the last being at the end of the spell. No step is longer than `longest`.
    pub fn path(mut self, longest: f64) -> Result<Vec<Point>, Failure> {
        let (mut path, mut left) = (Vec::new(), 1.0);
        // What the tolerance allows, and what the next surface does.
        let (mut stride, mut room) = (longest, f64::INFINITY);
        for tries in 0..MOST_TRIES {
            let time = stride.min(room).min(left);
            match self.step(time, tries >= STIFF_TRIES) {
                Ok(point) => {
                    path.push(point.clone());
                    left -= time;
                    if left <= 0.0 {
                        return Ok(path);
                    }
                    (stride, room) = (stride.max(2.0 * time).min(longest), f64::INFINITY);
                    self.point = point;
                    self.touched.clear();
                    if self.sliding.is_empty() {
                        self.ignored.clear();
                    }
                }
                Err(Stop::Rough) if time >= INSTANT => stride = time / 4.0,
                // Beyond an edge of the laws, a level may have no value to show the crossing.
                Err(Stop::Rough) if self.touch_any() => stride = longest,
                Err(Stop::Rough) => break,
                Err(Stop::Crossings(crossings)) => room = self.approach(&crossings, time),
                Err(Stop::Departure(by, _)) if by > MOMENT => room = by / 2.0,
                Err(Stop::Departure(_, departure)) => {
                    self.leave(&departure);
                    room = f64::INFINITY;
                }
            }
        }
        Err(self.failure())
    }

    /// Why the run cannot go on.
    fn failure(&mut self) -> Failure {
        let ahead = match self.field.rate(&self.point) {
            Some(rate) => moved(&self.point, AHEAD / length(&rate), &rate),
            None => self.point.clone(),
        };
        match self.field.is_void(&ahead) {
            true => Failure::Contradiction,
            false => Failure::NotFound,
        }
    }

    fn touch_any(&mut self) -> bool {
        (0..self.field.equation.surfaces.len()).any(|surface| {
            !self.sliding.contains(&surface)
                && !self.ignored.contains(&surface)
                && self.touch(surface)
        })
    }

    fn step(&mut self, time: f64, is_stiff: bool) -> Result<Point, Stop> {
        let start = self.point.clone();
        // A surface on which the plant slides must stay the same one.
        let surfaces = &self.field.equation.surfaces;
        if !(self.sliding.iter()).any(|&at| matches!(surfaces[at], Surface::Solved(_))) {
            self.field.survey(&start);
        }
        let levels = self.field.levels(&start);
        let rate = self.rate(&levels, 0.0, &start)?;
        let slopes = is_stiff.then(|| self.slopes(&levels, &rate));
        let midpoint = Midpoint {
            start: &start,
            rate: &rate,
            slopes: slopes.as_deref(),
        };
        let end = midpoint.step(time, &mut |time, point| self.rate(&levels, time, point))?;
        let end = end.ok_or(Stop::Rough)?;
        self.check_sides(&levels, time, &end)?;
        if self.sliding.is_empty() {
            return Ok(end);
        }
        let contact = Contact::new(self.field, &self.sliding, &end);
        Ok(contact.ok_or(Stop::Rough)?.point)
    }

    /// The rate at a point of a step that began with these levels.
    fn rate(&mut self, levels: &[f64], time: f64, point: &[f64]) -> Result<Point, Stop> {
        if self.sliding.is_empty() {
            self.check_sides(levels, time, point)?;
            return self.field.rate(point).ok_or(Stop::Rough);
        }
        let contact = Contact::new(self.field, &self.sliding, point);
        let contact = contact.ok_or_else(|| {
            let (at, shift) = (self.sliding.len() - 1, vec![0.0; point.len()]);
            Stop::Departure(time, Departure { at, shift })
        })?;
        self.check_sides(levels, time, &contact.point)?;
        match contact.departure() {
            Some(departure) => Err(Stop::Departure(time, departure)),
            None => Ok(contact.rate),
        }
    }

    fn check_sides(&mut self, levels: &[f64], time: f64, point: &[f64]) -> Result<(), Stop> {
        let mut crossings = Vec::new();
        for (surface, &before) in levels.iter().enumerate() {
            let is_watched = !self.sliding.contains(&surface) && !self.ignored.contains(&surface);
            // Where a level has no value, neither has the rate, and a wall may be why.
            if is_watched
                && !before.is_nan()
                && let Some(now) = self.field.level(surface, point)
                && now != 0.0
                && (before == 0.0 || (before < 0.0) != (now < 0.0))
            {
                crossings.push((surface, time * before / (before - now)));
            }
        }
        match crossings.is_empty() {
            true => Ok(()),
            false => Err(Stop::Crossings(crossings)),
        }
    }

    /// The rows of the Jacobian, from differences that stay on this side of each surface.
    fn slopes(&mut self, levels: &[f64], rate: &[f64]) -> Vec<Point> {
        let mut rows = vec![vec![0.0; rate.len()]; rate.len()];
        for column in 0..rate.len() {
            let found = [SPAN, -SPAN].into_iter().find_map(|by| {
                let mut other = self.point.clone();
                other[column] += by;
                Some((by, moved(&self.rate(levels, 0.0, &other).ok()?, -1.0, rate)))
            });
            if let Some((by, change)) = found {
                for (row, change) in rows.iter_mut().zip(change) {
                    row[column] = change / by;
                }
            }
        }
        rows
    }

    /// How long the next try may be, after one of length `time` met these crossings.
    fn approach(&mut self, crossings: &[(usize, f64)], time: f64) -> f64 {
        // A solved level may only jump with a guard, whose own surface is then near, and comes first.
        if self.touch_any() {
            return f64::INFINITY;
        } else if time < INSTANT {
            self.ignored
                .extend(crossings.iter().map(|crossing| crossing.0));
            return f64::INFINITY;
        }
        let times = crossings.iter().map(|crossing| crossing.1);
        let first = times.fold(time, f64::min);
        // A plant that has just left a surface may come back to it only after a long way.
        let least = if self.touched.is_empty() { 1e-3 } else { 0.25 };
        (0.995 * first).clamp(least * time, 0.9 * time)
    }

    fn leave(&mut self, departure: &Departure) {
        self.sliding.remove(departure.at);
        self.ignored.clear();
        self.point = moved(&self.point, 1.0, &departure.shift);
    }

    /// If the plant is on this surface, decides how it goes on from there.
    fn touch(&mut self, surface: usize) -> bool {
        let own = planes(self.field, &[surface], &self.point);
        let is_near = match own.as_deref() {
            Some([plane]) => plane.height.abs() <= 2.0 * SKIN,
            _ => self.field.level(surface, &self.point) == Some(0.0),
        };
        if !is_near || self.touched.contains(&surface) {
            return false;
        }
        self.touched.push(surface);
        self.sliding.push(surface);
        let Some(mut contact) = Contact::new(self.field, &self.sliding, &self.point) else {
            self.ignored.extend(self.sliding.pop());
            return true;
        };
        self.point = contact.point.clone();
        while let Some(departure) = contact.departure() {
            self.leave(&departure);
            match Contact::new(self.field, &self.sliding, &self.point) {
                Some(rest) => contact = rest,
                None => break,
            }
        }
        true
    }
}
