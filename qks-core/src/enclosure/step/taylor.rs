//! Taylor models: a polynomial in parameters that each run over `[-1, 1]`, and a bound on its error.
//!
//! Unlike intervals they remember that two entries share a parameter, so what cancels in the true
//! solution also cancels in its enclosure.

use std::collections::BTreeMap;

use super::exponential::Scalar;
use crate::enclosure::interval::{Interval, two_to};

/// The order is the highest, up to `ORDER`, with at most `MONOMIALS` monomials. It is at least one.
const ORDER: usize = 12;
const MONOMIALS: usize = 85;
/// Parameters past this many are plain intervals.
const AXES: usize = 64;
/// Twice the relative error of one rounding.
const ROUNDING: f64 = f64::EPSILON;

/// The monomials, lowest degree first: 1, each parameter, and so on.
pub struct Basis {
    pub order: usize,
    axes: usize,
    powers: Vec<Vec<u8>>,
    /// For each monomial, its products with the first few, as far as they stay within the order.
    products: Vec<Vec<usize>>,
    /// For each axis, each monomial with that parameter left out.
    without: Vec<Vec<usize>>,
}

impl Basis {
    pub fn new(axes: usize) -> Self {
        let axes = axes.min(AXES);
        let (mut powers, mut newest, mut order) = (vec![vec![0u8; axes]], 0, 0);
        while order < ORDER && axes > 0 {
            let mut next = Vec::new();
            for monomial in &powers[newest..] {
                for axis in monomial.iter().rposition(|p| *p > 0).unwrap_or(0)..axes {
                    let mut higher = monomial.clone();
                    higher[axis] += 1;
                    next.push(higher);
                }
            }
            if order > 0 && powers.len() + next.len() > MONOMIALS {
                break;
            }
            (newest, order) = (powers.len(), order + 1);
            powers.extend(next);
        }
        let index: BTreeMap<_, _> = powers.iter().cloned().zip(0..).collect();
        let products = |a: &Vec<u8>| {
            let product = |b: &Vec<u8>| a.iter().zip(b).map(|(a, b)| a + b).collect::<Vec<_>>();
            let found = powers.iter().map_while(|b| index.get(&product(b)));
            found.copied().collect()
        };
        let without = |axis: usize| {
            let strip = |mut monomial: Vec<u8>| {
                monomial[axis] = 0;
                index[&monomial]
            };
            powers.iter().cloned().map(strip).collect()
        };
        Self {
            order,
            axes,
            products: powers.iter().map(products).collect(),
            without: (0..axes).map(without).collect(),
            powers,
        }
    }

    /// The multiplications in one product of full polynomials.
    pub fn pairs(&self) -> usize {
        self.products.iter().map(Vec::len).sum()
    }

    pub fn constant(&self, value: Interval) -> Taylor<'_> {
        let middle = value.middle();
        Taylor {
            basis: self,
            terms: if middle == 0.0 { vec![] } else { vec![middle] },
            error: (value - Interval::point(middle)).magnitude(),
        }
    }

    pub fn model(&self, kept: &Kept) -> Taylor<'_> {
        Taylor {
            basis: self,
            terms: kept.terms.clone(),
            error: kept.error,
        }
    }

    /// A parameter that runs over at least `side`, or all of `side` if it has no axis here.
    pub fn parameter(&self, axis: usize, side: Interval) -> Taylor<'_> {
        let mut model = self.constant(side);
        if axis < self.axes {
            model.terms.resize(axis + 2, 0.0);
            model.terms[axis + 1] = std::mem::take(&mut model.error);
        }
        model
    }
}

/// The true function is within `error` of the polynomial. Missing terms are zero.
#[derive(Clone)]
pub struct Taylor<'a> {
    basis: &'a Basis,
    terms: Vec<f64>,
    pub error: f64,
}

/// A model that is stored beside its basis.
pub struct Kept {
    terms: Vec<f64>,
    error: f64,
}

/// Above the exact value of a sum of products of sizes, of which this is the rounded one.
fn above(size: f64) -> f64 {
    if size.is_nan() {
        return f64::INFINITY;
    }
    size * (1.0 + two_to(-36)) + two_to(-1000)
}

fn norm(terms: &[f64]) -> f64 {
    let (mut sum, mut i) = (0.0, 0);
    while i < terms.len() {
        sum += terms[i].abs();
        i += 1;
    }
    sum
}

