//! Projection: equations by substitution, the rest by Fourier–Motzkin.

use std::collections::BTreeSet;

use dashu_int::ops::BitTest;

use super::row::is_negative;
use super::{Dim, Rel, Row, Simplex};
use crate::limits;
use crate::number::Int;

/// An elimination went past [`limits::ROWS`] or [`limits::ELIMINATION_WORK`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooManyRows;

/// What is left of [`limits::ELIMINATION_WORK`] for one polyhedron.
pub struct Budget {
    left: usize,
    counts_length: bool,
}

impl Budget {
    pub fn full() -> Self {
        Self::shared_by(1)
    }

    /// For one of several polyhedra that may together cost as much as one.
    pub fn shared_by(count: usize) -> Self {
        Self {
            left: limits::ELIMINATION_WORK / count,
            counts_length: false,
        }
    }

    /// Lets a long number cost as much as a short one for each of its words.
    pub fn by_length(self) -> Self {
        Self {
            counts_length: true,
            ..self
        }
    }

    /// Pays for one step over these rows. Pruning them takes about the square of their size.
    pub(super) fn spend(&mut self, rows: &[Row]) -> Result<(), TooManyRows> {
        let size = |(_, number): &(Dim, Int)| match self.counts_length {
            true => 1 + number.bit_len() / 32,
            false => 1,
        };
        let size: usize = rows.iter().flat_map(Row::terms).map(size).sum();
        self.left = self
            .left
            .checked_sub(size.saturating_mul(size))
            .ok_or(TooManyRows)?;
        Ok(())
    }
}

/// The dims that occur in `rows`.
pub fn mentioned(rows: &[Row]) -> BTreeSet<Dim> {
    rows.iter().flat_map(Row::dims).collect()
}

/// Projects the dims that are `unwanted` out of `rows`. The result is exact inside `context`,
/// which must not tie those dims to others, and has no row that the context makes redundant.
pub fn eliminate(
    rows: &[Row],
    unwanted: impl Fn(Dim) -> bool,
    context: &Simplex,
) -> Result<Vec<Row>, TooManyRows> {
    eliminate_within(Budget::full(), rows, unwanted, context)
}

pub fn eliminate_within(
    mut budget: Budget,
    rows: &[Row],
    unwanted: impl Fn(Dim) -> bool,
    context: &Simplex,
) -> Result<Vec<Row>, TooManyRows> {
    let (mut pruned_at, mut rows) = (rows.len().min(4), rows.to_vec());
    while let Some((growth, dim)) = mentioned(&rows)
        .into_iter()
        .filter(|&dim| unwanted(dim))
        .map(|dim| (growth(&rows, dim), dim))
        .min()
    {
        // Pruning costs more than a step, so it waits for a step that would multiply rows.
        if growth > 0 && rows.len() > pruned_at {
            budget.spend(&rows)?;
            rows = prune(&rows, context);
            pruned_at = rows.len();
        } else {
            rows = project(&rows, dim)?;
        }
    }
    budget.spend(&rows)?;
    Ok(prune(&substitute_points(rows), context))
}

/// Projects the dims from `kept` on out, the last first and without pruning, unless a step would
/// add up more than `most` pairs of rows.
pub fn eliminate_plainly(rows: Vec<Row>, kept: Dim, most: usize) -> Option<Vec<Row>> {
    let dims = mentioned(&rows).split_off(&kept);
    dims.into_iter().try_rfold(rows, |rows, dim| {
        let is_small = signs(&rows, dim).is_none_or(|(plus, minus)| plus * minus <= most);
        is_small.then(|| project(&rows, dim).ok())?
    })
}

/// How many of the inequalities have `dim` with each sign, or `None` if an equation has it.
fn signs(rows: &[Row], dim: Dim) -> Option<(usize, usize)> {
    rows.iter()
        .try_fold((0, 0), |(plus, minus), row| match row.coefficient(dim) {
            None => Some((plus, minus)),
            Some(_) if row.is_equation() => None,
            Some(value) if is_negative(value) => Some((plus, minus + 1)),
            Some(_) => Some((plus + 1, minus)),
        })
}

/// How many rows projecting `dim` would add; substitution ranks before everything.
fn growth(rows: &[Row], dim: Dim) -> isize {
    signs(rows, dim).map_or(isize::MIN, |(plus, minus)| {
        (plus * minus) as isize - (plus + minus) as isize
    })
}

/// How many new rows projecting `dim` would derive.
pub(super) fn derived(rows: &[Row], dim: Dim) -> usize {
    let others = || {
        rows.iter()
            .filter(|row| row.coefficient(dim).is_some())
            .count()
            - 1
    };
    signs(rows, dim).map_or_else(others, |(plus, minus)| plus * minus)
}

/// Projects one dim out.
pub(super) fn project(rows: &[Row], dim: Dim) -> Result<Vec<Row>, TooManyRows> {
    if derived(rows, dim) > limits::ROWS {
        return Err(TooManyRows);
    }
    let (mut with, mut result): (Vec<Row>, Vec<Row>) = rows
        .iter()
        .cloned()
        .partition(|row| row.coefficient(dim).is_some());
    let equations = (0..with.len()).filter(|&i| with[i].is_equation());
    if let Some(shortest) = equations.min_by_key(|&i| with[i].terms().len()) {
        let equation = with.swap_remove(shortest);
        result.extend(with.iter().map(|row| row.cancel(&equation, dim)));
    } else {
        let (minus, plus): (Vec<Row>, Vec<Row>) = with
            .into_iter()
            .partition(|row| row.coefficient(dim).is_some_and(is_negative));
        result.extend(
            plus.iter()
                .flat_map(|upper| minus.iter().map(|lower| upper.cancel(lower, dim))),
        );
    }
    result.retain(|row| row.truth() != Some(true));
    result.sort();
    result.dedup();
    Ok(result)
}

/// Where an equation fixes one dim, takes that dim out of the other rows.
fn substitute_points(mut rows: Vec<Row>) -> Vec<Row> {
    for i in 0..rows.len() {
        let point = rows[i].clone();
        if let (Rel::Equal, [(dim, _)]) = (point.rel, point.terms()) {
            rows.iter_mut()
                .for_each(|row| *row = row.cancel(&point, *dim));
            rows[i] = point;
        }
    }
    rows
}

/// Drops inequalities that the others and the context imply.
pub(super) fn prune(rows: &[Row], context: &Simplex) -> Vec<Row> {
    let needed = rows.iter().filter(|row| row.truth() != Some(true)).cloned();
    let (mut kept, inequalities): (Vec<Row>, Vec<Row>) = needed.partition(|row| row.is_equation());
    if !inequalities.is_empty() {
        keep_needed(&inequalities, context.and(&kept), &mut kept);
    }
    kept
}

/// Halving lets the tests of many rows share most of their simplex. `others` is `None` if empty.
fn keep_needed(rows: &[Row], others: Option<Simplex>, kept: &mut Vec<Row>) {
    let Some(others) = others else { return };
    if let [row] = rows {
        kept.extend((!others.implies(row)).then(|| row.clone()));
        return;
    }
    let (left, right) = rows.split_at(rows.len() / 2);
    let start = kept.len();
    keep_needed(left, others.and(right), kept);
    keep_needed(right, others.and(&kept[start..]), kept);
}
