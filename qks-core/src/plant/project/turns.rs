//! Wraps the next values of angles.

use super::cases::Stop;
use crate::number::{Bounds, Int};
use crate::periodic::shifts;
use crate::plant::behaviour::Polyhedron;
use crate::plant::relation::Relation;
use crate::polyhedra::{Dim, Linear, Row, Simplex, eliminate};

/// An angle whose step may end in more different turns than this is taken to end anywhere.
const TURNS: usize = 64;

/// The same steps with each next value wrapped, for the states in `context`.
pub fn wrapped(
    rows: Polyhedron,
    relation: &Relation,
    context: &Simplex,
) -> Result<Vec<Polyhedron>, Stop> {
    let mut turns = vec![rows];
    for &angle in &relation.angles {
        let each = turns
            .iter()
            .map(|rows| wrap(rows, angle, relation, context));
        turns = each.collect::<Result<Vec<_>, _>>()?.concat();
    }
    Ok(turns)
}

/// One piece for each turn in which the step may end, over the wrapped next value.
fn wrap(
    rows: &[Row],
    (axis, cells, noisy): (usize, u32, bool),
    relation: &Relation,
    context: &Simplex,
) -> Result<Vec<Polyhedron>, Stop> {
    let dim = (relation.states + axis) as Dim;
    let next = Linear::dim(dim);
    let in_range = [
        Linear::default().at_most(&next),
        next.below(&Linear::constant(cells)),
    ];
    // A cell implies the range, unless noise widens it.
    let finish = |rows: Vec<Row>| [rows.as_slice(), if noisy { &in_range } else { &[] }].concat();
    let Some(simplex) = context.and(rows) else {
        return Ok(Vec::new());
    };
    let ends = simplex.infimum(&next).zip(simplex.supremum(&next));
    let turns = ends.map(|(lo, hi)| shifts(&Bounds::new(lo, hi), cells).take(TURNS + 1));
    let Some(turns) = turns
        .map(Vec::from_iter)
        .filter(|turns| turns.len() <= TURNS)
    else {
        return Ok(vec![finish(eliminate(
            rows,
            |other| other == dim,
            context,
        )?)]);
    };
    let shifted = |shift: &Int| Vec::from_iter(rows.iter().map(|row| row.shifted(dim, shift)));
    Ok((turns.iter().map(shifted))
        .filter(|rows| context.and(rows.iter().chain(&in_range)).is_some())
        .map(finish)
        .collect())
}
