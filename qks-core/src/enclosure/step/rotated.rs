//! The step in coordinates that keep fast modes apart from slow ones.
//!
//! Where they are mixed in every state, each doubling multiplies errors by more than two. In nearly
//! triangular form it does not. Any rotation is sound, so it is found with plain doubles.

use super::exponential::{Scalar, dot, integrate};
use super::taylor::{Basis, Taylor};
use super::{Matrix, map};
use crate::enclosure::interval::Interval;

/// Each round separates two modes by the ratio of their rates, so few are needed where it matters.
const ROUNDS: usize = 24;

/// The same as [`integrate`].
pub fn integrate_rotated<'a>(
    basis: &'a Basis,
    z: &Matrix<Taylor<'a>>,
    products: &mut usize,
) -> Option<Matrix<Taylor<'a>>> {
    let q = triangularizer(&map(z, Taylor::centre));
    let n = q.len();
    let point = |x: &f64| Interval::checked(*x, *x);
    let transposed = square(n, |i, j| q[j][i]);
    let [q, transposed] = [q, transposed].map(|m| map(&m, |x| basis.constant(point(x))));
    // If q·qᵀ = I - E with entries of E at most e, then the inverse qᵀ·(I + E + E² + …) is within
    // 2·n·e of qᵀ, as long as n·e is small.
    let gram = product(basis, &q, &transposed);
    let errors = square(n, |i, j| {
        gram[i][j].plus_integer(-i32::from(i == j)).magnitude()
    });
    let error = errors.concat().into_iter().fold(0.0, f64::max) * n as f64;
    if error > 1e-6 {
        return None;
    }
    let inverse = map(&transposed, |x| x.widened(2.0 * error));
    let similar = |left: &Matrix<Taylor<'a>>, z, right: &Matrix<Taylor<'a>>| {
        let mut rows = product(basis, left, z);
        let turned = product(basis, &rows, right);
        for (row, start) in rows.iter_mut().zip(turned) {
            row.splice(..n, start);
        }
        rows
    };
    let step = integrate(&similar(&inverse, z, &q), products)?;
    Some(similar(&q, &step, &inverse))
}

fn square<T>(n: usize, entry: impl Fn(usize, usize) -> T) -> Matrix<T> {
    let row = |i| (0..n).map(|j| entry(i, j)).collect();
    (0..n).map(row).collect()
}

/// Columns of `left` past the rows of `right` are ignored.
fn product<'a>(
    basis: &'a Basis,
    left: &Matrix<Taylor<'a>>,
    right: &Matrix<Taylor<'a>>,
) -> Matrix<Taylor<'a>> {
    let entry =
        |row: &[Taylor<'a>], j| dot(basis.constant(Interval::ZERO), row, right, j, |_| true);
    let row = |row: &Vec<_>| (0..right[0].len()).map(|j| entry(row, j)).collect();
    left.iter().map(row).collect()
}

/// An orthogonal matrix whose first columns span the fastest modes of the square part of `a`, by
/// orthogonal iteration with Givens rotations.
fn triangularizer(a: &Matrix<f64>) -> Matrix<f64> {
    let n = a.len();
    let identity = square(n, |i, j| f64::from(i == j));
    let mut q = identity.clone();
    for _ in 0..ROUNDS {
        let mut image = square(n, |i, j| (0..n).map(|k| a[i][k] * q[k][j]).sum::<f64>());
        q = identity.clone();
        for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
            let (x, y) = (image[i][i], image[j][i]);
            let length = (x * x + y * y).sqrt();
            if length.is_normal() {
                let turn = |u: f64, v: f64| ((x * u + y * v) / length, (x * v - y * u) / length);
                for k in 0..n {
                    (image[i][k], image[j][k]) = turn(image[i][k], image[j][k]);
                    (q[k][i], q[k][j]) = turn(q[k][i], q[k][j]);
                }
            }
        }
    }
    q
}
