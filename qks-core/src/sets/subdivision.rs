//! Conditions with smooth terms, decided on ever smaller boxes by interval arithmetic.

use std::collections::VecDeque;

use crate::abstraction::lattice::{Lattice, Rounding, paint};
use crate::bitset::BitSet;
use crate::enclosure::{self, Interval, rough_range};
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::model::{Comparison, Cond, Model, Var, Variable};
use crate::number::{Bounds, Rat};

/// How many boxes may be tried to decide one cell.
const BOXES_FOR_EACH_CELL: usize = 256;

/// For each state, an interval in its own units.
pub type Extents = Vec<(f64, f64)>;

/// `Some` if the condition has that value everywhere in the box.
pub fn decide(cond: &Cond, extents: &Extents) -> Option<bool> {
    let any = |parts: &mut dyn Iterator<Item = Option<bool>>| {
        let mut result = Some(false);
        for part in parts {
            match part {
                Some(true) => return part,
                None => result = None,
                Some(false) => {}
            }
        }
        result
    };
    let not = |cond| decide(cond, extents).map(|truth| !truth);
    match cond {
        Cond::Compare(left, comparison, right) => {
            let domain = |var| {
                if let Var::State(axis) = var {
                    extents[axis]
                } else {
                    (f64::NEG_INFINITY, f64::INFINITY)
                }
            };
            let (a, b) = (rough_range(left, &domain), rough_range(right, &domain));
            let (always, sometimes) = match comparison {
                Comparison::Equal => (a.1 <= b.0 && b.1 <= a.0, a.0 <= b.1 && b.0 <= a.1),
                _ => (comparison.holds(&a.1, &b.0), comparison.holds(&a.0, &b.1)),
            };
            (always == sometimes).then_some(always)
        }
        Cond::Not(inner) => not(inner),
        Cond::Any(parts) => any(&mut parts.iter().map(|part| decide(part, extents))),
        Cond::All(parts) => any(&mut parts.iter().map(not)).map(|truth| !truth),
        Cond::Implies(guard, body) => any(&mut [not(guard), decide(body, extents)].into_iter()),
    }
}

/// Whether the condition holds anywhere in the box, if bisecting `axes` shows it within `budget` boxes.
pub fn search(cond: &Cond, whole: Extents, axes: &[usize], budget: usize) -> Option<bool> {
    let mut queue = VecDeque::from([(whole, 0)]);
    for _ in 0..budget {
        let Some((extents, depth)) = queue.pop_front() else {
            return Some(false);
        };
        match decide(cond, &extents) {
            Some(true) => return Some(true),
            Some(false) => {}
            None => {
                let axis = *axes.get(depth % axes.len().max(1))?;
                let (lo, hi) = extents[axis];
                // The box was rounded outward, so a sliver of it need not hold a real state.
                let middle = Some(lo / 2.0 + hi / 2.0)
                    .filter(|middle| lo.next_up() < *middle && *middle < hi.next_down())?;
                for half in [(lo, middle), (middle, hi)] {
                    queue.push_back((
                        [&extents[..axis], &[half], &extents[axis + 1..]].concat(),
                        depth + 1,
                    ));
                }
            }
        }
    }
    None
}

/// The tightest doubles around `bounds`.
pub fn outward(bounds: &Bounds) -> (f64, f64) {
    let Interval { lo, hi } = Interval::around(bounds);
    (lo, hi)
}

/// Intervals say nothing about the points where a term has no value, so there must be none.
pub fn check_defined(model: &Model, cond: &Cond) -> Result<(), Diagnostic> {
    let mut sides = Vec::new();
    cond.each_comparison(&mut |left, right| sides.extend([left, right]));
    let domain = |var| model.bounds(var).expect("a state is bounded");
    sides
        .into_iter()
        .try_for_each(|side| enclosure::check_defined(side, &domain))
        .map_err(|undefined| undefined.diagnostic(model))
}

/// The states that a condition names.
pub fn named_axes(cond: &Cond) -> Vec<usize> {
    cond.vars()
        .into_iter()
        .filter_map(|var| {
            if let Var::State(axis) = var {
                Some(axis)
            } else {
                None
            }
        })
        .collect()
}

/// The values that the codes `first..=last` stand for: several intervals if they cross a seam.
fn intervals(state: &Variable, (first, last): (i64, i64)) -> Vec<(f64, f64)> {
    let (lo, hi) = (state.cell(first as u32).lo, state.cell(last as u32).hi);
    let Some(real) = state.real() else {
        return vec![outward(&Bounds::new(lo, hi))];
    };
    let turns: &[i32] = if real.wrap && !real.noise.is_zero() {
        &[0, -1, 1]
    } else {
        &[0]
    };
    let part = |&turn: &i32| {
        let shift = real.range.width() * Rat::from(turn);
        let part = Bounds::new(
            (&lo - &real.noise + &shift).max(real.range.lo.clone()),
            (&hi + &real.noise + &shift).min(real.range.hi.clone()),
        );
        (part.lo < real.range.hi && part.lo <= part.hi).then(|| outward(&part))
    };
    turns.iter().filter_map(part).collect()
}

/// The cells that may touch the condition, or those that certainly do.
pub fn touching(model: &Model, grid: &Grid, cond: &Cond, rounding: Rounding) -> BitSet {
    let named = named_axes(cond);
    let reals: Vec<usize> = named
        .iter()
        .copied()
        .filter(|&axis| model.states[axis].real().is_some())
        .collect();
    let whole: Vec<(i64, i64)> = grid
        .sizes()
        .iter()
        .map(|&size| (0, size as i64 - 1))
        .collect();
    let values: Vec<_> = model
        .states
        .iter()
        .zip(&whole)
        .map(|(state, &range)| intervals(state, range))
        .collect();
    let (mut cells, mut todo) = (BitSet::empty(grid.count()), vec![(whole, values)]);
    while let Some((ranges, values)) = todo.pop() {
        let boxes = values.iter().fold(vec![Extents::new()], |boxes, parts| {
            boxes
                .iter()
                .flat_map(|start| {
                    parts
                        .iter()
                        .map(|part| [start.as_slice(), &[*part]].concat())
                })
                .collect()
        });
        let widest = named
            .iter()
            .copied()
            .filter(|&axis| ranges[axis].0 < ranges[axis].1)
            .max_by_key(|&axis| ranges[axis].1 - ranges[axis].0);
        let touches = match widest {
            None => boxes.into_iter().any(|extents| {
                search(cond, extents, &reals, BOXES_FOR_EACH_CELL)
                    .unwrap_or(rounding == Rounding::Outward)
            }),
            Some(axis) => {
                let answer = boxes
                    .iter()
                    .map(|extents| decide(cond, extents))
                    .reduce(|a, b| a.filter(|_| a == b))
                    .flatten();
                let (first, last) = ranges[axis];
                for half in [(first, (first + last) / 2), ((first + last) / 2 + 1, last)]
                    .into_iter()
                    .filter(|_| answer.is_none())
                {
                    let mut part = (ranges.clone(), values.clone());
                    (part.0[axis], part.1[axis]) = (half, intervals(&model.states[axis], half));
                    todo.push(part);
                }
                answer == Some(true)
            }
        };
        if touches {
            paint(
                &Lattice {
                    ranges,
                    rows: Vec::new(),
                },
                grid,
                &mut cells,
            );
        }
    }
    cells
}
