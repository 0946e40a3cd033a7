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

    /// The row for `dim + factor·other` in place of `dim`.
    pub fn sheared(&self, dim: Dim, other: Dim, factor: &Int) -> Self {
        let Some(change) = self.coefficient(dim).map(|a| a * factor) else {
            return self.clone();
        };
        let mut terms = self.terms.to_vec();
        match terms.binary_search_by_key(&other, |(dim, _)| *dim) {
            Ok(at) => terms[at].1 += change,
            Err(at) => terms.insert(at, (other, change)),
        }
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self::new(terms, self.constant.clone(), self.rel)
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
        let rel = self.rel.max(other.rel);
        if let Some(row) = self.cancel_small(other, mine, theirs, rel) {
            return row;
        }
        let (p, q) = if is_negative(theirs) {
            (-theirs, mine.clone())
        } else {
            (theirs.clone(), -mine)
        };
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        self.zip(other, |dim, a, b| {
            let sum = a * &p + b * &q;
            if !sum.is_zero() {
                terms.push((dim, sum));
            }
            Some(())
        });
        Row::new(terms, &self.constant * &p + &other.constant * &q, rel)
    }

    /// The same in machine integers, unless a number is too large for them.
    fn cancel_small(&self, other: &Row, mine: &Int, theirs: &Int, rel: Rel) -> Option<Row> {
        let small = |value: &Int| {
            i64::try_from(value)
                .ok()
                .filter(|&value| value != i64::MIN)
                .map(i128::from)
        };
        let (mine, theirs) = (small(mine)?, small(theirs)?);
        let shared = gcd(mine.unsigned_abs(), theirs.unsigned_abs()) as i128;
        let (p, q) = (theirs.abs() / shared, -mine * theirs.signum() / shared);
        let constant = small(&self.constant)? * p + small(&other.constant)? * q;
        let (mut sums, mut factor) = (Vec::with_capacity(self.terms.len() + other.terms.len()), 0);
        self.zip(other, |dim, a, b| {
            let sum = small(a)? * p + small(b)? * q;
            if sum != 0 {
                factor = gcd(sum.unsigned_abs(), factor);
                sums.push((dim, sum));
            }
            Some(())
        })?;
        let factor = gcd(constant.unsigned_abs(), factor) as i128;
        let reduced = |value: i128| Int::from(if factor > 1 { value / factor } else { value });
        Some(Row {
            terms: sums.iter().map(|&(dim, sum)| (dim, reduced(sum))).collect(),
            constant: reduced(constant),
            rel,
        })
    }

    /// Calls `f` with each dim of either row and its two coefficients, until it gives `None`.
    #[inline(always)]
    fn zip(&self, other: &Row, mut f: impl FnMut(Dim, &Int, &Int) -> Option<()>) -> Option<()> {
        let (a, b, zero) = (self.terms(), other.terms(), Int::ZERO);
        let (mut i, mut j) = (0, 0);
        while i < a.len() || j < b.len() {
            let in_a = j == b.len() || (i < a.len() && a[i].0 <= b[j].0);
            let in_b = i == a.len() || (j < b.len() && b[j].0 <= a[i].0);
            f(
                if in_a { a[i].0 } else { b[j].0 },
                if in_a { &a[i].1 } else { &zero },
                if in_b { &b[j].1 } else { &zero },
            )?;
            (i, j) = (i + in_a as usize, j + in_b as usize);
        }
        Some(())
    }
}

/// Euclid's rule ends at once when `b` is 1 or divides `a`, as it mostly does here.
fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b > 1 {
        (a, b) = (
            b,
            if (a | b) >> 64 == 0 {
                (a as u64 % b as u64) as u128
            } else {
                a % b
            },
        );
    }
    if b == 1 { 1 } else { a }
}
