//! One linear constraint, in integers.

use std::sync::Arc;

use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_int::{Sign, UBig};

use crate::number::Int;

/// A coordinate of the space.
pub type Dim = u32;

/// How a row's left side compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rel {
    Equal,
    AtMost,
    Below,
}

/// `Σ coefficient·dim + constant  rel  0`. Terms are sorted and not zero, and the numbers share
/// no factor. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row {
    terms: Arc<[(Dim, Int)]>,
    constant: Int,
    pub rel: Rel,
}

pub(super) fn is_negative(value: &Int) -> bool {
    value.sign() == Sign::Negative
}

impl Row {
    /// `terms` must be sorted by dim, with no zero among them.
    pub fn new(mut terms: Vec<(Dim, Int)>, mut constant: Int, rel: Rel) -> Self {
        let mut factor = (&constant).unsigned_abs();
        for (_, coefficient) in &terms {
            if factor.is_one() {
                break;
            }
            factor = factor.gcd(coefficient.unsigned_abs());
        }
        if factor > UBig::ONE {
            let factor = Int::from(factor);
            terms
                .iter_mut()
                .for_each(|(_, coefficient)| *coefficient /= &factor);
            constant /= factor;
        }
        Self {
            terms: terms.into(),
            constant,
            rel,
        }
    }

    pub fn terms(&self) -> &[(Dim, Int)] {
        &self.terms
    }

    pub fn constant(&self) -> &Int {
        &self.constant
    }

    pub fn dims(&self) -> impl Iterator<Item = Dim> + '_ {
        self.terms.iter().map(|(dim, _)| *dim)
    }

    pub fn coefficient(&self, dim: Dim) -> Option<&Int> {
        let terms = self.terms();
        let mut i = 0;
        while i < terms.len() && terms[i].0 < dim {
            i += 1;
        }
        (i < terms.len() && terms[i].0 == dim).then(|| &terms[i].1)
    }

    /// Whether it holds, if it has no terms.
    pub fn truth(&self) -> Option<bool> {
        self.terms.is_empty().then(|| match self.rel {
            Rel::Equal => self.constant.is_zero(),
            Rel::AtMost => self.constant <= Int::ZERO,
            Rel::Below => self.constant < Int::ZERO,
        })
    }

    pub fn is_equation(&self) -> bool {
        self.rel == Rel::Equal
    }

    /// The row for `dim + amount` in place of `dim`.
    pub fn shifted(&self, dim: Dim, amount: &Int) -> Self {
        let change = self
            .coefficient(dim)
            .map(|coefficient| coefficient * amount)
            .unwrap_or_default();
        Self {
            constant: &self.constant + change,
            ..self.clone()
        }
    }

    /// The row with `<` read as `<=`.
    pub fn closure(&self) -> Self {
        self.with_rel(self.rel.min(Rel::AtMost))
    }

    pub fn with_rel(&self, rel: Rel) -> Self {
        Self {
            rel,
            ..self.clone()
        }
    }

    /// The left side negated, under a new relation.
    pub fn flipped(&self, rel: Rel) -> Self {
        let terms = self
            .terms
            .iter()
            .map(|(dim, coefficient)| (*dim, -coefficient))
            .collect();
        Self {
            terms,
            constant: -&self.constant,
            rel,
        }
    }

    /// The one or two inequalities that say the same.
    pub fn inequalities(&self) -> Vec<Self> {
        match self.rel {
            Rel::Equal => vec![self.with_rel(Rel::AtMost), self.flipped(Rel::AtMost)],
            _ => vec![self.clone()],
        }
    }

    /// Disjoint rows whose union is the complement.
    pub fn negations(&self) -> Vec<Self> {
        match self.rel {
            Rel::Equal => vec![self.with_rel(Rel::Below), self.flipped(Rel::Below)],
            Rel::AtMost => vec![self.flipped(Rel::Below)],
            Rel::Below => vec![self.flipped(Rel::AtMost)],
        }
    }

    /// Adds the multiple of `other` that cancels `dim` to a positive multiple of this row. That
    /// follows from the two if `other` is an equation, or has `dim` with the opposite sign.
    pub fn cancel(&self, other: &Row, dim: Dim) -> Row {
        let (Some(mine), Some(theirs)) = (self.coefficient(dim), other.coefficient(dim)) else {
            return self.clone();
        };
        let (p, q) = if is_negative(theirs) {
            (-theirs, mine.clone())
        } else {
            (theirs.clone(), -mine)
        };
        let (a, b) = (self.terms(), other.terms());
        let mut terms = Vec::with_capacity(a.len() + b.len());
        let (mut i, mut j) = (0, 0);
        while i < a.len() || j < b.len() {
            if j == b.len() || (i < a.len() && a[i].0 < b[j].0) {
                terms.push((a[i].0, &a[i].1 * &p));
                i += 1;
            } else if i == a.len() || b[j].0 < a[i].0 {
                terms.push((b[j].0, &b[j].1 * &q));
                j += 1;
            } else {
                if a[i].0 != dim {
                    let sum = &a[i].1 * &p + &b[j].1 * &q;
                    if !sum.is_zero() {
                        terms.push((a[i].0, sum));
                    }
                }
                (i, j) = (i + 1, j + 1);
            }
        }
        Row::new(
            terms,
            &self.constant * &p + &other.constant * &q,
            self.rel.max(other.rel),
        )
    }
}
