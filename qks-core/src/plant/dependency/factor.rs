//! Nests a value's products, so that each parameter occurs as seldom as it can.

use std::collections::BTreeSet;

use super::expansion::Expansion;
use super::horner::Horner;
use crate::algebra::{Monomial, Polynomial};
use crate::model::Expr;
use crate::number::Rat;

/// A value with more terms than this is only grouped by form.
const TERMS: usize = 256;

/// The same value. Its coefficients are scaled alike, so that equal products get equal names.
pub fn nested(value: Expansion) -> Horner<Expr> {
    let mut horner = Horner::default();
    if value.len() > TERMS {
        add_forms(&mut horner, &value);
    } else {
        let (factor, rest) = value.factored();
        add_product(&mut horner, &factor, by_atoms(rest));
    }
    horner
}

fn by_atoms(mut value: Expansion) -> Horner<Expr> {
    let mut horner = Horner::from(value.remove(&Monomial::default()).unwrap_or_default());
    while let Some((atom, sign)) = most_shared(&value) {
        let has_it = |monomial: &Monomial| monomial.power(&atom).signum() == sign;
        let (with, without): (Vec<_>, _) = value.into_iter().partition(|it| has_it(&it.0));
        let (factor, rest) = Expansion::from_iter(with).factored();
        add_product(&mut horner, &factor, by_atoms(rest));
        value = Expansion::from_iter(without);
    }
    add_forms(&mut horner, &value);
    horner
}

/// The atom, as a factor or as a divisor, that goes with the most forms, if that is more than one.
fn most_shared(value: &Expansion) -> Option<(Expr, i32)> {
    let forms = value.by_form();
    let atoms: BTreeSet<Expr> = value.atoms();
    let count = |(atom, sign): &(Expr, i32)| {
        let has_it = |by: &&Polynomial| by.keys().any(|m| m.power(atom).signum() == *sign);
        forms.values().filter(has_it).count()
    };
    let choices = atoms
        .into_iter()
        .flat_map(|atom| [(atom.clone(), 1), (atom, -1)]);
    choices.max_by_key(count).filter(|best| count(best) > 1)
}

fn add_forms(horner: &mut Horner<Expr>, value: &Expansion) {
    for (form, factor) in value.by_form() {
        add_product(horner, &factor, form.into());
    }
}

fn add_product(horner: &mut Horner<Expr>, factor: &Polynomial, inner: Horner<Expr>) {
    let lead = factor.lead();
    if lead.is_zero() {
        return;
    }
    let (factor, inner) = (
        factor.scaled(&(Rat::ONE / &lead)).expr(),
        inner.times(&lead),
    );
    match factor.as_number() {
        Some(_) => horner.add(inner),
        None => horner.products.push((factor, inner)),
    }
}

/// The value as it is or in partial fractions, whichever nests with fewer products.
pub fn shortest(value: Expansion) -> Expansion {
    let products = |value: &Expansion| nested(value.clone()).gains().len();
    let other = value.in_partial_fractions();
    if other != value && products(&other) < products(&value) {
        other
    } else {
        value
    }
}
