//! The best way to write one side of a constraint whose coefficients share parameters.

use std::collections::{BTreeMap, BTreeSet};

use super::expansion::Expansion;
use super::horner::{nested, shortest};
use super::nest::Nest;
use super::ruler::Ruler;
use super::tilted::tilted;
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
) -> Vec<Nest> {
    let named: BTreeSet<Var> = terms.iter().flat_map(|(by, _)| by.vars()).collect();
    let mut params = params.clone();
    params.retain(|dim, var| {
        named.contains(var) && terms.iter().any(|(_, form)| form.terms.contains_key(dim))
    });
    let products = terms.iter().filter(|(_, form)| !form.is_zero());
    let plain = Nest::<Expr> {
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
    let mut ways: Vec<(f64, Nest)> = exact.into_iter().map(|nest| (1.0, nest)).collect();
    if let (true, Ok(plain)) = (ways.is_empty(), apart(plain, &params).bounded(domain)) {
        let ruler = Ruler::new(&plain, sizes);
        let widths = ruler.widths(&plain);
        let grouped = nested(shortest(value.clone())).bounded(domain).ok();
        // Their remainders make more products, so they must be clearly better than that too.
        let tilted = tilted(&value, &ruler, domain)
            .into_iter()
            .map(|nest| (LEAD / 2.0, nest));
        for (cost, nest) in grouped.map(|nest| (0.0, nest)).into_iter().chain(tilted) {
            ways.push((ruler.widths(&nest).lead(&widths) - cost, nest));
        }
    }
    ways.retain(|(lead, _)| *lead > LEAD);
    ways.sort_by(|a, b| b.0.total_cmp(&a.0));
    ways.into_iter().map(|(_, nest)| nest).collect()
}

fn repeats(nest: &Nest<Expr>) -> bool {
    let mut seen = BTreeSet::new();
    nest.gains()
        .into_iter()
        .flat_map(Expr::vars)
        .any(|var| !seen.insert(var))
}

/// With the dims of these parameters as products, so that they count toward its width.
fn apart(mut nest: Nest<Expr>, params: &BTreeMap<Dim, Var>) -> Nest<Expr> {
    nest.products = nest
        .products
        .into_iter()
        .map(|(by, inner)| (by, apart(inner, params)))
        .collect();
    for (dim, var) in params {
        if let Some(factor) = nest.exact.terms.remove(dim) {
            nest.products
                .push((Expr::var(*var), Linear::constant(factor).into()));
        }
    }
    nest
}
