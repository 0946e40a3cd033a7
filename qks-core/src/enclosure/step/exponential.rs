//! The series with its remainder, and the doubling of the step, in any enclosing arithmetic.

use super::{Matrix, map};
use crate::enclosure::interval::{Interval, exponent, two_to};

/// The most doublings: enough for rates times the period of about 1e290.
const DOUBLINGS: i32 = 1000;

/// An enclosure of a real. Every operation holds all the results that its operands allow.
pub trait Scalar: Clone {
    /// The step is halved until each power of the matrix is `2^MARGIN` times below the last.
    const MARGIN: i32;
    /// The terms of the series that then reach this arithmetic's precision.
    const TERMS: usize;

    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn plus_integer(&self, integer: i32) -> Self;
    /// Divided by a positive double that is an integer.
    fn over(&self, divisor: f64) -> Self;
    fn widened(&self, radius: f64) -> Self;
    /// Bounds the absolute value. It is zero only for an exact zero, and never NaN.
    fn magnitude(&self) -> f64;
    fn is_zero(&self) -> bool;
}

/// For `z = [A | B]` with a square `A`, encloses `[exp(A) - I | Σ Aᵏ·B/(k + 1)!]`. Gives `None` on
/// overflow. Adds the number of matrix products to `products`.
pub fn integrate<S: Scalar>(z: &Matrix<S>, products: &mut usize) -> Option<Matrix<S>> {
    finite(z)?;
    let sizes = map(z, S::magnitude);
    let (mut few, mut enough) = (0, DOUBLINGS);
    while few < enough {
        let middle = (few + enough) / 2;
        match heaviest_paths(&sizes, S::MARGIN - middle) {
            Some(_) => enough = middle,
            None => few = middle + 1,
        }
    }
    let paths = heaviest_paths(&sizes, S::MARGIN - enough)?;
    let mut step = series(&map(z, |x| x.over(two_to(enough))), &paths);
    *products += S::TERMS + z.len();
    for _ in 0..enough {
        finite(&step)?;
        step = doubled(&step);
        *products += 1;
    }
    finite(&step).map(|()| step)
}

fn finite<S: Scalar>(matrix: &Matrix<S>) -> Option<()> {
    let mut entries = matrix.iter().flatten();
    entries.all(|x| x.magnitude().is_finite()).then_some(())
}

/// Read the square part of `sizes`, times `n·2^shift`, as a graph. Gives for each pair of nodes a
/// power of two above the product along any path between them, if no cycle's product exceeds one.
///
/// Products around cycles do not change when states are rescaled, so this does what balancing the
/// matrix would. It also keeps the remainder of a tiny entry tiny, and zero where there is no path.
fn heaviest_paths(sizes: &Matrix<f64>, shift: i32) -> Option<Matrix<Option<i32>>> {
    let n = sizes.len();
    let shift = shift + 1 + n.next_power_of_two().ilog2() as i32;
    let mut paths = map(sizes, |x| (*x > 0.0).then(|| exponent(*x) + shift));
    for via in 0..n {
        if paths[via][via] > Some(0) {
            return None;
        }
        paths[via][via] = Some(0);
        for i in 0..n {
            for j in 0..n {
                if let (Some(first), Some(second)) = (paths[i][via], paths[via][j]) {
                    paths[i][j] = paths[i][j].max(Some(first + second));
                }
            }
        }
    }
    Some(paths)
}

/// `start + Σ row[k]·matrix[k][column]`, over the `k` that `keep` accepts.
pub fn dot<S: Scalar>(
    start: S,
    row: &[S],
    matrix: &Matrix<S>,
    column: usize,
    keep: impl Fn(usize) -> bool,
) -> S {
    let mut sum = start;
    for (k, (factor, other)) in row.iter().zip(matrix).enumerate() {
        if keep(k) && !factor.is_zero() && !other[column].is_zero() {
            sum = sum.plus(&factor.times(&other[column]));
        }
    }
    sum
}

fn build<S>(like: &Matrix<S>, entry: impl Fn(usize, usize) -> S) -> Matrix<S> {
    let row = |i: usize| (0..like[i].len()).map(|j| entry(i, j)).collect();
    (0..like.len()).map(row).collect()
}

/// `Σ Aᵏ·z/(k + 1)!` by Horner's rule. An entry of `Aᵏ` sums at most `nᵏ` paths, so it is below
/// `2^(paths - MARGIN·k)`, and the omitted terms add up to less than twice the first one's bound.
fn series<S: Scalar>(z: &Matrix<S>, paths: &Matrix<Option<i32>>) -> Matrix<S> {
    let (n, terms) = (z.len(), S::TERMS + z.len());
    let mut sum = z.clone();
    let mut tail = Interval::point(2.0);
    for k in (2..=terms).rev() {
        let divided = map(&sum, |x| x.over(k as f64));
        sum = build(z, |i, j| dot(z[i][j].clone(), &z[i], &divided, j, |_| true));
        tail = tail / Interval::point((k + 1) as f64);
    }
    let remainder = |i: usize, j: usize| {
        let through = |k: usize| {
            let power = match paths[i][k]? - S::MARGIN * terms as i32 {
                ..-1022 => two_to(-1022),
                1024.. => f64::INFINITY,
                power => two_to(power),
            };
            Some(Interval::new(0.0, power) * tail * Interval::new(0.0, z[k][j].magnitude()))
        };
        (0..n)
            .filter_map(through)
            .fold(Interval::ZERO, |a, b| a + b)
    };
    build(z, |i, j| sum[i][j].widened(remainder(i, j).hi))
}

/// The step of twice the length, `2·[D | G] + D·[D | G]`. Keeping `D = exp(A) - I` preserves the
/// digits of a slow mode. Each entry is named once in its own update, so that the error of a mode
/// that has died out shrinks with it.
fn doubled<S: Scalar>(step: &Matrix<S>) -> Matrix<S> {
    build(step, |i, j| {
        let (entry, mut rate) = (&step[i][j], step[i][i].clone());
        if j != i && j < step.len() {
            rate = rate.plus(&step[j][j]);
        }
        let own = if i == j && entry.magnitude() > 0.5 {
            let whole = entry.plus_integer(1);
            whole.times(&whole).plus_integer(-1)
        } else {
            entry.times(&rate.plus_integer(2))
        };
        dot(own, &step[i], step, j, |k| k != i && k != j)
    })
}
