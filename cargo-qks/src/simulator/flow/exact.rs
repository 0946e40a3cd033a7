//! The exact step of an affine equation.
//!
//! With `A` the matrix of slopes of the rate `f`, one spell takes `x` to `x + Φ·f`, where `Φ` is the
//! integral of `exp(A·s)` over the spell.

use super::field::Field;
use super::vector::{Point, dot};

/// Terms of the series, enough for a double once the matrix has a norm below a half.
const TERMS: u32 = 15;

pub fn advance(field: &mut Field, start: &[f64]) -> Option<Point> {
    let (rate, size) = (field.rate(start)?, start.len());
    let mut entries = vec![0.0; size * size];
    for column in 0..size {
        // A difference is exact for an affine rate, and a long one keeps the most digits.
        let mut other = start.to_vec();
        other[column] += 1.0;
        for (row, there) in field.rate(&other)?.iter().enumerate() {
            entries[row * size + column] = there - rate[row];
        }
    }
    let integral = integral(&Matrix { size, entries });
    let rows = start.iter().zip(integral.rows());
    Some(rows.map(|(x, row)| x + dot(row, &rate)).collect())
}

struct Matrix {
    size: usize,
    entries: Vec<f64>,
}

impl Matrix {
    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks(self.size)
    }

    /// `gain·self·other + weight·base`, where no `base` is the identity.
    fn product(&self, gain: f64, other: &Self, weight: f64, base: Option<&Self>) -> Self {
        let size = self.size;
        let mut entries = Vec::with_capacity(size * size);
        for (i, row) in self.rows().enumerate() {
            for j in 0..size {
                let dot: f64 = (0..size)
                    .map(|k| row[k] * other.entries[k * size + j])
                    .sum();
                let base = base.map_or(f64::from(i == j), |base| base.entries[i * size + j]);
                entries.push(gain * dot + weight * base);
            }
        }
        Self { size, entries }
    }
}

/// `Φ`, by a series over a short time that is then doubled. The doubling works on `exp(A·t) - 1`,
/// in which the slow modes of a stiff system keep their digits.
fn integral(a: &Matrix) -> Matrix {
    let norm: f64 = a.entries.iter().map(|entry| entry.abs()).sum();
    let doublings = (norm.log2().ceil() + 1.0).clamp(0.0, 1000.0) as i32;
    let time = 0.5_f64.powi(doublings);
    let mut integral = a.product(0.0, a, time, None);
    for k in (2..=TERMS).rev() {
        integral = a.product(time / f64::from(k), &integral, time, None);
    }
    let mut growth = a.product(1.0, &integral, 0.0, None);
    for _ in 0..doublings {
        integral = growth.product(1.0, &integral, 2.0, Some(&integral));
        growth = growth.product(1.0, &growth, 2.0, Some(&growth));
    }
    integral
}
