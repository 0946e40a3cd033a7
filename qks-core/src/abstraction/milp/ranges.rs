//! Interval arithmetic on rows in floating point. Every rounding is outward, so no solution is lost.

use dashu_int::ops::Abs;

use crate::abstraction::Side;
use crate::number::{Int, Rat, to_f64};
use crate::polyhedra::Row;

/// Numbers that are not zero stay between this and its inverse, so no product leaves the doubles.
const HUGE: f64 = 1e100;

/// A closed interval, whose ends may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub lo: f64,
    pub hi: f64,
}

/// `Σ coefficient·dim + constant <= 0`, with each number rounded to the nearest double.
pub struct Inequality {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Range {
    pub const ALL: Self = Self {
        lo: f64::NEG_INFINITY,
        hi: f64::INFINITY,
    };

    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// The largest value if `side` is up, else the largest of the values negated.
    pub fn reach(self, side: Side) -> f64 {
        match side {
            Side::Up => self.hi,
            Side::Down => -self.lo,
        }
    }

    /// Lowers [`Self::reach`] to `limit`, if that is lower.
    pub fn limit(&mut self, side: Side, limit: f64, integer: bool) {
        let limit = match limit {
            _ if limit > HUGE || limit.is_nan() => return,
            _ if integer => limit.floor().max(-HUGE),
            _ if limit.abs() >= 1.0 / HUGE => limit.max(-HUGE),
            _ if limit > 0.0 => 1.0 / HUGE,
            _ => 0.0,
        };
        match side {
            Side::Up => self.hi = self.hi.min(limit),
            Side::Down => self.lo = self.lo.max(-limit),
        }
    }

    /// The least value of `factor` times a member.
    pub fn least(self, factor: f64) -> f64 {
        factor * if factor > 0.0 { self.lo } else { self.hi }
    }
}

/// The side on which a dim raises a term with this coefficient.
pub fn rising(coefficient: f64) -> Side {
    if coefficient > 0.0 {
        Side::Up
    } else {
        Side::Down
    }
}

impl Inequality {
    /// The closures of the rows, less any whose numbers are too far apart for doubles.
    pub fn of(rows: &[Row]) -> Vec<Self> {
        let inequalities = rows.iter().flat_map(Row::inequalities);
        inequalities.filter_map(|row| Self::new(&row)).collect()
    }

    fn new(row: &Row) -> Option<Self> {
        let sizes = row.terms().iter().map(|(_, value)| value.clone().abs());
        let scale = sizes.max().unwrap_or(Int::ONE);
        let float = |value: &Int| {
            let float = to_f64(&(Rat::from(value.clone()) / &scale));
            (value.is_zero() || (1.0 / HUGE..HUGE).contains(&float.abs())).then_some(float)
        };
        let term = |(dim, value): &(u32, Int)| Some((*dim as usize, float(value)?));
        Some(Self {
            terms: row.terms().iter().map(term).collect::<Option<_>>()?,
            constant: float(row.constant())?,
        })
    }

    /// The least value of the left side without its endless terms, rounded down by more than
    /// taking out one more term can lose, and how many terms are endless.
    pub fn least(&self, ranges: &[Range]) -> (f64, usize) {
        let (mut sum, mut size, mut endless) = (self.constant, self.constant.abs(), 0);
        for &(dim, factor) in &self.terms {
            match ranges[dim].least(factor) {
                least if least.is_finite() => (sum, size) = (sum + least, size + least.abs()),
                _ => endless += 1,
            }
        }
        let error = size * (self.terms.len() + 8) as f64 * f64::EPSILON;
        (sum - error, endless)
    }

    /// `None` if it cannot hold.
    pub fn tighten(&self, ranges: &mut [Range], integer: &[bool]) -> Option<()> {
        let (least, endless) = self.least(ranges);
        if endless == 0 && least > 0.0 {
            return None;
        }
        for &(dim, factor) in &self.terms {
            let others = match (endless, ranges[dim].least(factor)) {
                (0, own) => least - own,
                (1, own) if own.is_infinite() => least,
                _ => continue,
            };
            ranges[dim].limit(rising(factor), -others / factor.abs(), integer[dim]);
            if ranges[dim].lo > ranges[dim].hi {
                return None;
            }
        }
        Some(())
    }
}
