//! Conditions with smooth terms, decided on ever smaller boxes by interval arithmetic.

use std::collections::VecDeque;

use crate::abstraction::lattice::{Lattice, Rounding, paint};
use crate::bitset::BitSet;
use crate::enclosure::{self, Interval, Notes, Operand, Predicate};
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::limits::BOXES_FOR_EACH_CELL;
use crate::model::{Cond, Model, Var, Variable};
use crate::number::{Bounds, Int, Rat};
use crate::periodic::shifts;

/// For each state, an interval in its own units.
pub type Extents = Vec<Interval>;

/// A condition on the state, to be decided on [`Extents`].
pub fn predicate(cond: &Cond) -> Predicate {
    Predicate::new((cond, true), &|var| match var {
        Var::State(axis) => Operand::Axis(axis),
        _ => Operand::Fixed(Interval::WHOLE),
    })
}

/// Whether the condition holds anywhere in the box, if bisecting `axes` shows it within `budget` boxes.
pub fn search(cond: &Predicate, whole: Extents, axes: &[usize], budget: usize) -> Option<bool> {
    let (mut queue, notes) = (VecDeque::from([(whole, 0)]), &mut Notes::default());
    for _ in 0..budget {
        let Some((extents, depth)) = queue.pop_front() else {
            return Some(false);
        };
        match cond.decide(&extents, notes) {
            Some(true) => return Some(true),
            Some(false) => {}
            None => {
                let axis = *axes.get(depth % axes.len().max(1))?;
                let Interval { lo, hi } = extents[axis];
                // The box was rounded outward, so a sliver of it need not hold a real state.
                let has_room =
                    |[low, _]: &[Interval; 2]| lo.next_up() < low.hi && low.hi < hi.next_down();
                for half in extents[axis].halves().filter(has_room)? {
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

/// The values that the codes `first..=last` stand for: several intervals if noise carries them
/// across the wrap point.
fn intervals(state: &Variable, (first, last): (i64, i64)) -> Vec<Interval> {
    let Some(real) = state.real() else {
        let (lo, hi) = (state.cell(first as u32).lo, state.cell(last as u32).hi);
        return vec![Interval::around(&Bounds::new(lo, hi))];
    };
    let noise = real.noise_in_cells();
    let whole = Bounds::new(Rat::from(first) - &noise, Rat::from(last + 1) + &noise);
    let part = |shift: Int| {
        let end = |end: &Rat| {
            &real.range.lo + (end - &shift).clamp(Rat::ZERO, real.cells.into()) * real.step()
        };
        Interval::around(&Bounds::new(end(&whole.lo), end(&whole.hi)))
    };
    match real.wrap && !noise.is_zero() {
        true => shifts(&whole, real.cells).map(part).collect(),
        false => vec![part(Int::ZERO)],
    }
}

/// The cells that may touch the condition, or those that certainly do.
pub fn touching(model: &Model, grid: &Grid, cond: &Cond, rounding: Rounding) -> BitSet {
    let (named, cond) = (named_axes(cond), &predicate(cond));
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
                    .map(|extents| cond.decide(extents, &mut Notes::default()))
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
