//! A step must exist for every value of an uncertain coefficient, and not only at its ends.

use crate::engine::{model, solve};

const HEAD: &str = "params = { a = [0.5, 1.5], b = [1, 3] }\nstate.x = { range = [-1, 1], cells = 8 }\n\
    aux = { y = 'real', z = 'real', q = 'bool' }";

/// How many of the eight cells have a step that stays in range.
fn admissible(constraints: &[&str]) -> u64 {
    let text = model(HEAD, constraints, "objective = 'safe', initial = 'x = 0'");
    solve(&text).synthesis.outcome.summary.admissible_pairs
}

#[test]
fn a_value_inside_the_interval_may_leave_no_step() {
    let clamped = "x' = max(-0.5, min(0.5, y))";
    for constraints in [
        &["a*y = y + 1", clamped][..],
        &["a*y = y + x + 2", clamped],
        &["a*y = z + 1", "z = y", clamped],
        &["(a - 1)*y = 1", clamped],
        &["a*y + b*z = 1", "y + 2*z = 2", clamped],
        &["b*y = 3", "y <= 1.2 || y >= 2.8", clamped],
        &["b*x' = 0.6", "abs(x' - 0.4) >= 0.1"],
        &["atan2(x', -1) = 0"],
        &["b*q = 3 || b*q = 1", "x' = 0"],
    ] {
        assert_eq!(admissible(constraints), 0, "{constraints:?}");
    }
}

#[test]
fn a_step_that_exists_throughout_is_proved() {
    for constraints in [
        &["b*y = x", "x' = y/2"][..],
        &["(1 + a)*x' = x"],
        &["a*y + 2*y = x", "x' = max(-0.5, min(0.5, y))"],
        &["a*x' + x'^3/8 = x/4"],
        // The sign of `z`, and the mode, change with the coefficients.
        &["b*y = x", "a*z = y - 0.4", "x' = z/4"],
        &[
            "x + 0.2 = y + 0.5*z",
            "q -> z = 1/b && y >= 0",
            "!q -> z = 1/b + b*y && y <= 0",
            "x' = y/4",
        ],
    ] {
        assert_eq!(admissible(constraints), 8, "{constraints:?}");
    }
}

#[test]
fn only_the_states_without_a_step_are_blocked() {
    // With b = 1, `y` passes 0.6 in the two highest cells.
    assert_eq!(admissible(&["b*y = x", "y <= 0.6", "x' = y/2"]), 6);
}
