//! Real numbers that are known exactly or within bounds, and linear forms over them.

use dashu_int::ops::BitTest;

use crate::enclosure::Interval;
use crate::model::Var;
use crate::number::{Bounds, Rat};

/// Longer fractions are enclosed, so that each operation takes a bounded time.
const EXACT_BITS: usize = 512;

/// A set of the three signs.
pub type Signs = u8;
pub const NEGATIVE: Signs = 1;
pub const ZERO: Signs = 2;
pub const POSITIVE: Signs = 4;

/// One real number.
#[derive(Clone)]
pub enum Number {
    Exact(Rat),
    Within(Interval),
}

impl Number {
    pub const MINUS_ONE: Self = Self::Exact(Rat::NEG_ONE);

    pub fn new(value: Rat) -> Self {
        match value.numerator().bit_len() + value.denominator().bit_len() <= EXACT_BITS {
            true => Self::Exact(value),
            false => Self::Within(Interval::of(&value)),
        }
    }

    pub fn exact(&self) -> Option<&Rat> {
        match self {
            Self::Exact(value) => Some(value),
            Self::Within(_) => None,
        }
    }

    pub fn interval(&self) -> Interval {
        match self {
            Self::Exact(value) => Interval::of(value),
            Self::Within(interval) => *interval,
        }
    }

    pub fn bounds(&self) -> Option<Bounds> {
        match self {
            Self::Exact(value) => Some(Bounds::point(value.clone())),
            Self::Within(interval) => interval.bounds(),
        }
    }

    /// The signs that it may have.
    pub fn signs(&self) -> Signs {
        match self {
            Self::Exact(value) => 1 << (value.cmp(&Rat::ZERO) as i8 + 1),
            Self::Within(it) => {
                let may = |may: bool, sign: Signs| if may { sign } else { 0 };
                may(it.lo < 0.0, NEGATIVE) | may(it.holds(0.0), ZERO) | may(it.hi > 0.0, POSITIVE)
            }
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Self::new(a + b),
            _ => Self::Within(self.interval() + other.interval()),
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Self::new(a * b),
            _ if self.signs() == ZERO || other.signs() == ZERO => Self::Exact(Rat::ZERO),
            _ => Self::Within(self.interval() * other.interval()),
        }
    }

    /// `None` if it may be zero.
    pub fn inverse(&self) -> Option<Self> {
        (self.signs() & ZERO == 0).then(|| match self {
            Self::Exact(value) => Self::Exact(Rat::ONE / value),
            Self::Within(interval) => Self::Within(Interval::ONE / *interval),
        })
    }
}

/// A constant, plus a multiple of each of some unknowns.
#[derive(Clone)]
pub struct Linear {
    pub constant: Number,
    pub terms: Vec<(Var, Number)>,
}

impl From<Number> for Linear {
    fn from(constant: Number) -> Self {
        let terms = Vec::new();
        Self { constant, terms }
    }
}

impl Linear {
    pub fn unknown(var: Var) -> Self {
        Self {
            constant: Number::Exact(Rat::ZERO),
            terms: vec![(var, Number::Exact(Rat::ONE))],
        }
    }

    pub fn number(&self) -> Option<&Number> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.constant = self.constant.plus(&other.constant);
        for (var, mut factor) in other.terms {
            if let Some(own) = self.take(var) {
                factor = factor.plus(&own);
            }
            self.terms
                .extend((factor.signs() != ZERO).then_some((var, factor)));
        }
        self
    }

    pub fn times(&self, factor: &Number) -> Self {
        let terms = (self.terms.iter()).map(|(var, own)| (*var, own.times(factor)));
        Self {
            constant: self.constant.times(factor),
            terms: terms.filter(|(_, own)| own.signs() != ZERO).collect(),
        }
    }

    /// Removes the term of `var`, and gives its factor.
    pub fn take(&mut self, var: Var) -> Option<Number> {
        let index = self.terms.iter().position(|term| term.0 == var)?;
        Some(self.terms.remove(index).1)
    }

    /// The value of `var` that makes it zero, and the sign of that term's factor.
    pub fn root(mut self, var: Var) -> Option<(Self, Signs)> {
        let inverse = self.take(var)?.inverse()?;
        let sign = Some(inverse.signs()).filter(|&sign| sign == NEGATIVE || sign == POSITIVE)?;
        Some((self.times(&inverse.times(&Number::MINUS_ONE)), sign))
    }
}
