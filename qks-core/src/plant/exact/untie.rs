//! Replaces a held value by its interval wherever that hardly unties two next values, and a
//! varying one always.
//!
//! A piece in which each row names only one next value is far cheaper, and needs no elimination.

use std::collections::{BTreeMap, BTreeSet};

use super::slack::Slack;
use super::system::{Freedom, System};
use crate::number::to_f64;
use crate::plant::dependency::Horner;
use crate::polyhedra::{Dim, Linear};

/// A value hardly ties a state to others if it spreads it by less than this share of the floor.
const MINOR: f64 = 1.0 / 16.0;
/// Or by less than this share of a cell, where planes are not parallel and a tie costs much more.
const MINOR_CELLS: f64 = 0.5;

/// Gives whether some value still ties two next values.
pub fn untie(system: &System, rows: &mut [(Slack, Vec<Horner>)]) -> bool {
    let is_parallel = rows.iter().flat_map(|(_, ways)| ways).all(Horner::is_flat);
    // The rows in which each value matters, and whether it has only one place in each.
    let mut major: BTreeMap<Dim, (BTreeSet<usize>, bool)> = BTreeMap::new();
    for (row, (slack, ways)) in rows.iter_mut().enumerate() {
        for way in ways {
            for (dim, (spread, places)) in spreads(system, way) {
                // With one place, the values of this state alone stay just what they are.
                let is_minor = spread < slack.floor() * MINOR
                    || places == 1 && !is_parallel && spread < MINOR_CELLS;
                let freedom = system.freedom(dim);
                if freedom == Freedom::Varying || is_minor && freedom >= Freedom::Given {
                    release(system, way, dim);
                } else {
                    let (rows, is_alone) = major.entry(dim).or_insert((BTreeSet::new(), true));
                    rows.insert(row);
                    *is_alone &= places == 1 && freedom == Freedom::Own;
                }
            }
        }
    }
    for (&dim, (own, is_alone)) in &major {
        for &row in own.iter().filter(|_| *is_alone && own.len() == 1) {
            rows[row]
                .1
                .iter_mut()
                .for_each(|way| release(system, way, dim));
        }
    }
    major.values().any(|(rows, _)| rows.len() > 1)
}

/// How far each dim that is no state spreads a value, and how often it occurs there.
fn spreads(system: &System, horner: &Horner) -> BTreeMap<Dim, (f64, usize)> {
    let mut spreads = BTreeMap::<Dim, (f64, usize)>::new();
    let mut add = |weight: f64, form: &Linear| {
        for (&dim, factor) in &form.terms {
            if system.freedom(dim) != Freedom::State {
                let width = system
                    .size(dim)
                    .map(|size| to_f64(&(size.width() * factor)).abs());
                let (spread, places) = spreads.entry(dim).or_default();
                *spread += width.map_or(f64::INFINITY, |width| weight * width);
                *places += 1;
            }
        }
    };
    add(1.0, &horner.exact);
    horner.each(1.0, &mut |weight, gain, inner| {
        add(weight * to_f64(&gain.bounds.magnitude()), &inner.exact)
    });
    spreads
}

fn release(system: &System, horner: &mut Horner, dim: Dim) {
    for (_, inner) in &mut horner.products {
        release(system, inner, dim);
    }
    if let Some(size) = system.size(dim)
        && let Some(factor) = horner.exact.terms.remove(&dim)
    {
        horner.add_interval(size, factor);
    }
}
