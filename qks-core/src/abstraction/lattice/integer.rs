//! Polyhedra over cell indices, in machine integers.

use dashu_int::ops::BitTest;

use crate::number::Int;

/// Which way to err where a row does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// For sets that may only grow.
    Outward,
    /// For sets that may only shrink.
    Inward,
}

/// Coefficients stay below `2^100`, so that sums of them times indices fit with room to spare.
const COEFFICIENT_BITS: usize = 100;
const LARGEST_BOUND: i128 = 1 << 125;

/// `Σ coefficients[slot]·index[slot] <= bound`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct IntRow {
    pub coefficients: Vec<i128>,
    pub bound: i128,
}

/// The integer points of a box, which is not empty and has no negative index, that satisfy some rows.
#[derive(Clone, Debug)]
pub struct Lattice {
    pub ranges: Vec<(i64, i64)>,
    pub rows: Vec<IntRow>,
}

/// `⌊a / b⌋` for `b > 0`, limited to what an index can matter for.
#[inline(always)]
pub fn floor_div(a: i128, b: i128) -> i64 {
    const FAR: i64 = 1 << 20;
    let quotient = if a as i64 as i128 == a && b as i64 as i128 == b {
        let (a, b) = (a as i64, b as i64);
        (a / b - (a % b < 0) as i64) as i128
    } else {
        (if a < 0 { a - b + 1 } else { a }) / b
    };
    if quotient > FAR as i128 {
        FAR
    } else if quotient < -FAR as i128 {
        -FAR
    } else {
        quotient as i64
    }
}

/// Narrows `range` to where `coefficient·index <= bound`. It is empty if its ends are then reversed.
#[inline(always)]
pub fn narrow(range: &mut (i64, i64), coefficient: i128, bound: i128) {
    if coefficient > 0 {
        if coefficient * range.1 as i128 > bound {
            range.1 = floor_div(bound, coefficient);
        }
    } else if coefficient * range.0 as i128 > bound {
        range.0 = if coefficient == 0 {
            range.1 + 1
        } else {
            -floor_div(bound, -coefficient)
        };
    }
}

/// The least value of `coefficient·index`.
#[inline(always)]
pub fn least(coefficient: i128, range: (i64, i64)) -> i128 {
    coefficient * if coefficient > 0 { range.0 } else { range.1 } as i128
}

impl IntRow {
    /// No index is negative, so lowering a coefficient enlarges the set and raising it shrinks it.
    pub fn new(coefficients: &[Int], bound: &Int, rounding: Rounding) -> Self {
        let shift = coefficients
            .iter()
            .map(BitTest::bit_len)
            .max()
            .unwrap_or(0)
            .saturating_sub(COEFFICIENT_BITS);
        let fit = |value: Int| {
            i128::try_from(&value)
                .unwrap_or(if value < Int::ZERO {
                    i128::MIN
                } else {
                    i128::MAX
                })
                .clamp(-LARGEST_BOUND, LARGEST_BOUND)
        };
        let round = |value: &Int| {
            if rounding == Rounding::Outward {
                value >> shift
            } else {
                -(-value >> shift)
            }
        };
        Self {
            coefficients: coefficients.iter().map(round).map(fit).collect(),
            bound: fit(bound >> shift),
        }
    }
}

impl Lattice {
    /// Shrinks the box to the rows, and drops those that it then implies. `None` if it is empty.
    pub fn new(mut ranges: Vec<(i64, i64)>, mut rows: Vec<IntRow>) -> Option<Self> {
        rows.sort();
        rows.dedup_by(|looser, tighter| looser.coefficients == tighter.coefficients);
        for row in rows.iter().chain(&rows) {
            let lowest: i128 = row
                .coefficients
                .iter()
                .zip(&ranges)
                .map(|(&a, &range)| least(a, range))
                .sum();
            if lowest > row.bound {
                return None;
            }
            for (&a, range) in row.coefficients.iter().zip(&mut ranges) {
                narrow(range, a, row.bound - lowest + least(a, *range));
            }
        }
        rows.retain(|row| {
            -row.coefficients
                .iter()
                .zip(&ranges)
                .map(|(&a, &range)| least(-a, range))
                .sum::<i128>()
                > row.bound
        });
        Some(Self { ranges, rows })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_that_does_not_fit_is_rounded_the_way_asked() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let coefficients = [(); 2].map(|()| Int::from(rng.i128(..)) * Int::from(rng.u32(1..)));
            let point = [rng.i64(0..65536), rng.i64(0..65536)];
            let value = &coefficients[0] * point[0] + &coefficients[1] * point[1];
            let holds = |bound: &Int, rounding| {
                let row = IntRow::new(&coefficients, bound, rounding);
                row.coefficients[0] * i128::from(point[0])
                    + row.coefficients[1] * i128::from(point[1])
                    <= row.bound
            };
            assert!(holds(&value, Rounding::Outward));
            assert!(!holds(&(&value - 1), Rounding::Inward));
        }
    }
}
