//! Affine forms with rational coefficients, from which rows are made.

use dashu_int::ops::Gcd;

use super::{Dim, Rel, Row};
use crate::algebra::LinearForm;
use crate::number::{Bounds, Int, Rat};

/// `Σ coefficient·dim + constant`.
pub type Linear = LinearForm<Dim>;

impl Linear {
    pub fn dim(dim: Dim) -> Self {
        Self::term(dim)
    }

    pub fn dims(&self) -> impl Iterator<Item = Dim> + '_ {
        self.terms.keys().copied()
    }

    /// Its range over a box, if all its dims are bounded.
    pub fn bounds(&self, of: impl Fn(Dim) -> Option<Bounds>) -> Option<Bounds> {
        self.terms.iter().try_fold(
            Bounds::point(self.constant.clone()),
            |sum, (dim, coefficient)| {
                let bounds = of(*dim)?;
                let (a, b) = (coefficient * bounds.lo, coefficient * bounds.hi);
                let (lo, hi) = if a <= b { (a, b) } else { (b, a) };
                Some(Bounds::new(sum.lo + lo, sum.hi + hi))
            },
        )
    }

    /// The row `self rel 0`.
    pub fn row(&self, rel: Rel) -> Row {
        let scale =
            self.terms
                .values()
                .fold(self.constant.denominator().clone(), |lcm, coefficient| {
                    let denominator = coefficient.denominator();
                    denominator / denominator.gcd(&lcm) * lcm
                });
        let whole = |value: &Rat| value.numerator() * Int::from(&scale / value.denominator());
        Row::new(
            self.terms
                .iter()
                .map(|(dim, value)| (*dim, whole(value)))
                .collect(),
            whole(&self.constant),
            rel,
        )
    }

    pub fn equals(&self, other: &Self) -> Row {
        (self - other).row(Rel::Equal)
    }

    pub fn at_most(&self, other: &Self) -> Row {
        (self - other).row(Rel::AtMost)
    }

    pub fn below(&self, other: &Self) -> Row {
        (self - other).row(Rel::Below)
    }

    pub fn within(&self, bounds: &Bounds) -> [Row; 2] {
        [
            Self::constant(bounds.lo.clone()).at_most(self),
            self.at_most(&Self::constant(bounds.hi.clone())),
        ]
    }
}

impl From<&Row> for Linear {
    /// The row's left side.
    fn from(row: &Row) -> Self {
        let terms = row
            .terms()
            .iter()
            .map(|(dim, value)| (*dim, value.clone().into()))
            .collect();
        Self {
            terms,
            constant: row.constant().clone().into(),
        }
    }
}
