//! How tightly each term must be enclosed. This sets only the precision, never the soundness.

use dashu_int::ops::UnsignedAbs;

use crate::plant::relation::{Relation, Role};
use crate::polyhedra::{Dim, Row};

/// The share of a cell by which an enclosure's gap may move the next state.
const CELL_SHARE: f64 = 1.0 / 16.0;

/// For each dim, how much it may be off, where the rows show how it bears on a state.
pub fn tolerances(relation: &Relation) -> Vec<Option<f64>> {
    let mut rows = Vec::new();
    relation.formula.each_row(&mut |row| rows.push(row));
    relation
        .terms()
        .for_each(|(_, term)| term.cases.each_row(&mut |row| rows.push(row)));
    let mut tolerances = vec![None; relation.dims.len()];
    // First through the next state; then, for terms in guards, through the state itself.
    for first in [relation.states, 0] {
        for dim in (first..first + relation.states).filter(|&dim| !relation.dims[dim].integer) {
            tolerances[dim] = Some(CELL_SHARE);
        }
        while spread(relation, &rows, &mut tolerances) {}
    }
    tolerances
}

/// Passes tolerances on through one more row. False if that reaches nothing new.
fn spread(relation: &Relation, rows: &[&Row], tolerances: &mut [Option<f64>]) -> bool {
    let known = tolerances.to_vec();
    let is_open = |dim: Dim| {
        known[dim as usize].is_none() && matches!(relation.role(dim), Role::Unknown | Role::Term(_))
    };
    for row in rows {
        let weights = || {
            row.terms()
                .iter()
                .map(|(dim, value)| (*dim, value.unsigned_abs().to_f64().value()))
        };
        let slack = weights()
            .filter_map(|(dim, weight)| Some(known[dim as usize]? * weight))
            .fold(0.0, f64::max);
        for (dim, weight) in
            weights().filter(|&(dim, weight)| is_open(dim) && (slack / weight).is_normal())
        {
            let tolerance = &mut tolerances[dim as usize];
            *tolerance = Some(tolerance.unwrap_or(f64::MAX).min(slack / weight));
        }
    }
    known != tolerances
}
