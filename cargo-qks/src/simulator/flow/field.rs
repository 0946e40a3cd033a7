//! The equation during one period, as a function of the states alone.
//!
//! Each coordinate is in units of its scale, and time in spells, so one tolerance serves for all.

use std::f64::consts::PI;

use super::equation::{Equation, Laws, Surface};
use super::implicit::{Fit, Held};
use super::vector::Point;
use crate::simulator::chance::Chance;
use crate::simulator::solver::{Failure, ROUNDING, between};

/// Draws of the modes that are tried where the present ones will not do.
const OTHER_DRAWS: u64 = 24;

pub struct Field<'a> {
    pub equation: &'a Equation,
    /// The unit of time, in periods.
    pub duration: f64,
    sample: &'a [f64],
    held: Option<Held>,
    values: Vec<f64>,
    /// The point for which `values` solves the laws, and how well.
    solved: Point,
    fit: Fit,
    /// The seed of the other modes that last gave an answer.
    lucky: u64,
    /// The modes in which levels are taken, if a limit may end them.
    surveyed: Option<Survey>,
}

/// Some modes, and their solution at the last point that was asked for.
struct Survey {
    modes: Chance,
    point: Point,
    values: Vec<f64>,
}

impl<'a> Field<'a> {
    /// `sample` has the value of each variable at the start of the period.
    pub fn new(equation: &'a Equation, sample: &'a [f64]) -> Result<Self, Failure> {
        let held = match &equation.laws {
            Laws::Explicit(_) => None,
            Laws::Implicit(laws) => Some(laws.hold(sample)?),
        };
        Ok(Self {
            equation,
            duration: 1.0,
            sample,
            values: held.as_ref().map_or(sample, |held| &held.known).to_vec(),
            held,
            solved: Vec::new(),
            fit: Fit::Firm,
            lucky: 0,
            surveyed: None,
        })
    }

    /// Whether a variable keeps the value that it has at the sample.
    pub fn holds(&self, slot: usize) -> bool {
        (self.held.as_ref()).is_none_or(|held| !held.known[slot].is_nan())
    }

    /// From now on, each slot that may vary is to lie this far through its range.
    pub fn draw(&mut self, shares: &[f64]) {
        self.set(shares, false);
    }

    /// The same, but the modes and the parameters are those of the sample.
    pub fn draw_as_sampled(&mut self, shares: &[f64]) {
        self.set(shares, true);
    }

    fn set(&mut self, shares: &[f64], as_sampled: bool) {
        for &(slot, range) in &self.equation.gusts {
            self.values[slot] = match as_sampled {
                true => self.sample[slot],
                false => between(range, shares[slot]),
            };
            if let Some(held) = &mut self.held {
                held.known[slot] = self.values[slot];
            }
        }
        if let Some(held) = &mut self.held {
            let choices = if as_sampled { &held.choices[..] } else { &[] };
            held.wishes = Chance::wishing(shares.to_vec(), choices);
        }
        self.solved.clear();
    }

