//! Functions of the parameters, kept as Taylor models on the parts of a box.
//!
//! A sum of them is bounded as a whole, so what cancels between them costs nothing.

use super::entries::expand;
use super::exponential::Scalar;
use super::taylor::{Basis, Kept, Taylor};
use crate::enclosure::interval::{Interval, floor_to, two_to};
use crate::enclosure::tape::{Tape, pin};
use crate::enclosure::{Domain, exact};
use crate::model::{Expr, Var};
use crate::number::{Bounds, Rat, from_f64};

/// A matrix of functions.
pub struct Models {
    pub basis: Basis,
    /// The parameter on each axis.
    pub vars: Vec<Var>,
    pub columns: usize,
    /// Their cells cover the box.
    pub parts: Vec<Subbox>,
}

pub struct Subbox {
    pub cell: Vec<Interval>,
    /// The values of each function, row after row.
    pub values: Vec<Interval>,
    /// Their models, for each way in which they could be computed.
    pub ways: Vec<Vec<Kept>>,
}

/// A function that, less `Σ slope·parameter`, stays within `rest`.
#[derive(Clone, Debug)]
pub struct Linearized {
    pub slopes: Vec<(Var, Rat)>,
    pub rest: Bounds,
}

/// `None` if no finite bound is found.
pub fn linearize(expr: &Expr, domain: Domain) -> Option<Linearized> {
    let (tape, root) = Tape::of(&pin(expr, domain));
    let (cell, mut values) = (exact::outward(&tape.bounds(domain)), Vec::new());
    let value = tape.evaluate(root, &cell, &mut values);
    let basis = Basis::new(cell.len());
    let ways = vec![vec![expand(&tape, &basis, &cell, &values)[root].kept()]];
    let models = Models {
        basis,
        vars: tape.vars,
        columns: 1,
        parts: vec![Subbox {
            cell,
            values: vec![value],
            ways,
        }],
    };
    models.linearized(0, &[(Rat::ONE, 0)])
}

fn both(a: Interval, b: Interval) -> Interval {
    Interval::new(a.lo.max(b.lo), a.hi.min(b.hi))
}

impl Models {
    /// The values of `Σ weight·column` in one row. `None` on overflow.
    pub fn bounds(&self, row: usize, mix: &[(Rat, usize)]) -> Option<Bounds> {
        let mix = self.places(row, mix);
        let on_part = |part: &Subbox| {
            let apart = mix.iter().map(|(weight, at)| *weight * part.values[*at]);
            let apart = apart.fold(Interval::ZERO, |a, b| a + b);
            let together = self.sums(part, &mix).map(|sum| sum.range().0);
            if mix.len() > 1 {
                together.fold(apart, both)
            } else {
                apart
            }
        };
        self.parts
            .iter()
            .map(on_part)
            .reduce(Interval::hull)?
            .bounds()
    }

    /// The same sum, with its mean slope along each parameter taken out.
    pub fn linearized(&self, row: usize, mix: &[(Rat, usize)]) -> Option<Linearized> {
        let mix = self.places(row, mix);
        let best = |part| {
            self.sums(part, &mix)
                .min_by(|a, b| a.error.total_cmp(&b.error))
        };
        let sums: Vec<Taylor> = self.parts.iter().map(best).collect::<Option<_>>()?;
        let parts = || self.parts.iter().zip(&sums);
        let slope = |axis: usize| {
            let rise: f64 = sums.iter().map(|sum| 2.0 * sum.slope(axis)).sum();
            let run: f64 = self.parts.iter().map(|part| part.cell[axis].width()).sum();
            // Any slope is sound, and a short one makes short rows.
            let slope = Some(rise / run)
                .filter(|slope| slope.is_normal())
                .unwrap_or(0.0);
            floor_to(slope, slope.abs() * two_to(-16))
        };
        let slopes: Vec<f64> = (0..self.vars.len()).map(slope).collect();
        let rest = |(part, sum): (&Subbox, &Taylor)| {
            let tilt = |(axis, slope): (usize, &f64)| {
                let parameter = self.basis.parameter(axis, part.cell[axis]);
                parameter.times(&self.basis.constant(Interval::point(-slope)))
            };
            let tilts = slopes.iter().enumerate().map(tilt);
            tilts
                .fold(self.basis.model(&sum.kept()), |a, b| a.plus(&b))
                .range()
                .0
        };
        let used = self
            .vars
            .iter()
            .zip(&slopes)
            .filter(|(_, slope)| **slope != 0.0);
        Some(Linearized {
            rest: parts().map(rest).reduce(Interval::hull)?.bounds()?,
            slopes: used
                .map(|(var, slope)| Some((*var, from_f64(*slope)?)))
                .collect::<Option<_>>()?,
        })
    }

    fn places(&self, row: usize, mix: &[(Rat, usize)]) -> Vec<(Interval, usize)> {
        let place = |(weight, j): &(Rat, usize)| (Interval::of(weight), row * self.columns + j);
        mix.iter().map(place).collect()
    }

    fn sums<'a>(
        &'a self,
        part: &'a Subbox,
        mix: &[(Interval, usize)],
    ) -> impl Iterator<Item = Taylor<'a>> {
        let basis = &self.basis;
        part.ways.iter().map(move |models| {
            let add = |sum: Taylor<'a>, (weight, at): &(Interval, usize)| {
                sum.plus(&basis.model(&models[*at]).times(&basis.constant(*weight)))
            };
            mix.iter().fold(basis.constant(Interval::ZERO), add)
        })
    }
}
