//! The equation during one period, as a function of the states alone.
//!
//! Each coordinate is in units of its scale, and time in periods, so one tolerance serves for all.

use std::f64::consts::PI;

use super::equation::{Equation, Laws, Surface};
use super::implicit::Held;
use super::vector::Point;

pub struct Field<'a> {
    equation: &'a Equation,
    held: Option<Held>,
    values: Vec<f64>,
    /// The point for which `values` solves the laws.
    solved: Point,
}

impl<'a> Field<'a> {
    /// `sample` has the value of each variable at the start of the period.
    pub fn new(equation: &'a Equation, sample: &[f64]) -> Option<Self> {
        let held = match &equation.laws {
            Laws::Explicit(_) => None,
            Laws::Implicit(laws) => Some(laws.hold(sample)?),
        };
        Some(Self {
            equation,
            values: held.as_ref().map_or(sample, |held| &held.known).to_vec(),
            held,
            solved: Vec::new(),
        })
    }

    /// `None` where the laws have no solution, or a term no value.
    pub fn rate(&mut self, point: &[f64]) -> Option<Point> {
        self.solve(point)?;
        let Equation {
            coordinates,
            period,
            ..
        } = self.equation;
        let rates = coordinates
            .iter()
            .map(|own| self.values[own.rate_slot] * period / own.scale);
        Some(rates.collect::<Point>()).filter(|rate| rate.iter().all(|own| own.is_finite()))
    }

    /// A value that changes sign at this surface.
    pub fn level(&mut self, surface: usize, point: &[f64]) -> Option<f64> {
        let level = match &self.equation.surfaces[surface] {
            Surface::Known(term) => {
                self.place(point);
                term.level(&self.values)
            }
            Surface::Solved(term) => {
                self.solve(point)?;
                term.level(&self.values)
            }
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
        }
    }

    fn solve(&mut self, point: &[f64]) -> Option<()> {
        self.place(point);
        match &self.equation.laws {
            Laws::Explicit(rates) => {
                for (slot, rate) in rates {
                    self.values[*slot] = rate.value(&self.values);
                }
            }
            Laws::Implicit(_) if self.solved == point => {}
            Laws::Implicit(laws) => {
                let held = self.held.as_mut()?;
                for own in &self.equation.coordinates {
                    held.known[own.state] =
                        Some(self.values[own.state]).filter(|x| x.is_finite())?;
                }
                self.values = laws.solve(held, self.equation.is_affine)?;
                self.solved = point.to_vec();
            }
        }
        Some(())
    }
}
