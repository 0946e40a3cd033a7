//! The goal as it is written, to compare with the cells that stand for it.

use super::linear::cases;
use super::subdivision::{Extents, named_axes, predicate, search};
use super::{Sets, parts};
use crate::abstraction::lattice::Rounding;
use crate::bitset::BitSet;
use crate::enclosure::Interval;
use crate::grid::Grid;
use crate::model::{Cond, Model, StateSet};
use crate::number::{Bounds, Rat, from_f64};
use crate::plant::{Case, lower_condition};
use crate::polyhedra::{Dim, Linear};

/// The halvings that place an end of a smooth set, and the boxes that each may try.
const HALVINGS: u32 = 18;
const BOXES: usize = 32;

/// Cells that certainly lie inside a set. Each alternative is taken alone, as the complement of a
/// union can have exponentially many parts.
pub fn cells_inside(model: &Model, grid: &Grid, set: &StateSet) -> BitSet {
    let (sets, mut inside) = (Sets { model, grid }, BitSet::empty(grid.count()));
    for cond in parts(&set.cond, true, false) {
        let part = StateSet { cond, ..*set };
        if let Ok(outside) = sets.cells(&part, false, Rounding::Outward) {
            inside.add(&outside.complement());
        }
    }
    inside
}

/// Disjoint intervals, in rising order, that hold all the values of a real state in a set.
pub fn projection(model: &Model, set: &StateSet, axis: usize) -> Vec<Bounds> {
    let project = |cond| linear(model, &cond, axis).unwrap_or_else(|| smooth(model, &cond, axis));
    let parts = parts(&set.cond, true, false).into_iter();
    let mut pieces: Vec<Bounds> = parts.flat_map(project).collect();
    pieces.sort();
    pieces.dedup_by(|next, piece| {
        let is_joined = next.lo <= piece.hi;
        if is_joined && next.hi > piece.hi {
            piece.hi = next.hi.clone();
        }
        is_joined
    });
    pieces
}

fn linear(model: &Model, cond: &Cond, axis: usize) -> Option<Vec<Bounds>> {
    let (relation, real) = (
        lower_condition(model, cond).ok()??,
        model.states[axis].real()?,
    );
    let form = Linear::dim(axis as Dim);
    let value = |cells: Rat| &real.range.lo + cells * real.step();
    let piece = |case: &Case| {
        let (lo, hi) = (case.simplex.infimum(&form)?, case.simplex.supremum(&form)?);
        Some(Bounds::new(value(lo), value(hi)))
    };
    let cases = cases(&relation, relation.context()).ok()?;
    cases.iter().map(piece).collect()
}

/// Cuts from each half of the range the slices in which the condition is false. The halves find
/// both parts of a set that lies across the ends of an angle.
fn smooth(model: &Model, cond: &Cond, axis: usize) -> Vec<Bounds> {
    let ranges = model
        .states
        .iter()
        .map(|state| Interval::around(&state.bounds()));
    let (whole, holds): (Extents, _) = (ranges.collect(), predicate(cond));
    let mut others = named_axes(cond);
    others.retain(|&other| other != axis && model.states[other].real().is_some());
    let is_clear = |a: f64, b: f64| {
        let mut slice = whole.clone();
        slice[axis] = Interval::new(a.min(b), a.max(b));
        search(&holds, slice, &others, BOXES) == Some(false)
    };
    let end = |mut outer: f64, mut inner: f64| {
        for _ in 0..HALVINGS {
            let cut = outer.midpoint(inner);
            match is_clear(outer, cut) {
                true => outer = cut,
                false => inner = cut,
            }
        }
        outer
    };
    let Interval { lo, hi } = whole[axis];
    let piece = |(lo, hi): (f64, f64)| {
        let lo = Some(end(lo, hi)).filter(|&lo| !is_clear(lo, hi))?;
        Some(Bounds::new(from_f64(lo)?, from_f64(end(hi, lo))?))
    };
    let halves = [(lo, lo.midpoint(hi)), (lo.midpoint(hi), hi)];
    halves.into_iter().filter_map(piece).collect()
}
