//! The warning for a disturbance that the constraints narrow.

use crate::engine::{attempt, model};
use crate::support::model_text;

fn warns(text: &str) -> bool {
    let warnings = attempt(text, Some(4)).unwrap().synthesis.outcome.warnings;
    warnings
        .iter()
        .any(|warning| warning.contains("disturbance"))
}

#[test]
fn only_a_disturbance_that_loses_values_gets_a_warning() {
    let head = "period = 0.1\nstate.x = { range = [-1, 1] }\ninput.u = 'bool'\n\
        aux = { d = { range = [-0.1, 0.1] }, i = { range = [-5, 5] }, v = 'real' }";
    for (constraints, is_narrowed) in [
        (&["x' = x/2 + d", "x' <= 0.55"][..], true),
        (&["x' = x/2 + d", "u -> d >= 0"], true),
        (&["v = x/2 + d", "x' = v", "v >= -0.55"], true),
        (&["der(x) = d - x", "d <= 0.05"], true),
        (&["x' = x/2 + d"], false),
        (&["x' = x/2 + d", "x' <= 0.7"], false),
        (&["x' = x/2 + d", "u -> x <= 0.5"], false),
        (&["i = x + d", "x' = i/2"], false),
        (&["x > 0 -> i = x", "x <= 0 -> i = 0", "x' = i + d"], false),
        (&["d > 0 -> x' = d", "d <= 0 -> x' = x/2"], false),
    ] {
        let text = model(head, constraints, "objective = 'safe', initial = 'x = 0'");
        assert_eq!(warns(&text), is_narrowed, "{constraints:?}");
    }
}

#[test]
fn so_does_an_integer_and_one_that_inequalities_bound() {
    let head = "state.x = { range = [-1, 1] }\ninput.u = 'bool'\n\
        aux = { n = { int = [-1, 1] }, q = 'bool', d = 'real' }";
    for (constraints, is_narrowed) in [
        (&["x' = x/2 + n/10", "x' <= 0.55"][..], true),
        (&["x' = x/2 + q/10", "x' <= 0.55"], true),
        (&["x' = x/2 + n/10", "u -> n >= 0"], true),
        (&["x' = x/2 + d", "abs(d) <= 0.1", "x' <= 0.55"], true),
        (
            &["x' = x/2 + d", "d >= -0.1", "d <= 0.1", "u -> d <= 0"],
            true,
        ),
        (&["x' = x/2 + n/10", "x' <= 0.7"], false),
        (&["x' = x/2 + d", "abs(d) <= 0.1", "x' <= 0.7"], false),
        (&["q = (x > 0)", "x' = x/2 + q/10"], false),
        (&["n <= x < n + 1", "x' = n/2"], false),
    ] {
        let text = model(head, constraints, "objective = 'safe', initial = 'x = 0'");
        assert_eq!(warns(&text), is_narrowed, "{constraints:?}");
    }
}

#[test]
fn the_currents_of_a_circuit_are_no_disturbances() {
    assert!(!warns(&model_text("buck")) && !warns(&model_text("buck3")));
}
