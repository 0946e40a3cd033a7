//! The integral of a rational matrix, which is the same whatever it is then applied to.

use super::models::{Linearized, linearize};
use super::{Matrix, combine, precise};
use crate::enclosure::{Domain, range};
use crate::model::Expr;
use crate::number::{Bounds, Rat};

/// Each entry of `∫ exp(A·s) ds` as a number, and how far off that may be.
pub struct Weights(Matrix<(Rat, Rat)>);

impl Weights {
    /// `None` on overflow.
    pub fn new(a: &Matrix<Rat>, period: &Rat) -> Option<Self> {
        let finite: Vec<_> = (0..a.len())
            .map(|row| finite_series(a, row, period))
            .collect();
        let mut rows = vec![Vec::new(); a.len()];
        if finite.iter().any(Option::is_none) {
            rows = precise::integral(a, period)?;
        }
        for (row, exact) in rows.iter_mut().zip(finite) {
            if let Some(exact) = exact {
                *row = exact.into_iter().map(|x| (x, Rat::ZERO)).collect();
            }
        }
        Some(Self(rows))
    }

    /// One row times `b`, and a bound on its error.
    fn product(&self, row: usize, b: &[Expr], domain: Domain) -> Option<(Expr, Rat)> {
        let (pairs, mut error) = (self.0[row].iter().zip(b), Rat::ZERO);
        for ((_, own), entry) in pairs.clone().filter(|((_, own), _)| !own.is_zero()) {
            error += own * bounds(entry, domain)?.magnitude();
        }
        Some((combine(pairs.map(|((weight, _), b)| (weight, b))), error))
    }

    pub fn bounds(&self, row: usize, b: &[Expr], domain: Domain) -> Option<Bounds> {
        let (product, error) = self.product(row, b, domain)?;
        Some(widened(bounds(&product, domain)?, error))
    }

    pub fn linearized(&self, row: usize, b: &[Expr], domain: Domain) -> Option<Linearized> {
        let (product, error) = self.product(row, b, domain)?;
        let Linearized { slopes, rest } = linearize(&product, domain)?;
        Some(Linearized {
            slopes,
            rest: widened(rest, error),
        })
    }
}

fn bounds(expr: &Expr, domain: Domain) -> Option<Bounds> {
    let exact = expr.as_number().cloned().map(Bounds::point);
    exact.or_else(|| range(expr, domain).ok())
}

fn widened(bounds: Bounds, error: Rat) -> Bounds {
    Bounds::new(bounds.lo - &error, bounds.hi + error)
}

/// One row of `Σ aᵏ·Tᵏ⁺¹/(k + 1)!`, if only finitely many of its terms are not zero.
fn finite_series(a: &Matrix<Rat>, row: usize, period: &Rat) -> Option<Vec<Rat>> {
    let n = a.len();
    let mut sum = vec![Rat::ZERO; n];
    let mut term = sum.clone();
    term[row] = period.clone();
    for k in 2..n + 2 {
        sum.iter_mut().zip(&term).for_each(|(sum, x)| *sum += x);
        let dot = |j: usize| {
            let used = (0..n).filter(|&i| !term[i].is_zero() && !a[i][j].is_zero());
            used.fold(Rat::ZERO, |dot, i| dot + &term[i] * &a[i][j])
        };
        let factor = period / Rat::from(k);
        term = (0..n).map(|j| dot(j) * &factor).collect();
    }
    term.iter().all(Rat::is_zero).then_some(sum)
}
