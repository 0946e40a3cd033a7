//! The terms of an affine equation that may change at any instant.
//!
//! Each becomes a variable of its own, which nothing at the sample names. Whatever it does within
//! the period, it moves one state no further than some held value of it would, plus an
//! [`excess`]. That value differs from state to state, so it must tie no two of them.

use crate::algebra::{is_coefficient, isolate, mul, one, split_factors};
use crate::enclosure::{check_defined, excess, range};
use crate::memo::Memo;
use crate::model::{Expr, Model, Node, Var};
use crate::number::{Bounds, Rat};
use crate::plant::derivative::Derivative;

/// For each `A` and `b`, the excess of each state for an input within `[-1, 1]`.
pub type Excesses = Memo<(Vec<Vec<Expr>>, Vec<Expr>), Option<Vec<Rat>>>;

/// The first branch of each rate, with `Var::Varying(k)` in the place of term `k`.
pub struct Separated<'a> {
    derivative: &'a Derivative,
    pub rates: Vec<Expr>,
    pub terms: Vec<(Expr, Bounds)>,
}

impl<'a> Separated<'a> {
    /// `None` if a varying term names a state or may be undefined.
    pub fn new(derivative: &'a Derivative) -> Option<Self> {
        let mut this = Self {
            derivative,
            rates: Vec::new(),
            terms: Vec::new(),
        };
        for rate in &derivative.rates {
            let value = this.separate(&rate.branches.first()?.value)?;
            this.rates.push(value);
        }
        Some(this)
    }

    /// The result is affine in the new variables, and their coefficients are held.
    fn separate(&mut self, expr: &Expr) -> Option<Expr> {
        let Derivative { held, varying, .. } = self.derivative;
        let is_held = |expr: &Expr| expr.vars().is_disjoint(varying);
        if varying.is_empty() || is_held(expr) {
            return Some(expr.clone());
        }
        if let Node::Sum(parts) = expr.node() {
            let parts = parts.iter().map(|part| self.separate(part));
            return Some(Expr::new(
                Node::Sum(parts.collect::<Option<_>>()?),
                expr.span,
            ));
        }
        let (gain, term) = split_factors(expr, &|it| is_coefficient(it) && is_held(it));
        if gain != one() || matches!(term.node(), Node::Sum(_)) {
            return Some(mul(&gain, &self.separate(&term)?));
        }
        let known = self.terms.iter().position(|own| own.0 == term);
        if known.is_none() {
            let domain = &|var| held[&var].clone();
            let names_no_state = term.vars().iter().all(|var| held.contains_key(var));
            (names_no_state && check_defined(&term, domain).is_ok()).then_some(())?;
            self.terms.push((term.clone(), range(&term, domain).ok()?));
        }
        let index = known.unwrap_or(self.terms.len() - 1);
        Some(Expr::var(Var::Varying(index)))
    }

    /// For each rate, how many cells further than held ones all the terms can move its state.
    /// `None` if no bound is of use.
    pub fn excess(&self, model: &Model, period: &Rat, known: &Excesses) -> Option<Vec<Rat>> {
        let (rates, mut sums) = (&self.derivative.rates, vec![Rat::ZERO; self.rates.len()]);
        let gain = |rate: &Expr, var| Some(isolate(rate, var)?.0);
        let row = |rate| {
            rates
                .iter()
                .map(move |of| gain(rate, Var::State(of.axis)))
                .collect()
        };
        let domain = &|var| self.derivative.held[&var].clone();
        for (index, (_, bounds)) in self.terms.iter().enumerate() {
            let a = self.rates.iter().map(row).collect::<Option<_>>()?;
            let b = self
                .rates
                .iter()
                .map(|rate| gain(rate, Var::Varying(index)));
            let key = (a, b.collect::<Option<_>>()?);
            let units = known.get(&key, || excess(&key.0, &key.1, period, domain))?;
            for ((sum, unit), rate) in sums.iter_mut().zip(units).zip(rates) {
                let cell = model.states[rate.axis].real()?.step();
                *sum += unit * bounds.width() / Rat::from(2) / cell;
            }
        }
        Some(sums)
    }
}