impl Taylor<'_> {
    pub fn centre(&self) -> f64 {
        self.terms.first().copied().unwrap_or(0.0)
    }

    /// The coefficient of one parameter.
    pub fn slope(&self, axis: usize) -> f64 {
        let term = self.terms.get(axis + 1).filter(|_| axis < self.basis.axes);
        term.copied().unwrap_or(0.0)
    }

    pub fn kept(&self) -> Kept {
        Kept {
            terms: self.terms.clone(),
            error: self.error,
        }
    }

    /// Whether it is exactly its centre.
    pub fn is_constant(&self) -> bool {
        self.terms.len() <= 1 && self.error == 0.0
    }

    /// This less its constant term.
    pub fn variation(&self) -> Self {
        let mut rest = self.clone();
        rest.terms.iter_mut().take(1).for_each(|term| *term = 0.0);
        rest
    }

    /// An interval that holds every value, and values about reached at the low and the high end.
    pub fn range(&self) -> (Interval, [f64; 2]) {
        if self.is_zero() {
            return (Interval::ZERO, [0.0; 2]);
        }
        let (low, high) = (self.largest(-1.0), self.largest(1.0));
        let sums = self.terms.len().saturating_sub(1) * (self.basis.axes + 1);
        let error = above(self.error + sums as f64 * ROUNDING * norm(&self.terms));
        let outer = Interval::checked(-low.0, high.0) + Interval::new(-error, error);
        (outer, [error - low.1, high.1 - error])
    }

    /// A bound on `sign` times the polynomial, and a value at a point, both before rounding.
    fn largest(&self, sign: f64) -> (f64, f64) {
        let basis = self.basis;
        let mut terms: Vec<f64> = self.terms.iter().map(|term| sign * term).collect();
        terms.resize(basis.powers.len(), 0.0);
        let climb = |terms: &mut [f64], axis: usize| {
            let down = terms[axis + 1] < 0.0;
            for (i, &rest) in basis.without[axis].iter().enumerate() {
                let term = std::mem::take(&mut terms[i]);
                let flips = down && basis.powers[i][axis] & 1 == 1;
                terms[rest] += if flips { -term } else { term };
            }
        };
        // Where the linear term outweighs the rest of the slope, the largest value is on a face.
        let is_monotone = |terms: &[f64], axis: usize| {
            let higher = terms.iter().zip(&basis.powers).skip(basis.axes + 1);
            let rest = higher.map(|(term, powers)| term.abs() * f64::from(powers[axis]));
            terms[axis + 1].abs() > above(rest.sum())
        };
        while let Some(axis) = (0..basis.axes).find(|axis| is_monotone(&terms, *axis)) {
            climb(&mut terms, axis);
        }
        let most = |(term, powers): (&f64, &Vec<u8>)| {
            let never_positive = *term < 0.0 && powers.iter().all(|power| power & 1 == 0);
            if never_positive { 0.0 } else { term.abs() }
        };
        let rise: f64 = terms.iter().zip(&basis.powers).skip(1).map(most).sum();
        let middle = terms[0];
        (0..basis.axes).for_each(|axis| climb(&mut terms, axis));
        (middle + rise, middle.max(terms[0]))
    }
}

impl Scalar for Taylor<'_> {
    const MARGIN: i32 = 1;
    const TERMS: usize = 13;

    fn plus(&self, other: &Self) -> Self {
        if other.is_zero() {
            return self.clone();
        } else if self.terms.len() < other.terms.len() {
            return other.plus(self);
        }
        let (mut sum, mut i) = (self.clone(), 0);
        while i < other.terms.len() {
            sum.terms[i] += other.terms[i];
            i += 1;
        }
        sum.error = above(self.error + other.error + ROUNDING / 2.0 * norm(&sum.terms[..i]));
        sum
    }

    fn times(&self, other: &Self) -> Self {
        let basis = self.basis;
        if self.is_zero() || other.is_zero() {
            return basis.constant(Interval::ZERO);
        }
        let (a, b) = (&self.terms[..], &other.terms[..]);
        let shorter = a.len().min(b.len());
        let length = match shorter {
            0 | 1 => a.len() * b.len(),
            _ => basis.powers.len(),
        };
        let mut product = vec![0.0; length];
        let (terms, mut i, mut dropped) = (&mut product[..], 0, 0.0);
        // The size of the terms of `b` from `end` on, whose products are past the order.
        let (mut end, mut beyond) = (b.len(), 0.0);
        while i < a.len() {
            let targets = &basis.products[i][..];
            while end > targets.len() {
                end -= 1;
                beyond += b[end].abs();
            }
            let (factor, mut j) = (a[i], 0);
            while j < end && factor != 0.0 {
                terms[targets[j]] += factor * b[j];
                j += 1;
            }
            dropped += factor.abs() * beyond;
            i += 1;
        }
        let (a, b) = (norm(a), norm(b));
        let carried = self.error * (b + other.error) + a * other.error;
        Self {
            basis,
            terms: product,
            error: above(dropped + carried + a * b * (shorter as f64 * ROUNDING / 2.0)),
        }
    }

    fn plus_integer(&self, integer: i32) -> Self {
        self.plus(&self.basis.constant(Interval::point(integer.into())))
    }

    fn over(&self, divisor: f64) -> Self {
        let mut quotient = self.clone();
        if !self.is_zero() {
            quotient.terms.iter_mut().for_each(|term| *term /= divisor);
            quotient.error = above(self.error / divisor + ROUNDING / 2.0 * norm(&quotient.terms));
        }
        quotient
    }

    fn widened(&self, radius: f64) -> Self {
        self.plus(&self.basis.constant(Interval::new(-radius, radius)))
    }

    fn magnitude(&self) -> f64 {
        if self.is_zero() {
            return 0.0;
        }
        above(norm(&self.terms) + self.error)
    }

    fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.error == 0.0
    }
}
