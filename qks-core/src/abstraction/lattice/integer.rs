//! Polyhedra over cell indices, in machine integers.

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
    // Long division is slow. The leading bits give a quotient that is off by at most one.
    let shift = if b >> 40 == 0 {
        0
    } else {
        88 - b.leading_zeros()
    };
    let (short, divisor) = (a >> shift, (b >> shift) as i64);
    let quotient = match short as i64 {
        fits if fits as i128 == short => fits / divisor - (fits % divisor < 0) as i64,
        _ if a < 0 => return -FAR,
        _ => return FAR,
    };
    if quotient > FAR {
        FAR
    } else if quotient < -FAR {
        -FAR
    } else if shift == 0 {
        quotient
    } else {
        let rest = a - b * quotient as i128;
        quotient + (rest >= b) as i64 - (rest < 0) as i64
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
    /// The least value of the left side in a box, or with `sign` -1 that of its negation.
    #[inline(always)]
    pub fn least(&self, sign: i128, ranges: &[(i64, i64)]) -> i128 {
        let (coefficients, mut sum, mut slot) = (self.coefficients.as_slice(), 0, 0);
        while slot < ranges.len() {
            if coefficients[slot] != 0 {
                sum += least(sign * coefficients[slot], ranges[slot]);
            }
            slot += 1;
        }
        sum
    }

    /// Shrinks a box to the row. False if they do not meet.
    fn tighten(&self, ranges: &mut [(i64, i64)]) -> bool {
        let (coefficients, mut slot) = (self.coefficients.as_slice(), 0);
        let spare = self.bound - self.least(1, ranges);
        while spare >= 0 && slot < ranges.len() {
            let a = coefficients[slot];
            if a != 0 {
                let bound = spare + least(a, ranges[slot]);
                narrow(&mut ranges[slot], a, bound);
            }
            slot += 1;
        }
        spare >= 0
    }
}

impl Lattice {
    pub fn whole(ranges: Vec<(i64, i64)>) -> Self {
        Self {
            ranges,
            rows: Vec::new(),
        }
    }

    /// The points that also satisfy `rows`, with the box shrunk to the rows and without those that
    /// it then implies. `None` if that shows that there are no points.
    pub fn and(&self, more: impl Iterator<Item = IntRow>) -> Option<Self> {
        let Self {
            mut ranges,
            mut rows,
        } = self.clone();
        for row in more {
            if !row.tighten(&mut ranges) {
                return None;
            }
            rows.push(row);
        }
        if !rows.iter().all(|row| row.tighten(&mut ranges)) {
            return None;
        }
        rows.retain(|row| -row.least(-1, &ranges) > row.bound);
        rows.sort_unstable();
        rows.dedup_by(|looser, tighter| looser.coefficients == tighter.coefficients);
        Some(Self { ranges, rows })
    }
}

#[cfg(test)]
mod tests {
    use super::floor_div;

    #[test]
    fn a_quotient_of_long_numbers_is_exact() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let (length, quotient) = (rng.u32(1..102), rng.i64(-500_000..500_000));
            let b = rng.i128(1..1 << length);
            let rest = [0, b - 1, rng.i128(0..b)][rng.usize(..3)];
            assert_eq!(floor_div(b * i128::from(quotient) + rest, b), quotient);
        }
    }
}
