//! Expressions over one denominator, so that equal ones look alike.

use super::{Monomial, Polynomial, one, small_integer};
use crate::limits::{FRACTION_DEGREE, FRACTION_PAIRS, NUMBER_BITS};
use crate::model::{Expr, Node};
use crate::number::{Rat, bits};

/// Neither polynomial has a negative power, so no factor ever cancels.
#[derive(Clone)]
pub struct Fraction {
    pub top: Polynomial,
    pub bottom: Polynomial,
}

impl Fraction {
    /// `expr` with whole powers up to `power` multiplied out, unless it gets too large.
    ///
    /// A divisor moves to the bottom, times the sign that `sign` gives it. So true signs keep the
    /// bottom positive. Without a sign, its inverse is an atom.
    pub fn of(expr: &Expr, power: u32, sign: &dyn Fn(&Expr) -> Option<Rat>) -> Option<Self> {
        let of = |expr: &Expr| Self::of(expr, power, sign);
        let inverse = |divisor: &Expr| match sign(divisor) {
            Some(sign) => of(divisor).map(|it| Self {
                top: it.bottom.scaled(&sign),
                bottom: it.top.scaled(&sign),
            }),
            None => Some(Self::atom(&Expr::new(
                Node::Div(one(), divisor.clone()),
                expr.span,
            ))),
        };
        match expr.node() {
            Node::Sum(parts) => {
                let zero = Self::atom(&Expr::number(Rat::ZERO));
                parts.iter().try_fold(zero, |sum, part| sum.plus(of(part)?))
            }
            Node::Mul(a, b) => of(a)?.times(&of(b)?),
            Node::Div(a, b) => of(a)?.times(&inverse(b)?),
            Node::Pow(base, exponent) if let Some(n) = small_integer(exponent, power) => {
                let base = if n < 0 { inverse(base)? } else { of(base)? };
                (0..n.abs()).try_fold(Self::atom(&one()), |all, _| all.times(&base))
            }
            _ => Some(Self::atom(expr)),
        }
    }

    fn atom(expr: &Expr) -> Self {
        let (top, bottom) = (Polynomial::atom(expr), Polynomial::number(Rat::ONE));
        Self { top, bottom }
    }

    fn plus(self, other: Self) -> Option<Self> {
        let (Self { top: a, bottom: b }, Self { top: c, bottom: d }) = (self, other);
        let (top, bottom) = match b == d {
            true => (a.plus(&c), b),
            false => (a.product(&d)?.plus(&c.product(&b)?), b.product(&d)?),
        };
        Some(Self { top, bottom })
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let (top, bottom) = (
            self.top.product(&other.top)?,
            self.bottom.product(&other.bottom)?,
        );
        Some(Self { top, bottom })
    }

    /// The derivative by one atom, times the square of the bottom.
    pub fn slope(&self, atom: &Expr) -> Option<Polynomial> {
        let falling = self.bottom.derivative(atom).product(&self.top)?;
        let rising = self.top.derivative(atom).product(&self.bottom)?;
        Some(rising.plus(&falling.scaled(&Rat::NEG_ONE)))
    }
}

impl Polynomial {
    /// [`Self::times`], unless that passes the limits on a fraction.
    pub fn product(&self, other: &Self) -> Option<Self> {
        let product = (self.len() * other.len() <= FRACTION_PAIRS).then(|| self.times(other))?;
        let is_small = |(monomial, number): (&Monomial, &Rat)| {
            monomial
                .values()
                .all(|power| power.unsigned_abs() <= FRACTION_DEGREE)
                && bits(number) <= NUMBER_BITS
        };
        product.iter().all(is_small).then_some(product)
    }
}
