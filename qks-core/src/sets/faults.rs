//! Mistakes in how a set lies against the states' ranges.

use super::linear::cases;
use super::subdivision::{Extents, decide, named_axes, outward, search};
use super::{Sets, parts, signed};
use crate::abstraction::lattice::Rounding;
use crate::describe::{quantity, range};
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::model::{Comparison, Cond, Model, Real, StateSet};
use crate::number::{Rat, show, to_f64};
use crate::plant::{Case, lower_condition};
use crate::polyhedra::{Dim, Linear, Simplex};

/// How many boxes may be tried to find a point of a smooth set.
const BOXES: usize = 4096;

/// The convex parts of a piecewise linear condition, regardless of the ranges.
fn unbounded_cases(model: &Model, cond: &Cond) -> Result<Option<Vec<Case>>, Diagnostic> {
    lower_condition(model, cond)?
        .map(|relation| cases(&relation, Simplex::default()))
        .transpose()
}

/// The finite ends of a part along an axis that lie beyond its range, in the state's units.
fn ends_beyond(case: &Case, axis: usize, real: &Real) -> Vec<Rat> {
    let form = Linear::dim(axis as Dim);
    let ends = [
        case.simplex
            .supremum(&form)
            .filter(|end| *end > Rat::from(real.cells)),
        case.simplex.infimum(&form).filter(|end| *end < Rat::ZERO),
    ];
    ends.into_iter()
        .flatten()
        .map(|end| &real.range.lo + end * real.step())
        .collect()
}

/// A condition sees an angle's wrapped value, so a bound beyond the seam would silently lose a side.
pub fn check_seams(model: &Model, set: &StateSet) -> Result<(), Diagnostic> {
    let mut edges = Vec::new();
    set.cond.each_comparison(&mut |left, right| {
        edges.push((
            Cond::Compare(left.clone(), Comparison::Equal, right.clone()),
            left.span,
        ))
    });
    for (edge, span) in edges {
        let [axis] = named_axes(&edge)[..] else {
            continue;
        };
        let state = &model.states[axis];
        let Some(real) = state.real().filter(|real| real.wrap) else {
            continue;
        };
        let beyond = unbounded_cases(model, &edge)?
            .iter()
            .flatten()
            .find_map(|case| ends_beyond(case, axis, real).pop());
        if let Some(bound) = beyond {
            let past = if bound > real.range.hi {
                &bound - &real.range.hi
            } else {
                &real.range.lo - &bound
            };
            let (above, below) = (
                show(to_f64(&(&real.range.hi - &past))),
                show(to_f64(&(&real.range.lo + &past))),
            );
            let name = &state.name;
            return Err(Diagnostic::new(format!("the bound {} lies beyond the seam of `{name}`, which wraps at the ends of {}", quantity(state, &bound), range(state)))
                .at(span)
                .help(format!("a condition sees the wrapped value, so write both sides of the seam: `{name} >= {above} || {name} <= {below}`")));
        }
    }
    Ok(())
}

/// An empty initial set would be covered by any controller, and an empty goal by none.
pub fn check_occupied(model: &Model, key: &str, set: &StateSet) -> Result<(), Diagnostic> {
    // Whether a set touches any cell does not depend on how the reals are cut.
    let mut coarse = model.clone();
    for state in &mut coarse.states {
        if let crate::model::Kind::Real(real) = &mut state.kind {
            real.cells = real.cells.min(4);
        }
    }
    if !(Sets {
        model: &coarse,
        grid: &Grid::new(&coarse.states),
    })
    .cells(set, true, Rounding::Outward)?
    .is_empty()
    {
        return Ok(());
    }
    let ranges: Vec<String> = named_axes(&set.cond)
        .iter()
        .map(|&axis| {
            format!(
                "`{}` in {}",
                model.states[axis].name,
                range(&model.states[axis])
            )
        })
        .collect();
    let within = format!(
        "no state with {} satisfies it: move the set or widen the range",
        ranges.join(" and ")
    );
    Err(match unbounded_cases(model, &set.cond)? {
        Some(cases) if cases.is_empty() => {
            Diagnostic::new(format!("the {key} set is empty: no state satisfies it"))
                .help("look for bounds that are reversed, or an `&&` that should be `||`")
        }
        Some(_)
            if named_axes(&set.cond)
                .iter()
                .all(|&axis| model.states[axis].real().is_some()) =>
        {
            Diagnostic::new(format!("the {key} set is wholly out of range")).help(within)
        }
        _ => Diagnostic::new(format!("the {key} set is empty or wholly out of range")).help(within),
    })
}

/// Says where the initial set is bounded beyond a range. A side that it leaves open simply ends
/// with the range.
pub fn initial_beyond_range(model: &Model) -> Option<String> {
    let reals = || {
        model.states.iter().enumerate().filter_map(|(axis, state)| {
            Some((axis, state, state.real().filter(|real| !real.wrap)?))
        })
    };
    parts(&model.spec.initial.cond, true, false).into_iter().find_map(|(part, holds)| {
        let cond = signed(part, holds);
        let cases = unbounded_cases(model, &cond).ok()?;
        reals().find_map(|(axis, state, real)| {
            let place = match &cases {
                Some(cases) => format!("to {}", quantity(state, &cases.iter().find_map(|case| ends_beyond(case, axis, real).pop())?)),
                None => format!("past {}", quantity(state, smooth_end_beyond(model, &cond, axis, real)?)),
            };
            Some(format!("the initial set is partly out of range: it takes `{}` {place}, but its range is {}", state.name, range(state)))
        })
    })
}

/// An end of the range just beyond which the set has a point, while far beyond it has none.
fn smooth_end_beyond<'a>(
    model: &Model,
    cond: &Cond,
    axis: usize,
    real: &'a Real,
) -> Option<&'a Rat> {
    let others: Vec<usize> = named_axes(cond)
        .into_iter()
        .filter(|&other| other != axis)
        .collect();
    let (width, endless) = (
        to_f64(&real.range.width()),
        (f64::NEG_INFINITY, f64::INFINITY),
    );
    [(&real.range.hi, 1.0), (&real.range.lo, -1.0)]
        .into_iter()
        .find_map(|(end, sign)| {
            let (close, distant) = (
                to_f64(end) + sign * width / 65536.0,
                to_f64(end) + sign * width * 1e6,
            );
            let (mut near, mut far): (Extents, Extents) = model
                .states
                .iter()
                .map(|state| (outward(&state.bounds()), endless))
                .unzip();
            near[axis] = (close, close);
            far[axis] = if sign > 0.0 {
                (distant, endless.1)
            } else {
                (endless.0, distant)
            };
            (decide(cond, &far) == Some(false) && search(cond, near, &others, BOXES) == Some(true))
                .then_some(end)
        })
}
