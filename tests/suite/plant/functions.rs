//! `sign` and the other functions, in steps.

use crate::engine::{holds_every_step, model, solve, within};

const HEAD: &str = "params.c = [0.1, 0.2]\nstate.x = { range = [-1, 1], cells = 40 }\n\
    state.y = { range = [-1, 1], cells = 20 }";
const SAFE: &str = "objective = 'safe', initial = 'x = 0'";

type Step = fn(f64, f64, f64) -> f64;

#[test]
fn each_function_holds_its_true_value() {
    let steps: [(&str, Step); 8] = [
        ("x/2 - c*sign(y)", |x, y, c| x / 2.0 - c * y.signum()),
        ("sign(x - y)*x^2/2", |x, y, _| {
            (x - y).signum() * x * x / 2.0
        }),
        ("sin(x + sign(y))/2", |x, y, _| (x + y.signum()).sin() / 2.0),
        ("clamp(2*x + y, -0.52, 0.71)", |x, y, _| {
            (2.0 * x + y).clamp(-0.52, 0.71)
        }),
        ("(asin(x) + acos(y))/5", |x, y, _| {
            (x.asin() + y.acos()) / 5.0
        }),
        ("atan2(y, x)/4", |x, y, _| y.atan2(x) / 4.0),
        ("(sinh(x) + cosh(y))/3", |x, y, _| {
            (x.sinh() + y.cosh()) / 3.0
        }),
        ("hypot(x, y)/2", |x, y, _| x.hypot(y) / 2.0),
    ];
    for (text, step) in steps {
        let constraints = [&format!("x' = {text}"), "y' = 0.01"];
        let (admissible, successors) =
            holds_every_step(&model(HEAD, &constraints, SAFE), &|s, _, rng| {
                vec![step(s[0], s[1], within(rng, 0.1, 0.2)), 0.01]
            });
        assert!(
            admissible > 0.99 && successors < 6.0,
            "{text}: {admissible}, {successors}"
        );
    }
}

#[test]
fn the_sign_of_zero_is_zero() {
    let summary = |constraint: &str| {
        solve(&model(HEAD, &[constraint, "y' = y"], SAFE))
            .synthesis
            .outcome
            .summary
    };
    assert_eq!(
        summary("x' = 0.51*sign(x)"),
        summary("(x > 0 -> x' = 0.51) && (x < 0 -> x' = -0.51) && (x = 0 -> x' = 0)")
    );
}
