//! The best way to write one side of a constraint whose coefficients share parameters.

use std::collections::{BTreeMap, BTreeSet};

use super::centred::centred;
use super::expansion::Expansion;
use super::factor::{nested, shortest};
use super::horner::Horner;
use super::width::WidthEstimate;
use crate::enclosure::Domain;
use crate::model::{Expr, Var};
use crate::number::Bounds;
use crate::polyhedra::{Dim, Linear};

/// How much narrower a way must be on average. Less is not worth the modes that it may add.
const LEAD: f64 = 0.125;

/// Ways that are clearly better than `Σ coefficient·form`, the best first. `params` are the dims
/// that stand for parameters.
pub fn regroup(
    terms: &[(Expr, Linear)],
    params: &BTreeMap<Dim, Var>,
    sizes: &dyn Fn(Dim) -> Option<Bounds>,
    domain: Domain,
) -> Vec<Horner> {
    let named: BTreeSet<Var> = terms.iter().flat_map(|(by, _)| by.vars()).collect();
    let mut params = params.clone();
    params.retain(|dim, var| {
        named.contains(var) && terms.iter().any(|(_, form)| form.terms.contains_key(dim))
    });
    let products = terms.iter().filter(|(_, form)| !form.is_zero());
    let plain = Horner::<Expr> {
        exact: Linear::default(),
        products: products
            .map(|(by, form)| (by.clone(), form.clone().into()))
            .collect(),
    };
    if params.is_empty() && !repeats(&plain) {
        return Vec::new();
    }
    let value = Expansion::new(terms, &params);
    let grouped = nested(value.clone());
    // Where each parameter occurs once, nothing is lost at any point.
    let exact = (!repeats(&grouped))
        .then(|| grouped.bounded(domain).ok())
        .flatten();
    let mut ways: Vec<(f64, Horner)> = exact.into_iter().map(|horner| (1.0, horner)).collect();
    if let (true, Ok(plain)) = (ways.is_empty(), apart(plain, &params).bounded(domain)) {
        let estimate = WidthEstimate::new(&plain, sizes);
        let widths = estimate.widths(&plain);
        let grouped = nested(shortest(value.clone())).bounded(domain).ok();
        // Their remainders make more products, so they must be clearly better than that too.
        let centred = centred(&value, &estimate, domain)
            .into_iter()
            .map(|horner| (LEAD / 2.0, horner));
        for (cost, horner) in grouped
            .map(|horner| (0.0, horner))
            .into_iter()
            .chain(centred)
        {
            ways.push((estimate.widths(&horner).lead(&widths) - cost, horner));
        }
    }
    ways.retain(|(lead, _)| *lead > LEAD);
    ways.sort_by(|a, b| b.0.total_cmp(&a.0));
    ways.into_iter().map(|(_, horner)| horner).collect()
}

fn repeats(horner: &Horner<Expr>) -> bool {
    let mut seen = BTreeSet::new();
    horner
        .gains()
        .into_iter()
        .flat_map(Expr::vars)
        .any(|var| !seen.insert(var))
}

/// With the dims of these parameters as products, so that they count toward its width.
fn apart(mut horner: Horner<Expr>, params: &BTreeMap<Dim, Var>) -> Horner<Expr> {
    horner.products = horner
        .products
        .into_iter()
        .map(|(by, inner)| (by, apart(inner, params)))
        .collect();
    for (dim, var) in params {
        if let Some(factor) = horner.exact.terms.remove(dim) {
            horner
                .products
                .push((Expr::var(*var), Linear::constant(factor).into()));
        }
    }
    horner
}
