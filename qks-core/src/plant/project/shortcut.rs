//! Projects a mode of an explicit plant one next value at a time, and without the simplex.
//!
//! Every row of the result follows from the mode's. All that is lost is how the error of a smooth
//! term in one next value goes with its error in another, which is a small part of a cell.

use std::collections::{BTreeMap, BTreeSet};

use crate::number::Int;
use crate::plant::behaviour::Polyhedron;
use crate::plant::relation::{Relation, Witness};
use crate::polyhedra::{Dim, Rel, Row, eliminate_plainly};

/// The most rows that one step may leave. Past it, pruning pays.
const ROWS: usize = 24;

fn float(value: &Int) -> f64 {
    value.to_f64().value()
}

/// The same polyhedron, with only the tightest of the bounds on each side of each dim.
pub fn tightest(rows: &[Row]) -> Polyhedron {
    let (mut kept, mut best) = (Vec::<Row>::new(), BTreeMap::new());
    for row in rows {
        let ([(dim, factor)], false) = (row.terms(), row.is_equation()) else {
            kept.push(row.clone());
            continue;
        };
        let at = *best.entry((*dim, *factor > Int::ZERO)).or_insert_with(|| {
            kept.push(row.clone());
            kept.len() - 1
        });
        let (other, sign) = (&kept[at], factor.signum());
        let [mine, theirs] = [
            row.constant() * &other.terms()[0].1,
            other.constant() * factor,
        ];
        if (mine * &sign, row.rel) > (theirs * sign, other.rel) {
            kept[at] = row.clone();
        }
    }
    kept
}

/// `None` unless each next value is in one row alone, and shares only smooth terms with the others.
pub fn projection(mode: &[Row], relation: &Relation) -> Option<Polyhedron> {
    let (states, kept) = (relation.states as Dim, 2 * relation.states as Dim);
    let nexts = |row: &Row| {
        row.dims()
            .filter(|dim| (states..kept).contains(dim))
            .count()
    };
    let is_hidden = |row: &&Row| row.dims().any(|dim| dim >= kept);
    let (hidden, plain): (Vec<&Row>, Vec<&Row>) = mode.iter().partition(is_hidden);
    let (steps, ties): (Vec<&Row>, Vec<&Row>) = hidden.into_iter().partition(|row| nexts(row) > 0);
    let mut result: Vec<Row> = plain.into_iter().cloned().collect();
    let (mut seen, mut is_used) = (BTreeSet::new(), vec![false; ties.len()]);
    let mut slices = Vec::new();
    for step in steps {
        (nexts(step) == 1).then_some(())?;
        let mut dims: BTreeSet<Dim> = step.dims().filter(|&dim| dim >= states).collect();
        let mut rows = vec![step.clone()];
        // A term's rows name only dims that are older than it, so this takes what the step reads.
        for dim in (kept..relation.dims.len() as Dim).rev() {
            if dims.contains(&dim) {
                for (index, tie) in ties
                    .iter()
                    .enumerate()
                    .filter(|(_, tie)| tie.dims().last() == Some(dim))
                {
                    dims.extend(tie.dims().filter(|&dim| dim >= kept));
                    rows.push((*tie).clone());
                    is_used[index] = true;
                }
            }
        }
        let is_smooth = |dim| {
            relation
                .term(dim)
                .is_some_and(|term| matches!(term.witness, Witness::Cases(_)))
        };
        dims.into_iter()
            .all(|dim| seen.insert(dim) || is_smooth(dim))
            .then_some(())?;
        slices.push(rows);
    }
    // An equation may tie an older dim to a newer one, and that the step would not have found.
    let is_plain = |(tie, is_used): (&&Row, &bool)| *is_used || tie.terms().len() == 1;
    ties.iter().zip(&is_used).all(is_plain).then_some(())?;
    for rows in slices {
        result.extend(eliminate_plainly(rows, kept, ROWS)?);
    }
    Some(without_slack_rows(tightest(&result), relation))
}

/// Drops rows over the state that hold all over its box. Doubles may decide that, since dropping a
/// row only adds steps.
fn without_slack_rows(mut rows: Polyhedron, relation: &Relation) -> Polyhedron {
    let range = |axis: usize| {
        let bounds = relation.dims[axis].bounds.as_ref();
        bounds.map_or([f64::MIN, f64::MAX], |bounds| {
            [&bounds.lo, &bounds.hi].map(|end| float(end.numerator()))
        })
    };
    let whole: Vec<[f64; 2]> = (0..relation.states).map(range).collect();
    let mut ends = whole.clone();
    for row in rows.iter().filter(|row| row.rel != Rel::Equal) {
        if let [(dim, factor)] = row.terms()
            && let Some(ends) = ends.get_mut(*dim as usize)
        {
            ends[usize::from(*factor > Int::ZERO)] = -float(row.constant()) / float(factor);
        }
    }
    rows.retain(|row| {
        let ends = if row.terms().len() == 1 {
            &whole
        } else {
            &ends
        };
        let most = row
            .terms()
            .iter()
            .try_fold(float(row.constant()), |sum, (dim, factor)| {
                Some(
                    sum + float(factor)
                        * ends.get(*dim as usize)?[usize::from(*factor > Int::ZERO)],
                )
            });
        row.is_equation() || !most.is_some_and(|most| most < 0.0)
    });
    rows.sort();
    rows.dedup();
    rows
}
