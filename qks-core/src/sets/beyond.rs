//! Initial states beyond a range, which no controller can accept. A side that the set leaves open
//! simply ends with the range.

use super::faults::{ends_beyond, ranges, unbounded_cases};
use super::parts;
use super::probe::Probe;
use super::subdivision::{Extents, named_axes, predicate, search};
use crate::describe::{quantity, range};
use crate::enclosure::{Interval, Notes};
use crate::limits::BOXES_FOR_A_POINT;
use crate::model::{Comparison, Cond, Expr, Kind, Model, Real, Var, Variable};
use crate::number::{Bounds, Rat, to_f64};
use crate::polyhedra::{Dim, Linear};

/// This many widths of a range away, a set counts as endless.
const FAR: f64 = 1e6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Upper,
    Lower,
}

/// Says where the initial set reaches beyond a range.
pub fn initial_beyond_range(model: &Model) -> Option<String> {
    let (initial, relaxed) = (&model.spec.initial.cond, relaxed(model));
    let mut parts = parts(initial, true, false).into_iter();
    let place = parts
        .find_map(|part| bounded_beyond(model, &relaxed, &part))
        .or_else(|| {
            let part = alternative_outside(&relaxed, initial)?;
            Some(format!(
                "one of its alternatives holds no state with {}",
                ranges(model, part)
            ))
        })?;
    Some(format!("the initial set is partly out of range: {place}"))
}

/// The model with its integers as reals, since a condition on an integer is otherwise cut to the
/// range. Nothing wraps, so that each range holds both of its ends.
fn relaxed(model: &Model) -> Model {
    let mut relaxed = model.clone();
    for state in &mut relaxed.states {
        let (Bounds { lo, hi }, cells) = (state.bounds(), state.proof_cells());
        if state.kind != Kind::Bool {
            // An integer may have one value, where a real needs a width.
            let hi = if lo == hi {
                hi + Rat::ONE / Rat::from(2)
            } else {
                hi
            };
            state.kind = Kind::Real(Real {
                range: Bounds::new(lo, hi),
                cells,
                proof_cells: None,
                unit: String::new(),
                wrap: false,
                noise: Rat::ZERO,
            });
        }
    }
    relaxed
}

/// The first state that `cond` takes beyond its range, though not endlessly far.
fn bounded_beyond(model: &Model, relaxed: &Model, cond: &Cond) -> Option<String> {
    let cases = unbounded_cases(model, cond).ok()?;
    named_axes(cond).into_iter().find_map(|axis| {
        let state = &model.states[axis];
        let place = match (&state.kind, &cases) {
            (Kind::Bool | Kind::Real(Real { wrap: true, .. }), _) => return None,
            (Kind::Real(real), Some(cases)) => {
                let end = cases
                    .iter()
                    .find_map(|case| ends_beyond(case, axis, real).pop())?;
                format!("to {}", quantity(state, &end))
            }
            _ => {
                let end = [End::Upper, End::Lower].into_iter().find(|&end| {
                    let exactly = || integers_beyond(relaxed, cond, axis, state, end);
                    (state.real().is_none().then(exactly).flatten())
                        .unwrap_or_else(|| points_beyond(model, cond, axis, end))
                })?;
                format!("past {}", quantity(state, &end.of(state)))
            }
        };
        Some(format!(
            "it takes `{}` {place}, but its range is {}",
            state.name,
            range(state)
        ))
    })
}

impl End {
    fn of(self, state: &Variable) -> Rat {
        match self {
            Self::Upper => state.bounds().hi,
            Self::Lower => state.bounds().lo,
        }
    }

    fn outward(self) -> i8 {
        match self {
            Self::Upper => 1,
            Self::Lower => -1,
        }
    }
}

/// Whether the set goes on to the next integer or further, and then stops. `None` unless it is
/// piecewise linear.
fn integers_beyond(
    relaxed: &Model,
    cond: &Cond,
    axis: usize,
    state: &Variable,
    end: End,
) -> Option<bool> {
    let outward = Rat::from(end.outward());
    let (value, next) = (
        Expr::var(Var::State(axis)),
        Expr::number(end.of(state) + &outward),
    );
    let outside = match end {
        End::Upper => Cond::Compare(next, Comparison::LessOrEqual, value),
        End::Lower => Cond::Compare(value, Comparison::LessOrEqual, next),
    };
    let cases = unbounded_cases(relaxed, &Cond::All(vec![cond.clone(), outside])).ok()??;
    let distance = &Linear::dim(axis as Dim) * &outward;
    Some(
        !cases.is_empty()
            && cases
                .iter()
                .all(|case| case.simplex.supremum(&distance).is_some()),
    )
}

/// Whether the set has a point just beyond this end, while far beyond it has none.
fn points_beyond(model: &Model, cond: &Cond, axis: usize, end: End) -> bool {
    let state = &model.states[axis];
    let (edge, sign) = (to_f64(&end.of(state)), f64::from(end.outward()));
    let (step, width) = match state.real().map(|real| to_f64(&real.range.width())) {
        Some(width) => (width / 65536.0, width),
        None => (1.0, f64::from(state.codes())),
    };
    let (close, distant) = (edge + sign * step, edge + sign * width * FAR);
    let mut near: Extents = model
        .states
        .iter()
        .map(|state| Interval::around(&state.bounds()))
        .collect();
    let mut far = vec![Interval::WHOLE; near.len()];
    near[axis] = Interval::point(close);
    match end {
        End::Upper => far[axis].lo = distant,
        End::Lower => far[axis].hi = distant,
    }
    let mut others = named_axes(cond);
    others.retain(|&other| other != axis);
    let cond = &predicate(cond);
    cond.decide(&far, &mut Notes::default()) == Some(false)
        && search(cond, near, &others, BOXES_FOR_A_POINT) == Some(true)
}

/// An entry of a list, or a side of an `||`, whose states are all out of range. What a negation
/// leaves over, as `n != 0` does below zero, is an open side and was not asked for.
fn alternative_outside<'a>(relaxed: &Model, initial: &'a Cond) -> Option<&'a Cond> {
    let (mut alternatives, mut todo) = (Vec::new(), vec![initial]);
    while let Some(cond) = todo.pop() {
        if let Cond::Any(parts) = cond {
            alternatives.extend(parts);
        }
        if let Cond::All(parts) | Cond::Any(parts) = cond {
            todo.extend(parts);
        }
    }
    let probe = alternatives
        .first()
        .and_then(|_| Probe::new(relaxed, initial).ok())?;
    let is_outside = |part: &&Cond| probe.is_empty(part) == Ok(true) && has_points(relaxed, part);
    alternatives.into_iter().find(is_outside)
}

/// Whether `cond` may hold anywhere, regardless of the ranges.
fn has_points(model: &Model, cond: &Cond) -> bool {
    if let Ok(Some(cases)) = unbounded_cases(model, cond) {
        return !cases.is_empty();
    }
    let widened = |state: &Variable| {
        let Interval { lo, hi } = Interval::around(&state.bounds());
        Interval::new(lo - (hi - lo) * FAR, hi + (hi - lo) * FAR)
    };
    search(
        &predicate(cond),
        model.states.iter().map(widened).collect(),
        &named_axes(cond),
        BOXES_FOR_A_POINT,
    ) != Some(false)
}
