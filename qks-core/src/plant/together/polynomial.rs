//! Coefficients multiplied out, so that their common factors show.

use std::collections::BTreeMap;

use crate::model::{Expr, Node};
use crate::number::Rat;

/// A product or a power with more terms than this is not multiplied out.
const TERMS: usize = 32;
/// Nor is a higher power.
const POWER: u32 = 4;

/// Whole powers of parameters, and of terms that cannot be multiplied out. None is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial(pub BTreeMap<Expr, i32>);

/// `Σ number·monomial`, with no zero number.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial(pub BTreeMap<Monomial, Rat>);

impl Monomial {
    pub fn of(atom: &Expr, power: i32) -> Self {
        Self(
            (power != 0)
                .then(|| (atom.clone(), power))
                .into_iter()
                .collect(),
        )
    }

    pub fn power(&self, atom: &Expr) -> i32 {
        self.0.get(atom).copied().unwrap_or(0)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut powers = self.0.clone();
        for (atom, power) in &other.0 {
            *powers.entry(atom.clone()).or_default() += power;
        }
        powers.retain(|_, power| *power != 0);
        Self(powers)
    }

    pub fn inverse(&self) -> Self {
        Self(
            self.0
                .iter()
                .map(|(atom, power)| (atom.clone(), -power))
                .collect(),
        )
    }

    /// Whether `other` has each of its factors at least as often.
    pub fn divides(&self, other: &Self) -> bool {
        self.0
            .iter()
            .all(|(atom, power)| other.power(atom) / power >= 1)
    }

    fn expr(&self, number: &Rat) -> Expr {
        let factor = |product: Expr, (atom, power): (&Expr, &i32)| {
            let new = |node| Expr::new(node, atom.span);
            let factor = match power.abs() {
                1 => atom.clone(),
                power => new(Node::Pow(atom.clone(), Expr::number(power.into()))),
            };
            match product.as_number() {
                _ if *power < 0 => new(Node::Div(product, factor)),
                Some(number) if number.is_one() => factor,
                _ => new(Node::Mul(product, factor)),
            }
        };
        self.0.iter().fold(Expr::number(number.clone()), factor)
    }
}

impl Polynomial {
    pub fn term(monomial: Monomial, number: Rat) -> Self {
        let mut this = Self::default();
        this.add(monomial, &number);
        this
    }

    pub fn number(number: Rat) -> Self {
        Self::term(Monomial::default(), number)
    }

    /// Equal to `expr` wherever that is defined.
    pub fn of(expr: &Expr) -> Self {
        let expanded = match expr.node() {
            Node::Number(number) => Some(Self::number(number.clone())),
            Node::Sum(parts) => Some(
                parts
                    .iter()
                    .fold(Self::default(), |a, b| a.plus(&Self::of(b))),
            ),
            Node::Mul(a, b) => Self::of(a).short_product(&Self::of(b)),
            Node::Div(a, b) => Self::of(b)
                .inverse()
                .and_then(|b| Self::of(a).short_product(&b)),
            Node::Pow(base, exponent) => Self::power(base, exponent),
            _ => None,
        };
        expanded.unwrap_or_else(|| Self::term(Monomial::of(expr, 1), Rat::ONE))
    }

    fn power(base: &Expr, exponent: &Expr) -> Option<Self> {
        let exponent = exponent.as_number().filter(|n| n.denominator().is_one())?;
        let n = i32::try_from(exponent.numerator())
            .ok()
            .filter(|n| n.unsigned_abs() <= POWER)?;
        let base = if n < 0 {
            Self::of(base).inverse()?
        } else {
            Self::of(base)
        };
        (0..n.abs()).try_fold(Self::number(Rat::ONE), |power, _| {
            power.short_product(&base)
        })
    }

    fn short_product(&self, other: &Self) -> Option<Self> {
        let product = (self.0.len() * other.0.len() <= TERMS).then(|| self.times(other))?;
        let is_low = |m: &Monomial| m.0.values().all(|power| power.unsigned_abs() <= 4 * POWER);
        product.0.keys().all(is_low).then_some(product)
    }

    /// A sum becomes an atom, scaled so that its multiples are the same one.
    fn inverse(&self) -> Option<Self> {
        let (monomial, lead) = self.0.first_key_value()?;
        let factor = Rat::ONE / lead;
        let monomial = match self.0.len() {
            1 => monomial.inverse(),
            _ => Monomial::of(&self.scaled(&factor).expr(), -1),
        };
        Some(Self::term(monomial, factor))
    }

    pub fn add(&mut self, monomial: Monomial, number: &Rat) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + number;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        for (monomial, number) in &other.0 {
            self.add(monomial.clone(), number);
        }
        self
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (a, x) in &self.0 {
            for (b, y) in &other.0 {
                product.add(a.times(b), &(x * y));
            }
        }
        product
    }

    pub fn scaled(&self, factor: &Rat) -> Self {
        self.times(&Self::number(factor.clone()))
    }

    /// The number of its first term, or zero.
    pub fn lead(&self) -> Rat {
        self.0.values().next().cloned().unwrap_or_default()
    }

    pub fn expr(&self) -> Expr {
        let mut terms: Vec<Expr> = self.0.iter().map(|(m, number)| m.expr(number)).collect();
        match terms.last().map(|term| term.span) {
            _ if terms.len() == 1 => terms.remove(0),
            span => Expr::new(Node::Sum(terms), span.unwrap_or_default()),
        }
    }
}
