//! Affine forms to linear ones: a dim for each smooth term, and for each uncertain product.

use std::collections::{BTreeMap, BTreeSet};

use super::affine::Affine;
use super::lowering::{Lowering, TermKey};
use crate::algebra::{mul, sum};
use crate::error::Diagnostic;
use crate::model::{Expr, Var};
use crate::number::Rat;
use crate::plant::relation::{Formula, Witness};
use crate::polyhedra::{Dim, Linear};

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
        if let Some(form) = self.regrouped(&value)? {
            return Ok(form);
        }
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
}
