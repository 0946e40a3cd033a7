//! Affine forms to linear ones: a dim for each smooth term, and for each uncertain product.

use std::collections::{BTreeMap, BTreeSet};

use super::affine::Affine;
use super::lowering::{Lowering, TermKey};
use crate::error::Diagnostic;
use crate::model::{Expr, Var};
use crate::number::{Bounds, Rat};
use crate::plant::algebra::{mul, sum};
use crate::plant::relation::{Formula, Role, Witness};
use crate::polyhedra::{Dim, Linear};

/// Whether a coefficient is so nearly exact that its uncertainty is not worth a split on a sign.
pub fn is_narrow(bounds: &Bounds) -> bool {
    bounds.width() * Rat::from(1 << 24) <= bounds.magnitude()
}

impl Lowering<'_> {
    /// `coefficient · value`, arranged so that bounding each product on its own loses little.
    pub(super) fn scale(
        &mut self,
        coefficient: &Expr,
        mut value: Affine,
    ) -> Result<Affine, Diagnostic> {
        if let Some(number) = coefficient.as_number() {
            return Ok(value.times(number));
        }
        let params = coefficient.vars();
        if params.is_empty() {
            let smooth = std::mem::take(&mut value.smooth)
                .into_iter()
                .map(|(factor, term)| (factor, mul(coefficient, &term)));
            return Ok(Affine {
                smooth: smooth.collect(),
                ..value.distribute(coefficient)
            });
        }
        let value = self.name_smooth(value);
        let value = self.as_coefficients(value, &params).collected();
        let shares = value
            .scaled
            .iter()
            .any(|(own, _)| !own.vars().is_disjoint(&params));
        if shares
            || self.distribute
            || value.scaled.len() + usize::from(!value.exact.is_zero()) <= 1
        {
            Ok(value.distribute(coefficient))
        } else {
            // The factors vary independently, so nesting the products is exact.
            Ok(Affine::product(coefficient, &self.linear(value)?))
        }
    }

    /// Gives the smooth parts a dim each. Those of the same variables are enclosed as one sum.
    pub fn name_smooth(&mut self, mut value: Affine) -> Affine {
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
                self.add_term(key, inputs, |_| {
                    (Formula::TRUE, Witness::Cases(Formula::FALSE))
                })
            });
            value.exact = &value.exact + &(&term * &lead);
        }
        value
    }

    /// Moves these parameters from the exact part into a coefficient, to be bounded with others
    /// that depend on them.
    fn as_coefficients(&self, mut value: Affine, params: &BTreeSet<Var>) -> Affine {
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
    pub fn linear(&mut self, value: Affine) -> Result<Linear, Diagnostic> {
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

    /// `c·form` for some `c` in `bounds`. `name` identifies the coefficient.
    pub fn uncertain_product(&mut self, name: &Expr, bounds: &Bounds, form: &Linear) -> Linear {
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
                self.new_product(key, bounds, &form)
            }
        });
        &product * &factor
    }

    fn new_product(&mut self, key: TermKey, bounds: &Bounds, form: &Linear) -> Linear {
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
            let side = |row, planes| (Formula::Row(row), planes);
            let sides = vec![
                side(zero.at_most(form), [low.clone(), high.clone()]),
                side(form.at_most(&zero), [high.clone(), low.clone()]),
            ];
            (cases, Witness::Between(sides))
        })
    }
}
