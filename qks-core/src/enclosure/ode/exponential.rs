//! The exact substep of a linear inclusion `y' = A·y + B·(p, 1) ± w`, with `p` held.
//!
//! The held part moves `y` by `exp([A B; 0 0]·h) - I`. The interval may vary in time, so it adds
//! up to `∫ |exp(A·s)|·w ds`, which is more than any held value of it would.

use super::float::{HUGE, TINY, larger, rounding, size};
use super::linearization::Linearization;
use crate::enclosure::interval::two_to;

/// A matrix that needs more halvings of the substep than this is too stiff.
const DOUBLINGS: u32 = 48;

pub struct Advance {
    /// The substep adds row `i` times `(y, p, 1)` to `y[i]`. Each entry is right to within its
    /// error radius.
    pub change: Vec<f64>,
    pub error_radius: Vec<f64>,
    /// The disturbance bound: the most that the interval adds.
    pub disturbance: Vec<f64>,
    first: Vec<f64>,
    term: Vec<f64>,
    next: Vec<f64>,
    norms: Vec<f64>,
}

impl Advance {
    pub fn new(n: usize, m: usize) -> Self {
        let matrix = vec![0.0; n * (m + 1)];
        Self {
            change: matrix.clone(),
            error_radius: matrix.clone(),
            disturbance: vec![0.0; n],
            first: matrix.clone(),
            term: matrix.clone(),
            next: matrix,
            norms: vec![0.0; n],
        }
    }

    /// False if the numbers grow too large.
    pub fn compute(&mut self, linearization: &Linearization, h: f64) -> bool {
        let (n, w, rows) = (
            self.disturbance.len(),
            linearization.centre.len() + 1,
            &linearization.rows[..],
        );
        let (norms, mut norm, mut i) = (&mut self.norms[..], 0.0, 0);
        while i < n {
            let (mut sum, mut j) = (0.0, 0);
            while j < n {
                sum += size(rows[i * w + j]);
                j += 1;
            }
            norms[i] = sum * (1.0 + rounding(n));
            norm = larger(norm, norms[i]);
            i += 1;
        }
        let (mut time, mut doublings) = (h, 0);
        while norm * time > 0.5 {
            if doublings == DOUBLINGS {
                return false;
            }
            (time, doublings) = (time / 2.0, doublings + 1);
        }
        let accuracy = if doublings == 0 {
            two_to(-24)
        } else {
            two_to(-44)
        };
        self.series(rows, time, norm * time, accuracy);
        self.first_disturbance_bound(&linearization.spread, time);
        (0..doublings).all(|_| self.double())
    }

    /// Entry `(i, j)` of term `k` is at most `norms[i]·time·column[j]·norm^(k-2)/k!`, where
    /// `column[j]` is the largest entry in that column of the first term.
    fn series(&mut self, rows: &[f64], time: f64, norm: f64, accuracy: f64) {
        let (n, all) = (self.disturbance.len(), rows.len());
        let (first, change, w) = (&mut self.first[..], &mut self.change[..], all / n);
        let (mut term, mut next, mut at) = (&mut self.term[..], &mut self.next[..], 0);
        while at < all {
            first[at] = rows[at] * time;
            (term[at], change[at]) = (first[at], first[at]);
            at += 1;
        }
        let (mut order, mut tail, mut is_over) = (1.0, 1.0, norm == 0.0);
        while tail > accuracy {
            order += 1.0;
            tail *= norm / (order + 1.0);
            if is_over {
                continue;
            }
            is_over = true;
            at = 0;
            while at < all {
                let (row, j) = (at - at % w, at % w);
                let (mut sum, mut k) = (0.0, 0);
                while k < n {
                    sum += first[row + k] * term[k * w + j];
                    k += 1;
                }
                next[at] = sum / order;
                change[at] += next[at];
                is_over &= sum == 0.0;
                at += 1;
            }
            (term, next) = (next, term);
        }
        let (error_radius, norms, slack) = (
            &mut self.error_radius[..],
            &self.norms[..],
            2.0 * rounding(n + 16),
        );
        let mut j = 0;
        while j < w {
            let (mut column, mut i) = (0.0, 0);
            while i < n {
                column = larger(column, size(first[i * w + j]));
                i += 1;
            }
            while i > 0 {
                i -= 1;
                let later = norms[i] * time * column;
                error_radius[i * w + j] = later * tail + slack * (size(first[i * w + j]) + later);
            }
            j += 1;
        }
    }

