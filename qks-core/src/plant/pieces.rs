//! The steps under one setting, as polyhedra over the state and the next state.

use super::Polyhedron;
use super::cases::{Case, Splitter, Stop};
use super::relation::{Formula, Relation, Role};
use crate::number::{Int, Rat};
use crate::polyhedra::{Dim, Linear, Row, Simplex, eliminate};

/// An angle whose step may end in more different turns than this is taken to end anywhere.
const TURNS: u32 = 64;

/// Polyhedra whose union is the relation's projection. None is empty.
pub fn pieces(relation: &Relation) -> Result<Vec<Polyhedron>, Stop> {
    let context = relation.context();
    let kept = 2 * relation.states as Dim;
    let mut pieces = Vec::new();
    for mode in modes(relation, &context)? {
        let mut turns = vec![eliminate(&mode, |dim| dim >= kept, &context)?];
        for &angle in &relation.angles {
            turns = turns
                .iter()
                .map(|rows| wrap(rows, angle, relation, &context))
                .collect::<Result<Vec<_>, _>>()?
                .concat();
        }
        pieces.extend(
            turns
                .into_iter()
                .map(|rows| [rows.as_slice(), &relation.state_rows].concat()),
        );
        if pieces.len() > relation.max_modes {
            return Err(Stop::TooManyModes);
        }
    }
    pieces.sort();
    pieces.dedup();
    Ok(pieces)
}

/// All are listed before any is projected, so that too many are refused at once.
fn modes(relation: &Relation, context: &Simplex) -> Result<Vec<Polyhedron>, Stop> {
    let splitter = Splitter::new(relation);
    let formula = Formula::All(vec![
        relation.formula.clone(),
        Formula::rows(relation.bound_rows(|_| true)),
    ]);
    // A discrete next value needs no split: it becomes a cell's index, which is whole anyway.
    let is_choice = |&dim: &Dim| {
        relation.dims[dim as usize].integer && matches!(relation.role(dim), Role::Unknown)
    };
    let integers: Vec<Dim> = relation.all_dims().filter(is_choice).collect();
    let mut modes = Vec::new();
    let mut keep = |case: Case| {
        modes.push(case.rows);
        if modes.len() > relation.max_modes {
            Err(Stop::TooManyModes)
        } else {
            Ok(())
        }
    };
    splitter.split(&Case::whole(context.clone()), &formula, &mut |case| {
        splitter.fix_integers(case, &integers, &mut |case| {
            splitter.expand(case, &mut keep)
        })
    })?;
    Ok(modes)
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
    let turn = |value: Rat| (value / Rat::from(cells)).floor();
    let turns = simplex
        .infimum(&next)
        .map(turn)
        .zip(simplex.supremum(&next).map(turn));
    let Some((first, last)) = turns.filter(|(first, last)| last - first < Int::from(TURNS)) else {
        return Ok(vec![finish(eliminate(
            rows,
            |other| other == dim,
            context,
        )?)]);
    };
    let turns = (0..TURNS)
        .map(|count| &first + Int::from(count))
        .take_while(|turn| *turn <= last);
    let shifted = turns.map(|turn| {
        rows.iter()
            .map(|row| row.shifted(dim, &(&turn * Int::from(cells))))
            .collect::<Vec<_>>()
    });
    Ok(shifted
        .filter(|rows| context.and(rows.iter().chain(&in_range)).is_some())
        .map(finish)
        .collect())
}
