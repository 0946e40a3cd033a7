//! Inequalities over the state and the next state, in machine integers.
//!
//! A row that is too long for them is rounded. The cut then agrees with the row, or errs the way
//! asked, at every point of the *field*: within a few ranges of the grid. Every coefficient keeps
//! its sign, so a cut also tells in which directions its row is endless.

use dashu_int::ops::{BitTest, UnsignedAbs};

use crate::number::Int;
use crate::polyhedra::{Rel, Row};

/// Which way to err where a row does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// For sets that may only grow.
    Outward,
    /// For sets that may only shrink.
    Inward,
}

/// Leaves room for a constant, and for the tie-break of an index row.
const COEFFICIENT_BITS: u32 = 82;
/// No coordinate of the field is larger than this: a range, its noise and a turn.
const FIELD: i128 = 4 << crate::limits::CODE_BITS;
/// A constant that is this much longer than the coefficients outweighs them in the whole field.
const CONSTANT_BITS: u32 = 22;
const LARGEST_CONSTANT: i128 = 1 << (COEFFICIENT_BITS + CONSTANT_BITS);
/// The longest that a coefficient may be in each half of a sum of two cuts.
const PRODUCT_BITS: u32 = 124 - CONSTANT_BITS;

/// `Σ coefficient·dim + constant <= 0`, or `< 0` if it is strict. Terms are sorted and not zero.
#[derive(Clone, Debug)]
pub struct Cut {
    pub terms: Vec<(usize, i128)>,
    pub constant: i128,
    pub strict: bool,
}

#[inline(always)]
fn bits(value: i128) -> u32 {
    128 - value.unsigned_abs().leading_zeros()
}

/// The most that rounding each number of a row by one unit changes its value in the field.
fn margin(terms: usize) -> i128 {
    FIELD * terms as i128 + 1
}

/// One cut for each inequality, and two for each equation.
pub fn cuts(rows: &[Row], rounding: Rounding) -> Vec<Cut> {
    let mut cuts = Vec::with_capacity(rows.len());
    for row in rows {
        cuts.push(Cut::new(row, 1, rounding));
        if row.is_equation() {
            cuts.push(Cut::new(row, -1, rounding));
        }
    }
    cuts
}

/// Whether a row's cut is rounded.
pub fn is_long(row: &Row) -> bool {
    excess(row) > 0
}

fn excess(row: &Row) -> usize {
    let longest = row.terms().iter().map(|(_, a)| a.bit_len()).max();
    (longest.unwrap_or(0)).saturating_sub(COEFFICIENT_BITS as usize)
}

/// `value / 2^shift` toward zero, but never zero unless `value` is.
fn shortened(value: &Int, shift: usize) -> i128 {
    if let (0, Ok(small)) = (shift, i128::try_from(value)) {
        return small;
    }
    let size = i128::try_from(value.unsigned_abs() >> shift).unwrap_or(i128::MAX);
    let sign = i128::from(*value > Int::ZERO) - i128::from(*value < Int::ZERO);
    sign * size.max(1)
}

impl Cut {
    fn new(row: &Row, sign: i128, rounding: Rounding) -> Self {
        let shift = excess(row);
        let term = |(dim, a): &(_, Int)| (*dim as usize, sign * shortened(a, shift));
        let error = match rounding {
            _ if shift == 0 => 0,
            Rounding::Outward => -margin(row.terms().len()),
            Rounding::Inward => margin(row.terms().len()),
        };
        let constant = shortened(row.constant(), shift).clamp(-LARGEST_CONSTANT, LARGEST_CONSTANT);
        Self {
            terms: row.terms().iter().map(term).collect(),
            constant: sign * constant + error,
            strict: row.rel == Rel::Below,
        }
    }

    #[inline(always)]
    pub fn coefficient(&self, dim: usize) -> i128 {
        let (terms, mut i) = (self.terms.as_slice(), 0);
        while i < terms.len() && terms[i].0 < dim {
            i += 1;
        }
        if i < terms.len() && terms[i].0 == dim {
            terms[i].1
        } else {
            0
        }
    }

    fn longest(&self) -> u32 {
        let (terms, mut all, mut i) = (self.terms.as_slice(), 0, 0);
        while i < terms.len() {
            all |= terms[i].1.abs();
            i += 1;
        }
        bits(all)
    }

    /// A sum of the two with positive weights, in the ratio `p` to `q` or nearly so. Whatever the
    /// weights, it holds wherever both do in the field. `None` if one weight is negligible.
    pub fn sum(&self, p: i128, other: &Self, q: i128) -> Option<Self> {
        let length = |cut: &Self| (cut.longest()).max(bits(cut.constant >> CONSTANT_BITS));
        let longest = (bits(p) + length(self)).max(bits(q) + length(other));
        let shift = longest.saturating_sub(PRODUCT_BITS);
        let (p, q) = (p >> shift, q >> shift);
        if p == 0 || q == 0 {
            return None;
        }
        let (a, b) = (self.terms.as_slice(), other.terms.as_slice());
        let (mut terms, mut i, mut j) = (Vec::with_capacity(a.len() + b.len()), 0, 0);
        while i < a.len() || j < b.len() {
            let in_a = j == b.len() || (i < a.len() && a[i].0 <= b[j].0);
            let in_b = i == a.len() || (j < b.len() && b[j].0 <= a[i].0);
            let value = if in_a { p * a[i].1 } else { 0 } + if in_b { q * b[j].1 } else { 0 };
            if value != 0 {
                terms.push((if in_a { a[i].0 } else { b[j].0 }, value));
            }
            (i, j) = (i + in_a as usize, j + in_b as usize);
        }
        let sum = Self {
            terms,
            constant: p * self.constant + q * other.constant,
            strict: self.strict || other.strict,
        };
        Some(sum.fitted())
    }

    /// Rounds outward.
    fn fitted(mut self) -> Self {
        let shift = self.longest().saturating_sub(COEFFICIENT_BITS);
        if shift > 0 {
            for (_, a) in &mut self.terms {
                *a = a.signum() * (a.abs() >> shift).max(1);
            }
            self.constant = (self.constant >> shift) - margin(self.terms.len());
        }
        self.constant = self.constant.clamp(-LARGEST_CONSTANT, LARGEST_CONSTANT);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(cut: &Cut, point: [i64; 2]) -> i128 {
        let terms = cut.terms.iter().map(|&(dim, a)| a * i128::from(point[dim]));
        terms.sum::<i128>() + cut.constant
    }

    /// A row of long numbers whose value at the point is `excess`.
    fn through(rng: &mut fastrand::Rng, point: [i64; 2], excess: i32) -> [Row; 1] {
        let [a, b] = [(); 2].map(|()| Int::from(rng.i128(..)) * Int::from(rng.u32(1..)));
        let constant = Int::from(excess) - &a * point[0] - &b * point[1];
        [Row::new(vec![(0, a), (1, b)], constant, Rel::AtMost)]
    }

    #[test]
    fn long_rows_and_their_sums_are_rounded_the_way_asked() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let point = [(); 2].map(|()| rng.i64(-131_072..196_608));
            let outer =
                [(); 2].map(|()| cuts(&through(rng, point, 0), Rounding::Outward).remove(0));
            assert!(value(&outer[0], point) <= 0);
            assert!(value(&cuts(&through(rng, point, 1), Rounding::Inward)[0], point) > 0);
            let [p, q] = [(); 2].map(|()| rng.i128(1 << 70..1 << 80));
            assert!(value(&outer[0].sum(p, &outer[1], q).unwrap(), point) <= 0);
        }
    }
}
