//! Expressions multiplied out, so that their common factors show.

use super::{Sum, small_integer, sum};
use crate::model::{Expr, Node};
use crate::number::Rat;

/// A product or a power with more terms than this is not multiplied out.
const TERMS: usize = 32;
/// Nor is a higher power.
const POWER: u32 = 4;

/// Whole powers of atoms: variables, and terms that are not multiplied out. The powers add as the
/// coefficients of a sum do.
pub type Monomial = Sum<Expr, i32>;

pub type Polynomial = Sum<Monomial>;

impl Monomial {
    pub fn power(&self, atom: &Expr) -> i32 {
        self.get(atom).copied().unwrap_or(0)
    }

    pub fn times(&self, other: &Self) -> Self {
        self.clone().plus(other)
    }

    pub fn inverse(&self) -> Self {
        let powers = self.iter().map(|(atom, power)| (atom.clone(), -power));
        powers.collect()
    }

    /// Whether `other` has each of its factors at least as often.
    pub fn divides(&self, other: &Self) -> bool {
        self.iter()
            .all(|(atom, power)| other.power(atom) / power >= 1)
    }

    /// `number` times it.
    pub fn expr(&self, number: &Rat) -> Expr {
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
        self.iter().fold(Expr::number(number.clone()), factor)
    }
}

impl Polynomial {
    pub fn number(number: Rat) -> Self {
        Self::term(Monomial::default(), number)
    }

    /// `expr` as it is written.
    pub fn atom(expr: &Expr) -> Self {
        match expr.as_number() {
            Some(number) => Self::number(number.clone()),
            None => Self::term(Monomial::term(expr.clone(), 1), Rat::ONE),
        }
    }

    /// `expr` multiplied out as far as it stays short, with divisors as negative powers.
    pub fn of(expr: &Expr) -> Self {
        let expanded = match expr.node() {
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
        expanded.unwrap_or_else(|| Self::atom(expr))
    }

    fn power(base: &Expr, exponent: &Expr) -> Option<Self> {
        let n = small_integer(exponent, POWER)?;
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
        let product = (self.len() * other.len() <= TERMS).then(|| self.times(other))?;
        let is_low = |m: &Monomial| m.values().all(|power| power.unsigned_abs() <= 4 * POWER);
        product.keys().all(is_low).then_some(product)
    }

    /// A sum becomes an atom, scaled so that its multiples are the same one.
    fn inverse(&self) -> Option<Self> {
        let (monomial, lead) = self.first_key_value()?;
        let factor = Rat::ONE / lead;
        let monomial = match self.len() {
            1 => monomial.inverse(),
            _ => Monomial::term(self.scaled(&factor).expr(), -1),
        };
        Some(Self::term(monomial, factor))
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (a, x) in self {
            for (b, y) in other {
                product.add(a.times(b), x * y);
            }
        }
        product
    }

    /// The derivative by one atom, with the others held.
    pub fn derivative(&self, atom: &Expr) -> Self {
        let lower = Monomial::term(atom.clone(), -1);
        let term =
            |(m, number): (&Monomial, &Rat)| (m.times(&lower), number * Rat::from(m.power(atom)));
        self.iter().map(term).collect()
    }

    pub fn expr(&self) -> Expr {
        sum(self.iter().map(|(m, number)| m.expr(number)).collect())
    }
}
