//! The exact step of a linear system whose inputs are held for one period.

mod entries;
mod exponential;
mod precise;
mod rotated;
mod taylor;
mod uncertain;

use super::interval::{Interval, two_to};
use super::tape::pin;
use super::undefined::Cause;
use super::{Domain, Undefined, range};
use crate::model::{Expr, Node, Span};
use crate::number::{Bounds, Rat};
use uncertain::System;

type Matrix<T> = Vec<Vec<T>>;

fn map<T, U>(matrix: &[Vec<T>], mut f: impl FnMut(&T) -> U) -> Matrix<U> {
    let rows = matrix.iter().map(|row| row.iter().map(&mut f).collect());
    rows.collect()
}

fn try_map<T, U>(matrix: &[Vec<T>], f: impl FnMut(&T) -> Option<U>) -> Option<Matrix<U>> {
    let rows = map(matrix, f).into_iter();
    rows.map(|row| row.into_iter().collect()).collect()
}

/// Encloses `(∫₀ᵀ exp(a·s) ds)·b` entry by entry, for every value of the parameters in the n×n
/// matrix `a` and the n×m matrix `b`. A row is as exact as `range` where its series ends.
pub fn held_step(
    a: &[Vec<Expr>],
    b: &[Vec<Expr>],
    period: &Rat,
    domain: Domain,
) -> Result<Vec<Vec<Bounds>>, Undefined> {
    if b.iter().all(Vec::is_empty) {
        return Ok(vec![Vec::new(); a.len()]);
    }
    let [a, b] = [a, b].map(|matrix| map(matrix, |entry| pin(entry, domain)));
    let exact = try_map(&a, |entry| entry.as_number().cloned());
    let finite_row = |row| finite_series(exact.as_ref()?, row, period);
    let finite_rows: Vec<_> = (0..a.len()).map(finite_row).collect();
    let mut step = vec![Vec::new(); a.len()];
    if finite_rows.iter().any(Option::is_none) {
        step = infinite_series(&a, &b, exact.as_ref(), period, domain)?;
    }
    for (row, weights) in step.iter_mut().zip(finite_rows) {
        if let Some(weights) = weights {
            let entry = |column| range(&combine(&weights, &b, column), domain);
            *row = (0..b[0].len()).map(entry).collect::<Result<_, _>>()?;
        }
    }
    Ok(step)
}

fn infinite_series(
    a: &Matrix<Expr>,
    b: &Matrix<Expr>,
    exact: Option<&Matrix<Rat>>,
    period: &Rat,
    domain: Domain,
) -> Result<Matrix<Bounds>, Undefined> {
    let system = System::new(a, b, period, domain);
    let step = match exact {
        Some(a) if system.rounding_shows => precise::step(a, b, period, domain),
        _ => system.step(),
    };
    let short = |x: &Interval| x.coarsened(x.magnitude() * two_to(-49)).bounds();
    step.and_then(|step| try_map(&step, short)).ok_or_else(|| {
        let entries = || a.iter().chain(b).flatten();
        let fault = entries().find_map(|entry| range(entry, domain).err());
        let span = entries().map(|e| e.span).find(|span| span.end > span.start);
        fault.unwrap_or_else(|| Undefined::new(span.unwrap_or_default(), Cause::Step))
    })
}

/// One row of `Σ aᵏ·Tᵏ⁺¹/(k + 1)!`, if only finitely many of its terms are not zero.
fn finite_series(a: &Matrix<Rat>, row: usize, period: &Rat) -> Option<Vec<Rat>> {
    let n = a.len();
    let mut sum = vec![Rat::ZERO; n];
    let mut term = sum.clone();
    term[row] = period.clone();
    for k in 2..n + 2 {
        sum.iter_mut().zip(&term).for_each(|(sum, x)| *sum += x);
        let dot = |j: usize| (0..n).fold(Rat::ZERO, |dot, i| dot + &term[i] * &a[i][j]);
        term = (0..n).map(|j| dot(j) * period / Rat::from(k)).collect();
    }
    term.iter().all(Rat::is_zero).then_some(sum)
}

/// `weights` times one column of `b`.
fn combine(weights: &[Rat], b: &Matrix<Expr>, column: usize) -> Expr {
    let used = weights.iter().zip(b).filter(|(w, _)| !w.is_zero());
    let terms: Vec<_> = used
        .map(|(weight, row)| {
            let product = Node::Mul(Expr::number(weight.clone()), row[column].clone());
            Expr::new(product, row[column].span)
        })
        .collect();
    let span = terms.first().map_or(Span::default(), |term| term.span);
    Expr::new(Node::Sum(terms), span)
}
