//! Values, ranges and cells in the user's own names and units.

use crate::model::{Kind, Model, Variable};
use crate::number::{Bounds, Rat, show, to_f64};

fn with_unit(state: &Variable, text: String) -> String {
    match state.real() {
        Some(real) if !real.unit.is_empty() => {
            format!("{text} {}", real.unit.replace(char::is_control, " "))
        }
        _ => text,
    }
}

/// As in `[0, 0.5] A`.
pub fn interval(state: &Variable, bounds: &Bounds) -> String {
    with_unit(
        state,
        format!(
            "[{}, {}]",
            show(to_f64(&bounds.lo)),
            show(to_f64(&bounds.hi))
        ),
    )
}

/// As in `4.5 A`.
pub fn quantity(state: &Variable, value: &Rat) -> String {
    with_unit(state, show(to_f64(value)))
}

/// As in `[-4, 4] A`.
pub fn range(state: &Variable) -> String {
    interval(state, &state.bounds())
}

/// The box from one cell to another, as in `i in [0, 0.5] A, on = true`.
pub fn cells(model: &Model, first: &[u32], last: &[u32]) -> String {
    let axis = |(state, (&first, &last)): (&Variable, (&u32, &u32))| match state.kind {
        Kind::Bool if first == last => format!("{} = {}", state.name, first == 1),
        Kind::Bool => format!("{} either way", state.name),
        Kind::Int { .. } if first == last => format!("{} = {}", state.name, state.cell(first).lo),
        _ => format!(
            "{} in {}",
            state.name,
            interval(
                state,
                &Bounds::new(state.cell(first).lo, state.cell(last).hi)
            )
        ),
    };
    model
        .states
        .iter()
        .zip(first.iter().zip(last))
        .map(axis)
        .collect::<Vec<_>>()
        .join(", ")
}
