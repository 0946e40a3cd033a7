//! The steps under one setting, as polyhedra over the state and the next state.

use super::cases::{Case, Splitter, Stop};
use super::turns::wrapped;
use crate::plant::behaviour::Polyhedron;
use crate::plant::relation::{Formula, Relation, Role};
use crate::polyhedra::{Dim, Simplex, eliminate};

/// Polyhedra whose union is the relation's projection. None is empty.
pub fn pieces(relation: &Relation) -> Result<Vec<Polyhedron>, Stop> {
    let (context, mut pieces) = (relation.context(), Vec::new());
    for rows in unwrapped(relation)? {
        let turns = wrapped(rows, relation, &context)?.into_iter();
        pieces.extend(turns.map(|rows| [rows.as_slice(), &relation.state_rows].concat()));
        if pieces.len() > relation.max_modes {
            return Err(Stop::TooManyModes);
        }
    }
    pieces.sort();
    pieces.dedup();
    Ok(pieces)
}

/// The projection before any angle is wrapped, for the states in range under this setting.
pub fn unwrapped(relation: &Relation) -> Result<Vec<Polyhedron>, Stop> {
    let (context, kept) = (relation.context(), 2 * relation.states as Dim);
    let project = |mode: &Polyhedron| Ok(eliminate(mode, |dim| dim >= kept, &context)?);
    modes(relation, &context)?.iter().map(project).collect()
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