    /// The first answer that `attempt` gives under some draws of the modes.
    pub fn with_other_modes<T>(&mut self, attempt: impl Fn(&mut Self) -> Option<T>) -> Option<T> {
        let Some(present) = self.held.as_ref().map(|held| held.wishes.clone()) else {
            return attempt(self);
        };
        let draws = if self.equation.varying.is_empty() {
            1
        } else {
            OTHER_DRAWS
        };
        let answer = (self.lucky..self.lucky + draws).find_map(|seed| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let shares = (0..self.equation.slots).map(|_| rng.f64());
            self.held.as_mut()?.wishes = Chance::wishing(shares.collect(), &[]);
            self.solved.clear();
            attempt(self).inspect(|_| self.lucky = seed)
        });
        self.held.as_mut()?.wishes = present;
        self.solved.clear();
        answer
    }

    /// The rate, unless the point lies beyond an edge of the laws, however slightly.
    pub fn firm_rate(&mut self, point: &[f64]) -> Option<Point> {
        self.rate(point).filter(|_| self.fit == Fit::Firm)
    }

    /// Whether it is certain that the laws have no solution here.
    pub fn is_void(&mut self, point: &[f64]) -> bool {
        self.solve(point) == Err(Failure::Contradiction)
    }

    /// No relative tolerance would let a point find itself on an edge at zero.
    pub fn without_dust(&self, point: &[f64]) -> Point {
        let is_dust = |x: f64| x.abs() < ROUNDING && self.equation.has_edges();
        point
            .iter()
            .map(|&x| if is_dust(x) { 0.0 } else { x })
            .collect()
    }

    /// `None` where the laws have no solution, or a term no value.
    pub fn rate(&mut self, point: &[f64]) -> Option<Point> {
        self.solve(point).ok()?;
        let Equation {
            coordinates,
            period,
            ..
        } = self.equation;
        let rates = coordinates
            .iter()
            .map(|own| self.values[own.rate_slot] * period * self.duration / own.scale);
        Some(rates.collect::<Point>()).filter(|rate| rate.iter().all(|own| own.is_finite()))
    }

    /// Takes levels from now on in the modes that the plant has at this point.
    pub fn survey(&mut self, point: &[f64]) {
        if self.equation.has_limited_modes && self.solve(point).is_ok() {
            self.surveyed = self.held.as_ref().map(|held| Survey {
                modes: held.wishes.clone(),
                point: point.to_vec(),
                values: self.values.clone(),
            });
        }
    }

    /// The solution from which levels are taken.
    fn surveyed_values(&mut self, point: &[f64]) -> Option<&[f64]> {
        if self.surveyed.is_none() {
            self.solve(point).ok()?;
            return Some(&self.values);
        }
        self.place(point);
        let (survey, held) = (self.surveyed.as_mut()?, self.held.as_mut()?);
        if let Laws::Implicit(laws) = &self.equation.laws
            && survey.point != point
        {
            point.iter().all(|x| x.is_finite()).then_some(())?;
            survey.values = laws.solve_in(&survey.modes, held)?;
            survey.point = point.to_vec();
        }
        Some(&survey.values)
    }

    /// A value that changes sign at this surface.
    pub fn level(&mut self, surface: usize, point: &[f64]) -> Option<f64> {
        let level = match &self.equation.surfaces[surface] {
            Surface::Known(term) => {
                self.place(point);
                term.level(&self.values)
            }
            Surface::Solved(term) => term.level(self.surveyed_values(point)?),
            &Surface::Seam(at) => {
                let own = &self.equation.coordinates[at];
                let [lo, hi] = own.turn?;
                (PI * (point[at] * own.scale - lo) / (hi - lo)).sin()
            }
        };
        level.is_finite().then_some(level)
    }

    /// NaN for each that has no value.
    pub fn levels(&mut self, point: &[f64]) -> Point {
        let surfaces = 0..self.equation.surfaces.len();
        surfaces
            .map(|surface| self.level(surface, point).unwrap_or(f64::NAN))
            .collect()
    }

    fn place(&mut self, point: &[f64]) {
        for (own, x) in self.equation.coordinates.iter().zip(point) {
            let x = x * own.scale;
            self.values[own.state] = match own.turn {
                Some([lo, hi]) if !(lo..hi).contains(&x) => lo + (x - lo).rem_euclid(hi - lo),
                _ => x,
            };
            if let Some(held) = &mut self.held {
                held.known[own.state] = self.values[own.state];
            }
        }
    }

    fn solve(&mut self, point: &[f64]) -> Result<(), Failure> {
        self.place(point);
        match &self.equation.laws {
            Laws::Explicit(rates) => {
                for (slot, rate) in rates {
                    self.values[*slot] = rate.value(&self.values);
                }
            }
            Laws::Implicit(_) if self.solved == point => {}
            Laws::Implicit(laws) => {
                let is_finite = point.iter().all(|x| x.is_finite());
                let held = self.held.as_mut().filter(|_| is_finite);
                let held = held.ok_or(Failure::NotFound)?;
                (self.values, self.fit) = laws.solve(held, self.equation.is_affine)?;
                self.solved = point.to_vec();
            }
        }
        Ok(())
    }
}
