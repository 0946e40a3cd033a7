//! Sets that are legal, but ask for nothing, which is seldom what was meant.

use super::probe::is_empty;
use crate::error::Diagnostic;
use crate::model::{Cond, Model, StateSet};

const UNION: &str =
    "a list means any of its conditions: to ask for all of them, join them with `&&`";

/// A warning for each such set. One that cannot be examined has its error elsewhere.
pub fn warnings(model: &Model) -> Vec<Diagnostic> {
    let is_never = |set: &StateSet, holds| is_empty(model, &set.cond.signed(holds)) == Ok(true);
    let is_list = |set: &StateSet| {
        model.source.slice(set.span).starts_with('[') && matches!(set.cond, Cond::Any(_))
    };
    let (spec, mut warnings) = (&model.spec, Vec::new());
    let mut warn = |set: &StateSet, message, help| {
        warnings.push(Diagnostic::new(message).at(set.span).help(help))
    };

    if is_list(&spec.initial) && is_never(&spec.initial, false) {
        warn(
            &spec.initial,
            "the list in `initial` holds every state",
            UNION,
        );
    }
    if let Some(goal) = spec.goal.as_ref().filter(|goal| is_never(goal, false)) {
        let help = if is_list(goal) {
            UNION
        } else {
            "look for a bound beyond the range, or an `||` that should be `&&`; \
             to ask only that the plant stays in range, write `objective = \"safe\"`"
        };
        warn(
            goal,
            "`goal` holds every state, so there is nowhere to steer",
            help,
        );
    }
    if let Some(avoid) = spec.avoid.as_ref().filter(|avoid| is_never(avoid, true)) {
        warn(
            avoid,
            "`avoid` holds no state in range, so it avoids nothing",
            "look for an `&&` that should be `||`; the plant is kept within its ranges without it",
        );
    }
    warnings
}
