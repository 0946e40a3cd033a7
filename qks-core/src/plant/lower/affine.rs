//! An expression, sorted into what is exactly linear and what is not.

use std::collections::BTreeMap;

use crate::algebra::{Sum, mul, split_number, sum};
use crate::model::Expr;
use crate::number::Rat;
use crate::polyhedra::Linear;

/// `exact + Σ coefficient·form + Σ factor·term`.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    pub exact: Linear,
    /// Each coefficient is uncertain or irrational, and names no variable but parameters.
    pub scaled: Vec<(Expr, Linear)>,
    /// Terms that need an enclosure.
    pub smooth: Vec<(Rat, Expr)>,
}

impl From<Linear> for Affine {
    fn from(exact: Linear) -> Self {
        Self {
            exact,
            ..Self::default()
        }
    }
}

impl Affine {
    pub fn product(coefficient: &Expr, form: &Linear) -> Self {
        let (factor, rest) = split_number(coefficient);
        match rest {
            Some(rest) if !form.is_zero() => Self {
                scaled: vec![(rest, form.clone())],
                ..Self::default()
            }
            .times(&factor),
            _ => (form * &factor).into(),
        }
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.exact += &other.exact;
        self.scaled.extend(other.scaled);
        self.smooth.extend(other.smooth);
        self
    }

    pub fn times(self, factor: &Rat) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        Self {
            exact: &self.exact * factor,
            scaled: self
                .scaled
                .into_iter()
                .map(|(coefficient, form)| (coefficient, &form * factor))
                .collect(),
            smooth: self
                .smooth
                .into_iter()
                .map(|(own, term)| (own * factor, term))
                .collect(),
        }
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.times(&Rat::NEG_ONE))
    }

    /// Merges products that share a coefficient, and then those that share a form. Each product is
    /// bounded on its own, so `k·x − k·y` must become `k·(x − y)` to be tight.
    pub fn collected(mut self) -> Self {
        let by_coefficient: Sum<Expr, Linear> = self.scaled.drain(..).collect();
        let mut by_form: BTreeMap<Linear, Vec<Expr>> = BTreeMap::new();
        for (coefficient, form) in by_coefficient {
            let (factor, form) = form.normalized();
            by_form
                .entry(form)
                .or_default()
                .push(mul(&Expr::number(factor), &coefficient));
        }
        by_form.into_iter().fold(self, |total, (form, parts)| {
            total.plus(Self::product(&sum(parts), &form))
        })
    }

    /// Multiplies each linear part by `coefficient`. There must be no smooth part.
    pub fn distribute(self, coefficient: &Expr) -> Self {
        let scaled = self
            .scaled
            .iter()
            .map(|(own, form)| Self::product(&mul(coefficient, own), form));
        scaled.fold(Self::product(coefficient, &self.exact), Self::plus)
    }
}
