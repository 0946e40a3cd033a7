//! Makes increments cheaper to project, and only ever wider.

use std::collections::BTreeMap;

use super::short::{Quantum, is_short};
use super::slack::Slack;
use super::system::{Freedom, System};
use crate::model::Expr;
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::lower::is_narrow;
use crate::plant::together::{Gain, Nest};
use crate::polyhedra::{Dim, Linear};

/// Products may become constant errors that add up to this share of the floor.
const FLAT: f64 = 1.0 / 64.0;
/// A held value that spreads a state by less than this share of the floor hardly ties it to others.
const MINOR: f64 = 1.0 / 16.0;
/// Shares of a value that are lost in rounding anyway.
const ROUNDING: f64 = 1e-12;
/// How far the gain of a product is rounded. The product still vanishes with its form.
const SHORT: f64 = 1e-6;

fn add_interval(nest: &mut Nest, bounds: Bounds, factor: Rat) {
    let name = Expr::number(Rat::ZERO);
    nest.add_product(Gain { name, bounds }, Linear::constant(factor).into());
}

/// Replaces the gains that hardly matter by their middles, with a constant error, and shortens the
/// others. Parallel planes are far cheaper than any others.
pub fn flatten(system: &System, nest: Nest, slack: Slack) -> Nest {
    let size = nest
        .bounds(&|dim| system.size(dim))
        .map_or(0.0, |size| to_f64(&size.magnitude()));
    let each = slack.floor() * FLAT / nest.gains().len() as f64;
    let allowed = (slack != Slack::Resting).then(|| each.max(size.min(1.0) * ROUNDING));
    flat(system, nest, 1.0, allowed)
}

fn flat(system: &System, nest: Nest, weight: f64, allowed: Option<f64>) -> Nest {
    let mut result = Nest::from(nest.exact);
    for (gain, inner) in nest.products {
        let magnitude = to_f64(&gain.bounds.magnitude());
        let mut inner = flat(system, inner, weight * magnitude, allowed);
        let is_rounding = allowed.is_some() && is_narrow(&gain.bounds);
        if is_rounding {
            // A term without bounds must be split on. Alone, it is one split for all the rates.
            for dim in inner
                .dims()
                .into_iter()
                .filter(|dim| system.size(*dim).is_none())
            {
                if let Some(factor) = inner.exact.terms.remove(&dim) {
                    let term = &Linear::dim(dim) * &factor;
                    result.add_product(shortened(gain.clone(), None, ROUNDING), term.into());
                }
            }
        }
        let size = inner
            .bounds(&|dim| system.size(dim))
            .map(|size| size.magnitude());
        let reach = size.as_ref().map(|size| weight * to_f64(size));
        let loss = reach.map(|reach| reach * to_f64(&gain.bounds.width()));
        let is_small = loss
            .zip(allowed)
            .is_some_and(|(loss, allowed)| loss <= allowed);
        match size.filter(|_| (is_rounding || is_small) && !inner.dims().is_empty()) {
            Some(size) => {
                let gain = shortened(gain, reach, ROUNDING);
                let radius = gain.bounds.width() / Rat::from(2);
                add_interval(&mut result, Bounds::new(-&radius, radius), size);
                result.add(inner.times(&gain.bounds.middle()));
            }
            None => result.add_product(
                shortened(gain, reach, reach.map_or(ROUNDING, |_| SHORT)),
                inner,
            ),
        }
    }
    result
}

/// Rounds a long gain outward, by `share` of itself, and of a cell once it is times `reach`.
fn shortened(gain: Gain, reach: Option<f64>, share: f64) -> Gain {
    let Bounds { lo, hi } = &gain.bounds;
    let magnitude = to_f64(&gain.bounds.magnitude());
    let quantum = share * reach.map_or(magnitude, |reach| magnitude.min(1.0 / reach));
    match Quantum::below(quantum).filter(|_| !is_short(lo) || !is_short(hi)) {
        Some(quantum) => Gain {
            bounds: Bounds::new(quantum.floor(lo), quantum.ceil(hi)),
            ..gain
        },
        None => gain,
    }
}

/// How far each dim spreads a value, and how often it occurs there.
fn spreads(system: &System, nest: &Nest) -> BTreeMap<Dim, (f64, usize)> {
    let mut spreads = BTreeMap::<Dim, (f64, usize)>::new();
    let mut add = |weight: f64, form: &Linear| {
        for (&dim, factor) in form
            .terms
            .iter()
            .filter(|(dim, _)| system.freedom(**dim) >= Freedom::Given)
        {
            if let Some(size) = system.size(dim) {
                let (spread, count) = spreads.entry(dim).or_default();
                *spread += weight * to_f64(&(size.width() * factor)).abs();
                *count += 1;
            }
        }
    };
    add(1.0, &nest.exact);
    nest.each(1.0, &mut |weight, gain, inner| {
        add(weight * to_f64(&gain.bounds.magnitude()), &inner.exact)
    });
    spreads
}

/// Replaces a parameter or an input by its interval wherever that hardly unties two next values.
/// A piece in which each row names only one of them is far cheaper.
pub fn untie(system: &System, rows: &mut [(Slack, Vec<Nest>)]) {
    let mut major: BTreeMap<Dim, Vec<usize>> = BTreeMap::new();
    for (row, (slack, ways)) in rows.iter_mut().enumerate() {
        for way in ways {
            for (dim, (spread, count)) in spreads(system, way) {
                if spread < slack.floor() * MINOR {
                    release(system, way, dim);
                } else {
                    // Two places in one row are tied as two rows are.
                    major
                        .entry(dim)
                        .or_default()
                        .push(if count == 1 { row } else { usize::MAX });
                }
            }
        }
    }
    for (dim, places) in major
        .into_iter()
        .filter(|(dim, _)| system.freedom(*dim) == Freedom::Own)
    {
        if let Some((_, ways)) = rows
            .get_mut(places[0])
            .filter(|_| places.iter().all(|row| *row == places[0]))
        {
            ways.iter_mut().for_each(|way| release(system, way, dim));
        }
    }
}

fn release(system: &System, nest: &mut Nest, dim: Dim) {
    nest.products
        .iter_mut()
        .for_each(|(_, inner)| release(system, inner, dim));
    if let Some(size) = system.size(dim)
        && let Some(factor) = nest.exact.terms.remove(&dim)
    {
        add_interval(nest, size, factor);
    }
}