    /// Within one short step, `|exp(A·s)|` is at most `|I + A·s|` and the later terms of
    /// `exp(|A|·s)`.
    fn first_disturbance_bound(&mut self, spread: &[f64], time: f64) {
        let (n, first, disturbance) = (spread.len(), &self.first[..], &mut self.disturbance[..]);
        let (once, twice, w) = (&mut self.term[..], &mut self.next[..], first.len() / n);
        let (mut most, mut i) = (0.0, 0);
        while i < n {
            let (mut sum, mut k) = (0.0, 0);
            while k < n {
                sum += size(first[i * w + k]) * spread[k];
                k += 1;
            }
            once[i] = sum;
            i += 1;
        }
        while i > 0 {
            i -= 1;
            let (mut sum, mut k) = (0.0, 0);
            while k < n {
                sum += size(first[i * w + k]) * once[k];
                k += 1;
            }
            (twice[i], most) = (sum, larger(most, sum));
        }
        while i < n {
            let decay = larger(-first[i * w + i], 0.0) * spread[i];
            let rest = twice[i] / 6.0 + self.norms[i] * time * most / 20.0;
            let sum = spread[i] - decay + once[i] / 2.0 + rest;
            disturbance[i] = sum * time * (1.0 + 4.0 * rounding(n));
            i += 1;
        }
    }

    /// Squares `I + change`. The error radii go by that matrix, so they fade in a mode that decays.
    fn double(&mut self) -> bool {
        let (n, all) = (self.disturbance.len(), self.change.len());
        let (change, error_radius, w) = (&self.change[..], &self.error_radius[..], all / n);
        let (squared, radii, slack) = (&mut self.term[..], &mut self.next[..], rounding(2 * n));
        let whole = |i: usize, j: usize| size(change[i * w + j] + if i == j { 1.0 } else { 0.0 });
        let mut at = 0;
        while at < all {
            let (i, j) = (at / w, at % w);
            let (mut sum, mut sizes) = (2.0 * change[at], 2.0 * size(change[at]));
            let (mut error, mut k) = (if j < n { 0.0 } else { error_radius[at] }, 0);
            while k < n {
                let (term, right) = (
                    change[i * w + k] * change[k * w + j],
                    error_radius[k * w + j],
                );
                (sum, sizes) = (sum + term, sizes + size(term));
                error += whole(i, k) * right + error_radius[i * w + k] * (whole(k, j) + right);
                k += 1;
            }
            (squared[at], radii[at]) = (sum, error + slack * (sizes + error) + TINY * TINY);
            if sizes + error >= HUGE {
                return false;
            }
            at += 1;
        }
        let (doubled, disturbance, mut i) = (&mut self.norms[..], &self.disturbance[..], 0);
        while i < n {
            let (mut sum, mut k) = (disturbance[i], 0);
            while k < n {
                sum += (whole(i, k) + error_radius[i * w + k]) * disturbance[k];
                k += 1;
            }
            doubled[i] = sum * (1.0 + slack);
            if sum >= HUGE {
                return false;
            }
            i += 1;
        }
        std::mem::swap(&mut self.change, &mut self.term);
        std::mem::swap(&mut self.error_radius, &mut self.next);
        std::mem::swap(&mut self.disturbance, &mut self.norms);
        true
    }
}
