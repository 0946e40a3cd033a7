//! A sum with a constant.

use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub};

use super::Sum;
use crate::number::Rat;

/// `Σ coefficient·term + constant`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinearForm<T> {
    pub terms: Sum<T>,
    pub constant: Rat,
}

impl<T: Clone + Ord> LinearForm<T> {
    pub fn constant(constant: impl Into<Rat>) -> Self {
        let (terms, constant) = (Sum::default(), constant.into());
        Self { terms, constant }
    }

    pub fn term(term: T) -> Self {
        let (terms, constant) = (Sum::term(term, Rat::ONE), Rat::ZERO);
        Self { terms, constant }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant.is_zero()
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
}

impl<T: Clone + Ord> Default for LinearForm<T> {
    fn default() -> Self {
        Self::constant(Rat::ZERO)
    }
}

impl<T: Clone + Ord> AddAssign<&Self> for LinearForm<T> {
    fn add_assign(&mut self, other: &Self) {
        self.terms += &other.terms;
        self.constant += &other.constant;
    }
}

impl<T: Clone + Ord> MulAssign<&Rat> for LinearForm<T> {
    fn mul_assign(&mut self, factor: &Rat) {
        *self = &*self * factor;
    }
}

impl<T: Clone + Ord> Add for &LinearForm<T> {
    type Output = LinearForm<T>;

    fn add(self, other: Self) -> Self::Output {
        let mut sum = self.clone();
        sum += other;
        sum
    }
}

impl<T: Clone + Ord> Neg for &LinearForm<T> {
    type Output = LinearForm<T>;

    fn neg(self) -> Self::Output {
        self * &Rat::NEG_ONE
    }
}

impl<T: Clone + Ord> Sub for &LinearForm<T> {
    type Output = LinearForm<T>;

    fn sub(self, other: Self) -> Self::Output {
        let mut difference = -other;
        difference += self;
        difference
    }
}

impl<T: Clone + Ord> Mul<&Rat> for &LinearForm<T> {
    type Output = LinearForm<T>;

    fn mul(self, factor: &Rat) -> Self::Output {
        let (terms, constant) = (self.terms.scaled(factor), &self.constant * factor);
        LinearForm { terms, constant }
    }
}
