//! The exact step of a [`Derivative`] that is affine in the continuous states.
//!
//! With all else held, `x' = x + (∫ exp(A·s) ds)·f`, where `A` is the matrix of `x` in the rate `f`.
//! Keeping `f` as it was written keeps its equilibria.

use std::collections::BTreeMap;

use super::algebra::{mul, one, sum};
use super::derivative::Derivative;
use super::lower::{Affine, Lowering, is_narrow};
use super::relation::Formula;
use crate::enclosure;
use crate::error::Diagnostic;
use crate::model::{Expr, Var};
use crate::number::{Bounds, Rat};
use crate::polyhedra::{Dim, Linear};

/// What the settings of one model share.
pub struct Steps;

impl Steps {
    pub fn new(_settings: usize) -> Self {
        Self
    }
}

/// The rows that give each continuous state its next value. The derivative must be affine.
pub fn step(
    lowering: &mut Lowering,
    derivative: &Derivative,
    steps: &Steps,
) -> Result<Formula, Diagnostic> {
    let mut rates = Vec::new();
    lowering.distribute = true;
    for rate in &derivative.rates {
        let value = lowering.affine(&rate.branches[0].value)?;
        let real = lowering.model.states[rate.axis].real();
        let cells = real.map_or(Rat::ONE, |real| Rat::ONE / real.step());
        rates.push((
            rate.axis,
            lowering.name_smooth(value).collected().times(&cells),
        ));
    }
    lowering.distribute = false;
    lowering.exact_step(&rates, steps)
}

impl Lowering<'_> {
    /// Each rate is in cells for each second.
    fn exact_step(&mut self, rates: &[(usize, Affine)], _: &Steps) -> Result<Formula, Diagnostic> {
        let (axes, rates): (Vec<usize>, Vec<Affine>) = rates.iter().cloned().unzip();
        let mut columns: BTreeMap<Linear, Vec<Vec<Expr>>> = BTreeMap::new();
        for (row, rate) in rates.iter().enumerate() {
            // Exact parts go dim by dim: a whole stiff form would magnify the rounding of the integral.
            let exact = rate
                .exact
                .terms
                .iter()
                .map(|(dim, value)| &Linear::dim(*dim) * value)
                .chain([Linear::constant(rate.exact.constant.clone())]);
            for (coefficient, form) in exact
                .map(|form| (one(), form))
                .chain(rate.scaled.iter().cloned())
                .filter(|(_, form)| !form.is_zero())
            {
                self.coefficient_bounds(&coefficient)?;
                let (factor, form) = form.normalized();
                columns
                    .entry(form)
                    .or_insert_with(|| vec![Vec::new(); axes.len()])[row]
                    .push(mul(&Expr::number(factor), &coefficient));
            }
        }
        let a: Vec<Vec<Expr>> = rates
            .iter()
            .map(|rate| {
                axes.iter()
                    .map(|&axis| rate.coefficient(axis as Dim))
                    .collect()
            })
            .collect();
        let b: Vec<Vec<Expr>> = (0..axes.len())
            .map(|row| {
                columns
                    .values()
                    .map(|column| sum(column[row].clone()))
                    .collect()
            })
            .collect();
        let period = self
            .model
            .period
            .as_ref()
            .expect("the reader asks for a period with `der`");
        let gains = enclosure::held_step(&a, &b, period, &|var| self.param_bounds(var))
            .map_err(|undefined| undefined.diagnostic(self.model))?;
        let mut rows = Vec::new();
        for (&axis, gains) in axes.iter().zip(gains) {
            let change = self.change(axis, columns.keys().zip(gains).collect());
            let next = Linear::dim(self.dim(Var::Next(axis)));
            rows.push(next.equals(&(&Linear::dim(axis as Dim) + &change)));
        }
        Ok(Formula::rows(rows))
    }

    /// `Σ gain·form`. The gains that are uncertain only through rounding share one error, so that
    /// the step lies between parallel planes, which are far cheaper to work with.
    fn change(&mut self, axis: usize, parts: Vec<(&Linear, Bounds)>) -> Linear {
        let name = |part: usize| Expr::var(Var::Local(part * self.model.states.len() + axis));
        let names: Vec<Expr> = (0..=parts.len()).map(name).collect();
        // A lone decay toward the end of a range must not seem to cross it.
        let is_alone = parts
            .iter()
            .filter(|(_, gain)| !gain.magnitude().is_zero())
            .count()
            == 1;
        let (mut change, mut error) = (Linear::default(), Rat::ZERO);
        for ((form, gain), name) in parts.iter().zip(&names) {
            let part = match self.size(form).filter(|_| is_narrow(gain) && !is_alone) {
                Some(size) => {
                    error += gain.width() * size.magnitude();
                    *form * &gain.lo
                }
                None => self.uncertain_product(name, gain, form),
            };
            change = &change + &part;
        }
        let error = Bounds::new(-&error, error);
        &change + &self.uncertain_product(&names[parts.len()], &error, &Linear::constant(1))
    }
}
