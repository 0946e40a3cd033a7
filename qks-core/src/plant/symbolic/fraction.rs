//! Expressions multiplied out, so that equal ones look alike.

use std::collections::BTreeMap;

use super::scope::Scope;
use super::terms::addends;
use crate::model::{Expr, Node};
use crate::number::Rat;
use crate::plant::algebra::{is_coefficient, mul, one, sum};

/// The most terms in a product. A larger one is left as it is written.
const TERMS: usize = 1 << 10;

/// Factors in order. Each is a variable, or a term that is no sum or product.
pub type Monomial = Vec<Expr>;

/// Monomials with their factors, none of which is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(pub BTreeMap<Monomial, Rat>);

pub fn product(monomial: &[Expr]) -> Expr {
    monomial.iter().fold(one(), |all, factor| mul(&all, factor))
}

impl Polynomial {
    fn of(expr: &Expr) -> Self {
        let mut this = Self::default();
        match expr.as_number() {
            Some(number) => this.add(Vec::new(), number.clone()),
            None => this.add(vec![expr.clone()], Rat::ONE),
        }
        this
    }

    pub fn add(&mut self, monomial: Monomial, factor: Rat) {
        let total = factor + self.0.remove(&monomial).unwrap_or_default();
        if !total.is_zero() {
            self.0.insert(monomial, total);
        }
    }

    fn plus(mut self, other: Self) -> Self {
        for (monomial, factor) in other.0 {
            self.add(monomial, factor);
        }
        self
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut result = Self::default();
        (self.0.len() * other.0.len() <= TERMS).then_some(())?;
        for (a, p) in &self.0 {
            for (b, q) in &other.0 {
                let mut monomial = [a.as_slice(), b].concat();
                monomial.sort();
                result.add(monomial, p * q);
            }
        }
        Some(result)
    }

    pub fn scaled(mut self, by: &Rat) -> Self {
        self.0.values_mut().for_each(|factor| *factor *= by);
        self
    }

    pub fn expr(&self) -> Expr {
        let term = |(monomial, factor): (&Monomial, &Rat)| {
            mul(&Expr::number(factor.clone()), &product(monomial))
        };
        sum(self.0.iter().map(term).collect())
    }
}

/// A polynomial with the sign of `expr`, wherever that is defined.
pub fn numerator(scope: &Scope, expr: &Expr) -> Polynomial {
    fraction(scope, expr)
        .map(|[top, _]| top)
        .unwrap_or_else(|| {
            let terms = addends(expr).into_iter();
            let terms = terms.map(|(term, factor)| Polynomial::of(&term).scaled(&factor));
            terms.fold(Polynomial::default(), Polynomial::plus)
        })
}

/// Whether `expr` is shown to be zero for all values of its variables.
pub fn vanishes(scope: &Scope, expr: &Expr) -> bool {
    numerator(scope, expr).0.is_empty()
}

/// A numerator, and a positive denominator that names only parameters.
fn fraction(scope: &Scope, expr: &Expr) -> Option<[Polynomial; 2]> {
    let whole = |expr: &Expr| [Polynomial::of(expr), Polynomial::of(&one())];
    let times =
        |[a, b]: [Polynomial; 2], [c, d]: &[Polynomial; 2]| Some([a.times(c)?, b.times(d)?]);
    match expr.node() {
        Node::Sum(parts) => {
            let zero = whole(&Expr::number(Rat::ZERO));
            parts.iter().try_fold(zero, |[a, b], part| {
                let [c, d] = fraction(scope, part)?;
                Some(match b == d {
                    true => [a.plus(c), b],
                    false => [a.times(&d)?.plus(c.times(&b)?), b.times(&d)?],
                })
            })
        }
        Node::Mul(a, b) => times(fraction(scope, a)?, &fraction(scope, b)?),
        Node::Div(a, b) => {
            let inverse = match is_coefficient(b).then(|| scope.is_positive(b)).flatten() {
                Some(is_positive) => {
                    let sign = if is_positive { Rat::ONE } else { Rat::NEG_ONE };
                    let [top, bottom] = fraction(scope, b)?;
                    [bottom.scaled(&sign), top.scaled(&sign)]
                }
                None => whole(&Expr::new(Node::Div(one(), b.clone()), expr.span)),
            };
            times(fraction(scope, a)?, &inverse)
        }
        Node::Pow(base, exponent) if *exponent == Expr::number(2.into()) => {
            let base = fraction(scope, base)?;
            times(base.clone(), &base)
        }
        _ => Some(whole(expr)),
    }
}
