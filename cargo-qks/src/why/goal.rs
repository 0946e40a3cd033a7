//! A wider goal.

use qks_core::internals::{Model, Variable};

use super::change::{Change, How};
use crate::simulator::{Axis, Set};
use crate::words;

/// How many times as wide as the goal the boxes around it are.
const FACTORS: [(f64, &str); 2] = [(2.0, "twice"), (8.0, "eight times")];

pub fn wider(model: &Model) -> Vec<Change> {
    let Some(goal) = &model.spec.goal else {
        return Vec::new();
    };
    let mut changes = Vec::from_iter(model.spec.is_goal_exact().then(|| {
        let edit = |model: &mut Model| model.spec.exact_goal = None;
        Change::edit(
            "a goal that is met to within a cell",
            "remove `exact_goal`",
            edit,
        )
    }));
    let axes: Vec<Axis> = model.states.iter().map(Axis::new).collect();
    let extent = Set::new(goal, axes.len()).extent(&axes);
    for (factor, times) in FACTORS {
        let sides = || model.states.iter().zip(&axes).zip(&extent);
        let has_room = sides().any(|((_, axis), &[lo, hi])| axis.is_real && hi - lo < axis.width());
        let sides = sides().filter_map(|((state, axis), &ends)| side(state, axis, ends, factor));
        let sides: Vec<String> = sides.collect();
        // A goal of all states would teach nothing that `safe` does not.
        changes.extend((has_room && !sides.is_empty()).then(|| Change {
            title: format!("a goal {times} as wide"),
            how: How::Goal(sides.join(" && ")),
        }));
    }
    changes
}

/// The condition on one state, unless all of its values meet it. Only a real's is widened.
fn side(state: &Variable, axis: &Axis, [lo, hi]: [f64; 2], factor: f64) -> Option<String> {
    let [lo, hi] = if axis.is_real {
        // A goal is at least as wide as a cell, in effect.
        let width = (hi - lo).max(axis.width() / f64::from(state.proof_cells()));
        let margin = width * (factor - 1.0) / 2.0;
        // The ends of the extent lie a little outside the goal, which must not cost a digit.
        words::short_ends([lo - 0.99 * margin, hi + 0.99 * margin], width)
    } else {
        [lo.ceil(), hi.floor()]
    };
    let ([least, most], name) = (axis.range, &state.name);
    if axis.wraps && (lo < least || hi > most) {
        let ends = [lo, hi].map(|end| axis.wrapped(end));
        let [from, to] = words::short_ends(ends, hi - lo).map(words::exact);
        return (hi - lo < axis.width()).then(|| format!("({name} >= {from} || {name} <= {to})"));
    }
    let [from, to] = [lo, hi].map(words::exact);
    match (lo > least, hi < most) {
        _ if lo == hi && least < most => Some(format!("{name} = {from}")),
        (true, true) => Some(format!("{from} <= {name} <= {to}")),
        (true, false) => Some(format!("{name} >= {from}")),
        (false, true) => Some(format!("{name} <= {to}")),
        (false, false) => None,
    }
}
