//! Affine forms with rational coefficients, from which rows are made.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::ops::Gcd;

use super::{Dim, Rel, Row};
use crate::number::{Bounds, Int, Rat};

/// `Σ coefficient·dim + constant`, with no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    pub terms: BTreeMap<Dim, Rat>,
    pub constant: Rat,
}

impl Linear {
    pub fn constant(constant: impl Into<Rat>) -> Self {
        Self {
            terms: BTreeMap::new(),
            constant: constant.into(),
        }
    }

    pub fn dim(dim: Dim) -> Self {
        Self {
            terms: BTreeMap::from([(dim, Rat::ONE)]),
            constant: Rat::ZERO,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant.is_zero()
    }

    pub fn dims(&self) -> impl Iterator<Item = Dim> + '_ {
        self.terms.keys().copied()
    }

    /// A factor and a form whose first number is 1, so that proportional forms become equal.
    pub fn normalized(&self) -> (Rat, Self) {
        let lead = self.terms.values().next().unwrap_or(&self.constant);
        if lead.is_zero() {
            (Rat::ZERO, Self::constant(1))
        } else {
            (lead.clone(), self * &(Rat::ONE / lead))
        }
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

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: Self) -> Linear {
        let mut sum = self.clone();
        for (dim, coefficient) in &other.terms {
            *sum.terms.entry(*dim).or_default() += coefficient;
        }
        sum.terms.retain(|_, coefficient| !coefficient.is_zero());
        sum.constant += &other.constant;
        sum
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        Linear {
            terms: self
                .terms
                .iter()
                .map(|(dim, value)| (*dim, -value))
                .collect(),
            constant: -&self.constant,
        }
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: Self) -> Linear {
        self + &-other
    }
}

impl Mul<&Rat> for &Linear {
    type Output = Linear;

    fn mul(self, factor: &Rat) -> Linear {
        if factor.is_zero() {
            return Linear::default();
        }
        let terms = self
            .terms
            .iter()
            .map(|(dim, coefficient)| (*dim, coefficient * factor))
            .collect();
        Linear {
            terms,
            constant: &self.constant * factor,
        }
    }
}
