//! A dim for the product of an uncertain coefficient and a form, split on the form's sign.

use std::collections::BTreeSet;

use super::lowering::{Lowering, TermKey};
use crate::model::Expr;
use crate::number::{Bounds, Rat};
use crate::plant::relation::{Formula, Role, Witness};
use crate::polyhedra::Linear;

/// Whether a coefficient is so nearly exact that its uncertainty is not worth a split on a sign.
pub fn is_narrow(bounds: &Bounds) -> bool {
    bounds.width() * Rat::from(1 << 24) <= bounds.magnitude()
}

impl Lowering<'_> {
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
