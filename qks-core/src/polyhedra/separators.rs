//! The rows that decide whether a polyhedron meets a box.

use std::collections::BTreeSet;

use super::eliminate::{Budget, derived, project, prune};
use super::{Dim, Row, Simplex, TooManyRows, mentioned};

/// Inequalities such that the polyhedron meets a box exactly if each of them, on its own, holds
/// somewhere in the box. The box may be open, closed or unbounded on any side.
///
/// They are the rows of all its projections along axes. If a box misses the polyhedron, take as
/// few of the box's sides as still show it, say `k`, and project onto their axes. A minimal
/// contradiction in `k` dims has `k + 1` rows, so it uses just one row of that projection.
///
/// This eliminates a point from "the point lies in the cell and in the polyhedron" once, for every
/// cell and every shape of cell.
pub fn separators(rows: &[Row], mut budget: Budget) -> Result<Vec<Row>, TooManyRows> {
    let mut found = BTreeSet::new();
    descend(rows, 0, &mut found, &mut budget)?;
    Ok(found.iter().flat_map(Row::inequalities).collect())
}

fn descend(
    rows: &[Row],
    first: Dim,
    found: &mut BTreeSet<Row>,
    budget: &mut Budget,
) -> Result<(), TooManyRows> {
    found.extend(rows.iter().cloned());
    for &dim in mentioned(rows).range(first..) {
        if !is_tied(rows, dim) {
            continue;
        }
        let new = derived(rows, dim);
        let mut shadow = project(rows, dim)?;
        budget.spend(&shadow)?;
        // Bounds on a dim that nothing else names can only contradict each other.
        if rows
            .iter()
            .all(|row| row.terms().len() == 1 || row.coefficient(dim).is_none())
        {
            found.extend(shadow);
            continue;
        }
        // Pruning costs far more than a step. A few redundant rows only cost a little later.
        if new > 1 && shadow.len() > rows.len() {
            shadow = prune(&shadow, &Simplex::default());
        }
        descend(&shadow, dim + 1, found, budget)?;
    }
    Ok(())
}

/// False if projecting `dim` only drops rows, now and after any other projection. Then it yields
/// nothing that the other projections lack.
fn is_tied(rows: &[Row], dim: Dim) -> bool {
    let links =
        |row: &Row| row.is_equation() && row.terms().len() > 1 && row.coefficient(dim).is_some();
    derived(rows, dim) > 0 || rows.iter().any(links)
}
