//! The steps under one setting, as polyhedra over the state and the next state.

use super::cases::Stop;
use super::modes::Listed;
use super::relax::relaxed;
use super::shortcut::projection;
use super::turns::wrapped;
use crate::limits;
use crate::plant::behaviour::Polyhedron;
use crate::plant::relation::Relation;
use crate::polyhedra::{Budget, Dim, Row, Simplex, eliminate, eliminate_within};
use crate::shortcuts::{Shortcut, Shortcuts};

/// With more modes than this, the shortcut is worth the little that it loses.
const FEW_MODES: usize = 64;
/// How many uncertain products keep their cases, if the modes are too many with all of them.
const KEPT_PRODUCTS: usize = 4;

/// Told which share of the work is done.
pub type Progress<'a> = &'a dyn Fn(f64);

/// Polyhedra whose union holds the relation's projection. None is empty.
pub fn pieces(
    relation: &Relation,
    listed: &Listed,
    shortcuts: &Shortcuts,
    progress: Progress,
) -> Result<Vec<Polyhedron>, Stop> {
    let (context, mut pieces) = (relation.context(), Vec::new());
    for rows in unwrapped(relation, listed, shortcuts, progress)? {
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
pub fn unwrapped(
    relation: &Relation,
    listed: &Listed,
    shortcuts: &Shortcuts,
    progress: Progress,
) -> Result<Vec<Polyhedron>, Stop> {
    let (context, kept) = (relation.context(), 2 * relation.states as Dim);
    let modes = match listed.modes(relation) {
        Err(stop) => listed.modes(&relaxed(relation, KEPT_PRODUCTS).ok_or(stop)?)?,
        Ok(modes) => modes,
    };
    // The bands of an uncertain `der` have long numbers and many cases, and are loose anyway.
    let is_shared = relation.has_exact_step && shortcuts.allows(Shortcut::SharedElimination);
    let budget = || match is_shared {
        true => Budget::shared_by(modes.len()).by_length(),
        false if relation.has_exact_step => {
            Budget::shared_by(modes.len().div_ceil(limits::RETRIED_MODES)).by_length()
        }
        false => Budget::full(),
    };
    let (mut pieces, mut is_affordable) = (Vec::new(), true);
    for (index, mode) in modes.iter().enumerate() {
        progress(index as f64 / modes.len() as f64);
        let mut piece = (modes.len() > FEW_MODES)
            .then(|| projection(mode, relation))
            .flatten();
        if piece.is_none() && is_affordable {
            piece = eliminate_within(budget(), mode, |dim| dim >= kept, &context).ok();
            is_affordable = piece.is_some();
        }
        if piece.is_none() && is_shared {
            shortcuts.take(Shortcut::SharedElimination);
        }
        pieces.push(piece.map_or_else(|| one_by_one(mode, relation, &context), Ok)?);
    }
    Ok(pieces)
}

/// Bounds each next value on its own, which forgets how they vary together.
fn one_by_one(
    mode: &Polyhedron,
    relation: &Relation,
    context: &Simplex,
) -> Result<Polyhedron, Stop> {
    let (states, mut rows) = (relation.states as Dim, Vec::new());
    for next in states..2 * states {
        let is_other = |dim| dim != next && (states..2 * states).contains(&dim);
        // Most other next values just drop out with their equations, before anything multiplies.
        let is_idle = |row: &&Row| {
            let count = |dim| {
                mode.iter()
                    .filter(|row| row.coefficient(dim).is_some())
                    .count()
            };
            row.is_equation() && row.dims().any(|dim| is_other(dim) && count(dim) == 1)
        };
        let own: Vec<Row> = mode.iter().filter(|row| !is_idle(row)).cloned().collect();
        rows.extend(eliminate(
            &own,
            |dim| dim >= states && dim != next,
            context,
        )?);
    }
    rows.sort();
    rows.dedup();
    Ok(rows)
}
