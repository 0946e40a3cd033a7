//! An expression, sorted into what is exactly linear and what is not.

use std::collections::BTreeMap;

use crate::model::{Expr, Node, Var};
use crate::number::Rat;
use crate::polyhedra::{Dim, Linear};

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
        self.exact = &self.exact + &other.exact;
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
        let mut by_coefficient: BTreeMap<Expr, Linear> = BTreeMap::new();
        for (coefficient, form) in std::mem::take(&mut self.scaled) {
            let sum = by_coefficient.entry(coefficient).or_default();
            *sum = &*sum + &form;
        }
        let mut by_form: BTreeMap<Linear, Vec<Expr>> = BTreeMap::new();
        for (coefficient, form) in by_coefficient
            .into_iter()
            .filter(|(_, form)| !form.is_zero())
        {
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

    /// The dims of the linear forms.
    pub fn dims(&self) -> impl Iterator<Item = Dim> + '_ {
        self.exact
            .dims()
            .chain(self.scaled.iter().flat_map(|(_, form)| form.dims()))
    }

    /// The whole coefficient of `dim`.
    pub fn coefficient(&self, dim: Dim) -> Expr {
        let scaled = self
            .scaled
            .iter()
            .filter_map(|(by, form)| Some(mul(&Expr::number(form.terms.get(&dim)?.clone()), by)));
        sum(self
            .exact
            .terms
            .get(&dim)
            .cloned()
            .map(Expr::number)
            .into_iter()
            .chain(scaled)
            .collect())
    }

    pub fn without(mut self, dim: Dim) -> Self {
        self.exact.terms.remove(&dim);
        self.scaled
            .iter_mut()
            .for_each(|(_, form)| _ = form.terms.remove(&dim));
        self.collected()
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

/// Whether an expression names no variable but parameters.
pub fn is_coefficient(expr: &Expr) -> bool {
    match expr.node() {
        Node::Var(var) => matches!(var, Var::Param(_)),
        _ => expr.operands().into_iter().all(is_coefficient),
    }
}

pub fn one() -> Expr {
    Expr::number(Rat::ONE)
}

pub fn mul(a: &Expr, b: &Expr) -> Expr {
    match (a.as_number(), b.as_number()) {
        (Some(number), _) if number.is_one() => b.clone(),
        (_, Some(number)) if number.is_one() => a.clone(),
        (Some(_), _) => Expr::new(Node::Mul(a.clone(), b.clone()), b.span),
        _ => Expr::new(Node::Mul(a.clone(), b.clone()), a.span),
    }
}

pub fn sum(mut parts: Vec<Expr>) -> Expr {
    let span = parts.first().map(|part| part.span).unwrap_or_default();
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Expr::new(Node::Sum(parts), span)
    }
}

/// Splits a product into the factors that are `chosen` and the rest. Either may be the number 1.
pub fn split_factors(expr: &Expr, chosen: &dyn Fn(&Expr) -> bool) -> (Expr, Expr) {
    let join = |a: Expr, b: Expr| match expr.node() {
        Node::Div(..) if b != one() => Expr::new(Node::Div(a, b), expr.span),
        _ if a == one() || b == one() => mul(&a, &b),
        _ => Expr::new(Node::Mul(a, b), expr.span),
    };
    match expr.node() {
        _ if chosen(expr) => (expr.clone(), one()),
        Node::Mul(a, b) | Node::Div(a, b) => {
            let ((a_chosen, a_rest), (b_chosen, b_rest)) =
                (split_factors(a, chosen), split_factors(b, chosen));
            (join(a_chosen, b_chosen), join(a_rest, b_rest))
        }
        _ => (one(), expr.clone()),
    }
}

/// A product's exact factor, and its other factors if it has any.
pub fn split_number(expr: &Expr) -> (Rat, Option<Expr>) {
    let (factor, rest) = split_factors(expr, &|factor| factor.as_number().is_some());
    match (factor.as_number(), rest.as_number()) {
        (Some(factor), Some(rest)) => (factor * rest, None),
        (Some(factor), None) => (factor.clone(), Some(rest)),
        // A division by zero, which bounding it will report.
        (None, _) => (Rat::ONE, Some(expr.clone())),
    }
}
