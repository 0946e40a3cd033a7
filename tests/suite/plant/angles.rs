//! The next value of an angle is given before it is wrapped, and read after.

use crate::engine::{holds_every_step, model, refuses, solve, within};

const HEAD: &str = "period = 1\nstate.t = { range = [0, 1], cells = 20, wrap = true }\n\
    state.y = { range = [-2, 2], cells = 40 }\nstate.low = 'bool'\ninput.u = 'bool'\n\
    aux = { a = 'real', q = 'bool', d = { range = [0.3, 0.3001] } }";
const SAFE: &str = "objective = 'safe', initial = '!low'";

/// Each form turns `t` by about 0.3, and all pairs stay admissible.
#[track_caller]
fn reads(constraints: &[&str], y: impl Fn(f64) -> f64) {
    let step = |state: &[f64], _: &[f64], _: &mut fastrand::Rng| {
        let t = (state[0] + 0.3) % 1.0;
        vec![t, y(t), f64::from(t < 0.22)]
    };
    let (admissible, successors) = holds_every_step(&model(HEAD, constraints, SAFE), &step);
    assert!(
        admissible == 1.0 && successors < 6.0,
        "{admissible}, {successors}: {constraints:?}"
    );
}

#[test]
fn a_test_reads_it_wrapped() {
    for test in [
        "low' = (t' < 0.22)",
        "(t' < 0.22 -> low') && (t' >= 0.22 -> !low')",
        "(t' >= 0.22 || low') && (t' < 0.22 || !low')",
        "(low' -> t' < 0.22) && (!low' -> t' >= 0.22)",
        "a = t' && low' = (a < 0.22)",
        "2*a <= t' && 2*a >= t' && low' = (a < 0.11)",
    ] {
        reads(&["t' = t + 0.3", test, "y' = 0.01"], |_| 0.01);
    }
}

#[test]
fn another_step_reads_it_wrapped_however_it_is_given() {
    for turn in [
        "t' = t + 0.3",
        "t' - t = d",
        "der(t) = 0.3",
        "t + 0.29 <= t' <= t + 0.31",
        "(u -> t' = t + 0.3) && (!u -> t' = t - 0.7)",
    ] {
        reads(&[turn, "low' = (t' < 0.22)", "y' = t'"], |t| t);
    }
    reads(
        &["t' = t + 0.3", "low' = (t' < 0.22)", "2*y' - t'^2 = 0.01"],
        |t| (t * t + 0.01) / 2.0,
    );
    reads(
        &["a = t + 0.3", "t' = a", "low' = (t' < 0.22)", "y' = t' - 1"],
        |t| t - 1.0,
    );
}

#[test]
fn a_name_for_it_is_wrapped_though_only_bounds_give_it() {
    let named = "a = t' && low' = (a < 0.22)";
    reads(
        &["y' = 0.3", "t + y' - 0.01 <= t' <= t + y' + 0.01", named],
        |_| 0.3 + 1e-9,
    );
}

#[test]
fn a_redundant_constraint_does_not_change_how_it_is_read() {
    for redundant in [
        "true",
        "y' <= 100",
        "-100 <= y' <= 100",
        "u -> y' != 7",
        "t' = t + y'",
    ] {
        let constraints = [
            "t' = t + 0.3",
            "t' = t + y'",
            "low' = (t' < 0.22)",
            redundant,
        ];
        reads(&constraints, |t| if t < 0.3 { -0.7 } else { 0.3 } + 1e-9);
    }
}

#[test]
fn a_change_that_equals_another_next_value_gives_it() {
    for turn in [
        "(t' - t)/period = y'",
        "(t' - t)/period = a && a = y' && abs(t' - t) <= 0.4",
        "t' = a && a = t + 0.3 && t' >= t",
        "t + 0.29 < t' && t' < a && a = t + 0.31",
        "y' <= t' - t <= y' + 0.001",
        "(u -> t' = a) && (!u -> a = t') && a = t + y'",
        "(u -> t' = t + y') && (!u -> y' = t' - t)",
    ] {
        reads(&[turn, "low' = (t' < 0.22)", "y' = 0.3"], |_| 0.3 + 1e-9);
    }
}

#[test]
fn a_bound_reads_it_before_it_is_wrapped() {
    let step = |state: &[f64], _: &[f64], rng: &mut fastrand::Rng| {
        vec![
            (state[0] + within(rng, -0.1, 0.1)).rem_euclid(1.0),
            0.01,
            0.0,
        ]
    };
    let admissible = |constraint: &str| {
        holds_every_step(
            &model(HEAD, &[constraint, "y' = 0.01 && low' = 0"], SAFE),
            &step,
        )
        .0
    };
    assert_eq!(admissible("abs(t' - t) <= 0.1"), 1.0);
    assert_eq!(admissible("a = t' - t && -0.1 <= a <= 0.1"), 1.0);
    assert_eq!(
        admissible("(q -> t <= t' <= t + 0.1) && (!q -> t - 0.1 <= t' <= t)"),
        1.0
    );
}

#[test]
fn an_alternative_reads_it_as_a_guarded_step_does() {
    let summary = |step: &str| {
        let constraints = ["t' = t + 0.3", step, "t >= 0.9 -> y' = y", "low' = low"];
        solve(&model(HEAD, &constraints, SAFE))
            .synthesis
            .outcome
            .summary
    };
    assert_eq!(
        summary("t >= 0.9 || y' = t'"),
        summary("t < 0.9 -> y' = t'")
    );
}

#[test]
fn a_bound_is_not_taken_for_a_guard_that_looks_the_same() {
    let constraints = ["t' = t + 0.3", "low' = (t' < 1)", "t' < 1", "y' = 0"];
    let summary = solve(&model(HEAD, &constraints, SAFE))
        .synthesis
        .outcome
        .summary;
    assert_eq!(summary.admissible_pairs, 14 * summary.cells / 20 * 2);
}

#[test]
fn an_unclear_use_is_refused() {
    for constraints in [
        ["u -> t' = t", "!u -> y' + t' = 1", "y' - t' = 0"],
        ["t < a && t' < t + 0.5", "a = t'", "y' = y"],
        ["t + 0.2 <= t' <= t + 0.3", "y' >= t' - t", "y' <= t' - t"],
        ["t' = t + 0.3", "q -> t' < t && y' = 1", "!q -> y' = 0"],
        ["t' = t + y", "a = t' - t && abs(a) <= 0.1", "y' = y"],
        ["der(t) = 0.3", "t' - t = d", "y' = y"],
        ["a <= t' <= a", "t + 0.3 <= a <= t + 0.3", "t' <= y' <= t'"],
        [
            "0 <= t' - t - a <= 0.1",
            "a = y + d",
            "t' - t = d && y' = y",
        ],
        ["2*t' = 2*(t + d)", "a = t' - t && abs(a) <= 9", "y' = a"],
        [
            "t + 0.2 <= t' <= t + 0.3",
            "a = t' - t && abs(a) <= 9",
            "y' = a",
        ],
        [
            "t + 0.2 <= t' <= t + 0.3",
            "a = t' && abs(a) <= 9",
            "y' = a",
        ],
        ["t' = t + 0.3", "t' = t + a && abs(a) <= 9", "y' = a"],
    ] {
        let constraints = [&constraints[..], &["low' = low"]].concat();
        refuses(
            &model(HEAD, &constraints, SAFE),
            &["unclear", "`t'`", "t' = t + ..."],
        );
    }
}
