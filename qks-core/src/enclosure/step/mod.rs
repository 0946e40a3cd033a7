//! The gains `(∫₀ᵀ exp(A·s) ds)·b` of a linear system whose inputs are held for one period.
//!
//! Each bound holds for every value of the parameters in `A` and `b`. The integral is computed once
//! for each matrix, and the actions that share it only mix its columns.

mod entries;
mod exponential;
mod models;
mod precise;
mod reversal;
mod rotated;
mod taylor;
mod uncertain;
mod weights;

use std::sync::Arc;

pub use self::models::{Linearized, linearize};
pub use self::reversal::excess;

use self::models::Models;
use self::uncertain::StepMatrix;
use self::weights::Weights;
use super::interval::Interval;
use super::tape::pin;
use super::undefined::Cause;
use super::{Domain, Undefined, range};
use crate::memo::Memo;
use crate::model::{Expr, Node};
use crate::number::{Bounds, Rat};

type Matrix<T> = Vec<Vec<T>>;

/// A vector `b`, as a sum of multiples of others. Only those others need be the same for two
/// actions to share their work.
pub type Column = Vec<(Rat, Vec<Expr>)>;

fn map<T, U>(matrix: &[Vec<T>], mut f: impl FnMut(&T) -> U) -> Matrix<U> {
    let rows = matrix.iter().map(|row| row.iter().map(&mut f).collect());
    rows.collect()
}

fn try_map<T, U>(matrix: &[Vec<T>], f: impl FnMut(&T) -> Option<U>) -> Option<Matrix<U>> {
    let rows = map(matrix, f).into_iter();
    rows.map(|row| row.into_iter().collect()).collect()
}

/// The integrals found so far, all for one period and one domain of the parameters.
#[derive(Default)]
pub struct Integrals {
    exact: Memo<Matrix<Rat>, Option<Arc<Weights>>>,
    uncertain: Memo<[Matrix<Expr>; 2], Option<Arc<Models>>>,
}

/// The gain of each column in each row.
pub struct Gains<'a> {
    integral: Integral,
    domain: Domain<'a>,
    /// A row is as exact as [`range`] if `A` is rational and the row's series ends.
    pub bounds: Matrix<Bounds>,
}

enum Integral {
    /// With the entries of each column.
    Exact(Arc<Weights>, Matrix<Expr>),
    /// With the multiples of the models' columns that make up each column.
    Uncertain(Arc<Models>, Matrix<(Rat, usize)>),
}

impl Integrals {
    /// `a` is square, and as high as each vector.
    pub fn gains<'a>(
        &self,
        a: &[Vec<Expr>],
        columns: &[Column],
        period: &Rat,
        domain: Domain<'a>,
    ) -> Result<Gains<'a>, Undefined> {
        let gains = self
            .integral(a, columns, period, domain)
            .and_then(|integral| {
                let row = |row| {
                    (0..columns.len())
                        .map(|j| integral.bounds(row, j, domain))
                        .collect()
                };
                let bounds = (0..a.len()).map(row).collect::<Option<_>>()?;
                Some(Gains {
                    integral,
                    domain,
                    bounds,
                })
            });
        gains.ok_or_else(|| {
            let vectors = columns.iter().flatten().map(|(_, vector)| vector);
            let entries = || a.iter().chain(vectors.clone()).flatten();
            let fault = entries().find_map(|entry| range(entry, domain).err());
            let span = entries().map(|e| e.span).find(|span| span.end > span.start);
            fault.unwrap_or_else(|| Undefined::new(span.unwrap_or_default(), Cause::Step))
        })
    }

    fn integral(
        &self,
        a: &[Vec<Expr>],
        columns: &[Column],
        period: &Rat,
        domain: Domain,
    ) -> Option<Integral> {
        let pinned = |entry: &Expr| pin(entry, domain);
        let a = map(a, pinned);
        if let Some(a) = try_map(&a, |entry| entry.as_number().cloned()) {
            let weights = self
                .exact
                .get(&a, || Weights::new(&a, period).map(Arc::new))?;
            let entries = |column: &Column| {
                let entry = |j| pinned(&combine(column.iter().map(|(w, b)| (w, &b[j]))));
                (0..a.len()).map(entry).collect()
            };
            return Some(Integral::Exact(
                weights,
                columns.iter().map(entries).collect(),
            ));
        }
        let mut vectors: Vec<&Vec<Expr>> = columns.iter().flatten().map(|(_, b)| b).collect();
        vectors.sort();
        vectors.dedup();
        let place = |b: &Vec<Expr>| vectors.partition_point(|other| *other < b);
        let mixes = map(columns, |(weight, b)| (weight.clone(), place(b)));
        let row = |i: usize| vectors.iter().map(|b| pinned(&b[i])).collect();
        let b = (0..a.len()).map(row).collect();
        let key = [a, b];
        let integrate = || {
            StepMatrix::new(&key[0], &key[1], period, domain)
                .models()
                .map(Arc::new)
        };
        Some(Integral::Uncertain(
            self.uncertain.get(&key, integrate)?,
            mixes,
        ))
    }
}

impl Integral {
    /// `None` on overflow.
    fn bounds(&self, row: usize, column: usize, domain: Domain) -> Option<Bounds> {
        let bounds = match self {
            Self::Exact(weights, columns) => weights.bounds(row, &columns[column], domain),
            Self::Uncertain(models, mixes) => models.bounds(row, &mixes[column]),
        };
        bounds.filter(|bounds| Interval::around(bounds).is_finite())
    }
}

impl Gains<'_> {
    /// How one gain moves with the parameters.
    pub fn linearized(&self, row: usize, column: usize) -> Option<Linearized> {
        match &self.integral {
            Integral::Exact(weights, columns) => {
                weights.linearized(row, &columns[column], self.domain)
            }
            Integral::Uncertain(models, mixes) => models.linearized(row, &mixes[column]),
        }
    }
}

/// `Σ weight·term`.
fn combine<'a>(parts: impl Iterator<Item = (&'a Rat, &'a Expr)>) -> Expr {
    let is_used = |(weight, term): &(&Rat, &Expr)| {
        !weight.is_zero() && !term.as_number().is_some_and(Rat::is_zero)
    };
    let product = |(weight, term): (&Rat, &Expr)| {
        Expr::new(
            Node::Mul(Expr::number(weight.clone()), term.clone()),
            term.span,
        )
    };
    let terms: Vec<_> = parts.filter(is_used).map(product).collect();
    let span = terms.first().map(|term| term.span).unwrap_or_default();
    Expr::new(Node::Sum(terms), span)
}
