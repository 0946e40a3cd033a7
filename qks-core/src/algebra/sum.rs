//! The sparse sum.

use std::collections::btree_map::{BTreeMap, Entry, IntoIter, Iter};
use std::ops::{AddAssign, Deref, MulAssign};

use crate::number::Rat;

/// What can multiply a term. Its default is zero.
pub trait Coefficient: Clone + Default + PartialEq + for<'a> AddAssign<&'a Self> {}

impl<C: Clone + Default + PartialEq + for<'a> AddAssign<&'a C>> Coefficient for C {}

/// `Σ coefficient·term`, read as a map from the terms. No coefficient is zero, so equal sums
/// compare equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sum<T, C = Rat>(BTreeMap<T, C>);

impl<T: Clone + Ord, C: Coefficient> Sum<T, C> {
    pub fn term(term: T, coefficient: C) -> Self {
        Self::from_iter([(term, coefficient)])
    }

    pub fn add(&mut self, term: T, coefficient: C) {
        match self.0.entry(term) {
            Entry::Vacant(_) if coefficient == C::default() => {}
            Entry::Vacant(entry) => _ = entry.insert(coefficient),
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += &coefficient;
                if *entry.get() == C::default() {
                    entry.remove();
                }
            }
        }
    }

    /// Takes a term out, and gives its coefficient.
    pub fn remove(&mut self, term: &T) -> Option<C> {
        self.0.remove(term)
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self += other;
        self
    }

    pub fn scaled(&self, factor: &Rat) -> Self
    where
        C: for<'a> MulAssign<&'a Rat>,
    {
        if factor.is_zero() {
            return Self::default();
        }
        let mut terms = self.0.clone();
        terms.values_mut().for_each(|own| *own *= factor);
        Self(terms)
    }

    /// The coefficient of its first term, or zero.
    pub fn lead(&self) -> C {
        self.0.values().next().cloned().unwrap_or_default()
    }
}

impl<T: Clone + Ord, C: Coefficient> AddAssign<&Self> for Sum<T, C> {
    fn add_assign(&mut self, other: &Self) {
        for (term, coefficient) in other {
            self.add(term.clone(), coefficient.clone());
        }
    }
}

impl<T: Clone + Ord, C: Coefficient> FromIterator<(T, C)> for Sum<T, C> {
    fn from_iter<I: IntoIterator<Item = (T, C)>>(terms: I) -> Self {
        let mut sum = Self::default();
        for (term, coefficient) in terms {
            sum.add(term, coefficient);
        }
        sum
    }
}

impl<T, C> Default for Sum<T, C> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T, C> Deref for Sum<T, C> {
    type Target = BTreeMap<T, C>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, C> IntoIterator for Sum<T, C> {
    type Item = (T, C);
    type IntoIter = IntoIter<T, C>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T, C> IntoIterator for &'a Sum<T, C> {
    type Item = (&'a T, &'a C);
    type IntoIter = Iter<'a, T, C>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
