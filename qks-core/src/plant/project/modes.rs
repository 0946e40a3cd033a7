//! Lists the convex modes of a relation.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use super::cases::{Case, Splitter, Stop};
use super::shortcut::tightest;
use crate::plant::behaviour::Polyhedron;
use crate::plant::relation::{Formula, Relation, Role};
use crate::polyhedra::{Dim, Row, mentioned};

/// A relation without its steps, and the hidden dims that those read.
type Key = (Relation, BTreeSet<Dim>);

/// The modes that were listed last. Most actions change only the steps, and share all else.
#[derive(Default)]
pub struct Listed(Mutex<Option<Arc<Entry>>>);

type Entry = (Key, Vec<Polyhedron>);

impl Listed {
    /// All are listed before any is projected, so that too many are refused at once.
    pub fn modes(&self, relation: &Relation) -> Result<Vec<Polyhedron>, Stop> {
        let (steps, rest) = without_steps(relation);
        let mut read = mentioned(&steps);
        read.retain(|&dim| dim as usize >= 2 * relation.states);
        let (key, last) = ((rest, read), || {
            self.0.lock().unwrap_or_else(PoisonError::into_inner)
        });
        let known = last().clone().filter(|known| known.0 == key);
        let listed = match known {
            Some(known) => known,
            None => {
                let modes = list(&key.0, &steps)?;
                last().insert(Arc::new((key, modes))).clone()
            }
        };
        Ok(listed
            .1
            .iter()
            .map(|rows| [steps.as_slice(), rows].concat())
            .collect())
    }
}

/// Takes out each equation with a next value that nothing else names. It can be met in any mode.
fn without_steps(relation: &Relation) -> (Vec<Row>, Relation) {
    let mut counts: BTreeMap<Dim, usize> = BTreeMap::new();
    let mut count = |dim: Dim| *counts.entry(dim).or_default() += 1;
    relation
        .formula
        .each_row(&mut |row| row.dims().for_each(&mut count));
    relation
        .terms()
        .flat_map(|(_, term)| &term.inputs)
        .for_each(|&dim| count(dim));
    let is_own = |dim: Dim| matches!(relation.role(dim), Role::Next) && counts[&dim] == 1;
    let (mut rows, mut choices) = (Vec::new(), Vec::new());
    relation.formula.flatten(&mut rows, &mut choices);
    let (steps, rows): (Vec<_>, Vec<_>) =
        (rows.into_iter()).partition(|row| row.is_equation() && row.dims().any(is_own));
    let choices = choices
        .into_iter()
        .map(|parts| Formula::Any(parts.to_vec()));
    let formula = Formula::All(rows.into_iter().map(Formula::Row).chain(choices).collect());
    (
        steps,
        Relation {
            formula,
            ..relation.clone()
        },
    )
}

/// The modes, with the cases of each term that they or the `steps` read.
fn list(relation: &Relation, steps: &[Row]) -> Result<Vec<Polyhedron>, Stop> {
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
        modes.push(tightest(&case.rows[steps.len()..]));
        (modes.len() <= relation.max_modes)
            .then_some(())
            .ok_or(Stop::TooManyModes)
    };
    let mut whole = Case::whole(relation.context());
    whole.rows = steps.to_vec();
    splitter.split(&whole, &formula, &mut |case| {
        splitter.fix_integers(case, &integers, &mut |case| {
            splitter.expand(case, &mut keep)
        })
    })?;
    Ok(modes)
}
