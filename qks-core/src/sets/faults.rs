//! Mistakes in how a set lies against the states' ranges.

use super::linear::cases;
use super::probe::is_empty;
use super::subdivision::named_axes;
use crate::describe::{quantity, range};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Model, Real, StateSet};
use crate::number::{Rat, show, to_f64};
use crate::plant::{Case, lower_condition};
use crate::polyhedra::{Dim, Linear, Simplex};

/// The convex parts of a piecewise linear condition, regardless of the ranges.
pub fn unbounded_cases(model: &Model, cond: &Cond) -> Result<Option<Vec<Case>>, Diagnostic> {
    lower_condition(model, cond)?
        .map(|relation| cases(&relation, Simplex::default()))
        .transpose()
}

/// The finite ends of a part along an axis that lie beyond its range, in the state's units.
pub fn ends_beyond(case: &Case, axis: usize, real: &Real) -> Vec<Rat> {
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

/// The range of each state that `cond` names.
pub fn ranges(model: &Model, cond: &Cond) -> String {
    let states = named_axes(cond).into_iter().map(|axis| &model.states[axis]);
    let ranges: Vec<_> = states
        .map(|state| format!("`{}` in {}", state.name, range(state)))
        .collect();
    ranges.join(" and ")
}

/// A condition sees an angle's wrapped value, so a bound beyond the wrap point would lose a side.
pub fn check_wrap_points(model: &Model, set: &StateSet) -> Result<(), Diagnostic> {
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
            return Err(Diagnostic::new(format!("the bound {} lies beyond the wrap point of `{name}`, which wraps at the ends of {}", quantity(state, &bound), range(state)))
                .at(span)
                .help(format!("a condition sees the wrapped value, so write both sides of the wrap point: `{name} >= {above} || {name} <= {below}`")));
        }
    }
    Ok(())
}

/// An empty initial set would be covered by any controller, and an empty goal by none.
pub fn check_occupied(model: &Model, key: &str, set: &StateSet) -> Result<(), Diagnostic> {
    if !is_empty(model, &set.cond)? {
        return Ok(());
    }
    let within = format!(
        "no state with {} satisfies it: move the set or widen the range",
        ranges(model, &set.cond)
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
