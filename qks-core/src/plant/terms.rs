//! Dims that stand for what is not linear, and the cases that tie each to its inputs.

use std::collections::{BTreeMap, BTreeSet};

use super::affine::{Affine, mul, sum};
use super::lower::Lowering;
use super::relation::{Formula, Role, Term};
use crate::enclosure;
use crate::error::Diagnostic;
use crate::model::{Expr, Var};
use crate::number::{Bounds, Rat, to_f64};
use crate::polyhedra::{Dim, Linear};

/// What a dim was made for. Equal terms share a dim, and so have equal values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TermKey {
    Exact(Expr),
    Smooth(Expr),
    Product(Expr, Linear),
    /// Which end of its interval a coefficient is at.
    End(Expr),
}

/// What one value of the discrete variables in a term counts for against the limit on terms.
const TERMS_FOR_EACH_CASE: f64 = 32.0;

/// Whether a coefficient is so nearly exact that its uncertainty is not worth a split on a sign.
pub fn is_narrow(bounds: &Bounds) -> bool {
    bounds.width() * Rat::from(1 << 24) <= bounds.magnitude()
}

impl Lowering<'_> {
    fn add_term(
        &mut self,
        key: TermKey,
        mut inputs: BTreeSet<Dim>,
        cases: impl FnOnce(&Linear) -> (Formula, Option<Formula>),
    ) -> Linear {
        let dim = self.dims.len() as Dim;
        let (cases, witness) = cases(&Linear::dim(dim));
        cases.each_row(&mut |row| inputs.extend(row.dims().filter(|&other| other != dim)));
        for input in inputs.clone() {
            if let Role::Term(inner) = &self.dims[input as usize].role {
                inputs.extend(&inner.inputs);
            }
        }
        self.new_dim(
            Role::Term(Term {
                inputs,
                cases,
                witness,
            }),
            None,
        );
        self.term_of.insert(key, dim);
        Linear::dim(dim)
    }

    fn known(&self, key: &TermKey) -> Option<Linear> {
        self.term_of.get(key).map(|&dim| Linear::dim(dim))
    }

    /// The larger or the smaller of two values.
    pub(super) fn extremum(
        &mut self,
        expr: &Expr,
        a: &Expr,
        b: &Expr,
        larger: bool,
    ) -> Result<Affine, Diagnostic> {
        let key = TermKey::Exact(expr.clone());
        if let Some(known) = self.known(&key) {
            return Ok(known.into());
        }
        let (a, b) = (self.affine(a)?, self.affine(b)?);
        let (a, b) = (self.linear(a)?, self.linear(b)?);
        let a_wins = if larger { b.at_most(&a) } else { a.at_most(&b) };
        let b_wins = a_wins.negations().remove(0);
        let cases = |t: &Linear| {
            (
                Formula::Any(vec![
                    Formula::rows([a_wins, t.equals(&a)]),
                    Formula::rows([b_wins, t.equals(&b)]),
                ]),
                None,
            )
        };
        Ok(self.add_term(key, BTreeSet::new(), cases).into())
    }

    fn discrete_bounds(&self, var: Var) -> Bounds {
        let declared = if let Var::Next(i) = var {
            Var::State(i)
        } else {
            var
        };
        self.model
            .bounds(declared)
            .expect("a discrete variable is bounded")
    }

    /// A product, quotient, power or function of variables: exact for each value of a discrete
    /// variable in it, else left to be enclosed.
    pub(super) fn nonlinear(&mut self, expr: &Expr) -> Result<Affine, Diagnostic> {
        let Some(var) = expr
            .vars()
            .into_iter()
            .find(|&var| self.model.is_discrete(var))
        else {
            return Ok(Affine {
                smooth: vec![(Rat::ONE, expr.clone())],
                ..Affine::default()
            });
        };
        let key = TermKey::Exact(expr.clone());
        if let Some(known) = self.known(&key) {
            return Ok(known.into());
        }
        let bounds = self.discrete_bounds(var);
        // Paying for the whole expansion first refuses a huge one at once.
        let discrete = expr
            .vars()
            .into_iter()
            .filter(|&var| self.model.is_discrete(var));
        let cases: f64 = discrete
            .map(|var| to_f64(&self.discrete_bounds(var).width()) + 1.0)
            .product();
        self.spend((cases * TERMS_FOR_EACH_CASE) as usize, expr)?;
        let (selector, mut choices, mut value) =
            (self.variable(var), Vec::new(), bounds.lo.clone());
        while value <= bounds.hi {
            let case = self.affine(
                &expr.substitute(&|other| (other == var).then(|| Expr::number(value.clone()))),
            )?;
            choices.push((
                selector.equals(&Linear::constant(value.clone())),
                self.linear(case)?,
            ));
            value += Rat::ONE;
        }
        // A next value beyond its range is an escape, whatever the term is then.
        let beyond = [
            selector.at_most(&Linear::constant(bounds.lo - Rat::ONE)),
            Linear::constant(value).at_most(&selector),
        ];
        let beyond = beyond
            .into_iter()
            .filter(|_| matches!(var, Var::Next(_)))
            .map(Formula::Row);
        let cases = |t: &Linear| {
            let choices = choices
                .into_iter()
                .map(|(chosen, value)| Formula::rows([chosen, t.equals(&value)]));
            (Formula::Any(choices.chain(beyond).collect()), None)
        };
        Ok(self.add_term(key, BTreeSet::new(), cases).into())
    }

    /// Gives the smooth parts a dim each. Those of the same variables are enclosed as one sum.
    pub(super) fn name_smooth(&mut self, mut value: Affine) -> Affine {
        let mut groups: BTreeMap<BTreeSet<Var>, Vec<(Rat, Expr)>> = BTreeMap::new();
        for part in std::mem::take(&mut value.smooth) {
            groups.entry(part.1.vars()).or_default().push(part);
        }
        for (vars, parts) in groups {
            let lead = parts[0].0.clone();
            let expr = sum(parts
                .iter()
                .map(|(factor, term)| mul(&Expr::number(factor / &lead), term))
                .collect());
            let key = TermKey::Smooth(expr.clone());
            let term = self.known(&key).unwrap_or_else(|| {
                let inputs = vars.into_iter().map(|var| self.dim(var)).collect();
                self.smooth.push((self.dims.len() as Dim, expr));
                self.add_term(key, inputs, |_| (Formula::TRUE, None))
            });
            value.exact = &value.exact + &(&term * &lead);
        }
        value
    }

    /// Moves these parameters from the exact part into a coefficient, to be bounded with others
    /// that depend on them.
    pub(super) fn as_coefficients(&self, mut value: Affine, params: &BTreeSet<Var>) -> Affine {
        for &param in params {
            if let Some(factor) = self
                .dim_of
                .get(&param)
                .and_then(|dim| value.exact.terms.remove(dim))
            {
                value
                    .scaled
                    .push((Expr::var(param), Linear::constant(factor)));
            }
        }
        value
    }

    /// A form that equals `value`, over new dims where it is not linear.
    pub(super) fn linear(&mut self, value: Affine) -> Result<Linear, Diagnostic> {
        let value = self.name_smooth(value).collected();
        let in_constant = value
            .scaled
            .iter()
            .filter(|(_, form)| form.terms.is_empty())
            .flat_map(|(by, _)| by.vars())
            .collect();
        let value = self.as_coefficients(value, &in_constant).collected();
        value
            .scaled
            .iter()
            .try_fold(value.exact, |total, (coefficient, form)| {
                let bounds = self.coefficient_bounds(coefficient)?;
                Ok(&total + &self.uncertain_product(coefficient, &bounds, form))
            })
    }

    /// The range of a form over the declared bounds of its dims.
    pub(super) fn size(&self, form: &Linear) -> Option<Bounds> {
        form.bounds(|dim| self.dims[dim as usize].bounds.clone())
    }

    pub(super) fn param_bounds(&self, var: Var) -> Bounds {
        self.model.bounds(var).expect("a parameter is bounded")
    }

    pub(super) fn coefficient_bounds(&self, coefficient: &Expr) -> Result<Bounds, Diagnostic> {
        let domain = |var| self.param_bounds(var);
        let bounds = enclosure::check_defined(coefficient, &domain)
            .and_then(|()| enclosure::range(coefficient, &domain));
        bounds.map_err(|undefined| undefined.diagnostic(self.model))
    }

    /// `c·form` for some `c` in `bounds`. `name` identifies the coefficient.
    pub(super) fn uncertain_product(
        &mut self,
        name: &Expr,
        bounds: &Bounds,
        form: &Linear,
    ) -> Linear {
        if bounds.lo == bounds.hi {
            return form * &bounds.lo;
        }
        let (factor, form) = form.normalized();
        let key = TermKey::Product(name.clone(), form.clone());
        let product = self.known(&key).unwrap_or_else(|| {
            if form.terms.is_empty() {
                let dim = self.new_dim(Role::Given, Some(bounds.clone()));
                self.term_of.insert(key, dim);
                Linear::dim(dim)
            } else {
                self.new_product(key, name, bounds, &form)
            }
        });
        &product * &factor
    }

    fn new_product(&mut self, key: TermKey, name: &Expr, bounds: &Bounds, form: &Linear) -> Linear {
        let zero = Linear::default();
        let (low, high) = (form * &bounds.lo, form * &bounds.hi);
        let between = |t: &Linear, low: &Linear, high: &Linear| {
            Formula::rows([low.at_most(t), t.at_most(high)])
        };
        let by_sign = |t: &Linear, form: &Linear, low: &Linear, high: &Linear| {
            Formula::Any(vec![
                Formula::All(vec![
                    Formula::Row(zero.at_most(form)),
                    between(t, low, high),
                ]),
                Formula::All(vec![Formula::Row(form.below(&zero)), between(t, high, low)]),
            ])
        };
        // A state may put an unknown beyond its range. The cases must hold there too, or the search
        // for states without a successor would pass over it.
        let (size, may_stray) = (self.size(form), self.has_unknown(form));
        let end = self.known(&TermKey::End(name.clone())).unwrap_or_else(|| {
            let dim = self.new_dim(Role::Given, None);
            self.term_of.insert(TermKey::End(name.clone()), dim);
            Linear::dim(dim)
        });
        self.add_term(key, BTreeSet::new(), |t| {
            let cases = match size {
                Some(size) if may_stray && size.lo >= Rat::ZERO => by_sign(t, form, &low, &high),
                Some(size) if may_stray && size.hi <= Rat::ZERO => by_sign(t, &-form, &high, &low),
                Some(size) if size.lo >= Rat::ZERO => between(t, &low, &high),
                Some(size) if size.hi <= Rat::ZERO => between(t, &high, &low),
                Some(size) if is_narrow(bounds) => {
                    let error = Linear::constant(bounds.width() * size.magnitude());
                    between(t, &(&low - &error), &(&low + &error))
                }
                _ => by_sign(t, form, &low, &high),
            };
            let mut ends = vec![
                Formula::rows([end.at_most(&zero), t.equals(&low)]),
                Formula::rows([zero.below(&end), t.equals(&high)]),
            ];
            // A zero inside the interval removes the unknown, which neither end would show.
            if bounds.lo < Rat::ZERO && Rat::ZERO < bounds.hi {
                ends[0] = Formula::rows([end.below(&zero), t.equals(&low)]);
                ends.push(Formula::rows([end.equals(&zero), t.equals(&zero)]));
            }
            (cases, Some(Formula::Any(ends)))
        })
    }
}
