//! What a failed verdict blames.

use super::{attempt, model, solve};
use crate::support::model_text;

#[test]
fn a_grid_that_is_too_coarse_is_not_blamed_on_a_range() {
    for bits in [6, 7, 8] {
        let losses = attempt(&model_text("buck"), Some(bits))
            .unwrap()
            .synthesis
            .losses;
        assert!(
            losses[0].cause.contains("too small for the cell"),
            "{}",
            losses[0].cause
        );
        assert!(losses[0].advice.contains("more bits"));
    }
}

#[test]
fn a_start_that_is_too_fast_is_blamed_on_the_range() {
    let text = model_text("pendulum").replace("abs(omega) <= 3", "abs(omega) <= 4");
    let losses = attempt(&text, Some(9)).unwrap().synthesis.losses;
    assert!(
        losses
            .iter()
            .any(|loss| loss.cause.contains("leave the range of `omega`"))
    );
    assert!(losses.iter().all(|loss| !loss.cause.contains("too small")));
}

/// The explanation of a failed verdict holds each of `words` and none of `never`.
#[track_caller]
fn explains(text: &str, words: &[&str], never: &[&str]) {
    let explanation = solve(text).synthesis.outcome.explanation;
    assert!(
        words.iter().all(|word| explanation.contains(word)),
        "{explanation}"
    );
    assert!(
        never.iter().all(|word| !explanation.contains(word)),
        "{explanation}"
    );
}

#[test]
fn a_disturbance_that_outweighs_the_input_is_named() {
    let head = "state.x = { range = [0, 4], bits = 6 }\ninput.u = { int = [-1, 1] }";
    for gust in ["aux.gust = { range = [-1, 1] }", "params.gust = [-1, 1]"] {
        let text = model(
            &format!("{head}\n{gust}"),
            &["x' = x + 0.1*u + gust"],
            "initial = '1 <= x <= 3', goal = 'abs(x - 2) <= 0.3'",
        );
        explains(&text, &["`gust` outweighs"], &["bits"]);
    }
}

#[test]
fn a_model_without_bits_or_a_period_gets_no_advice_on_them() {
    let text = model(
        "state.col = { int = [0, 2] }\nstate.row = { int = [0, 1] }\ninput.go = { int = [-1, 1] }\naux.r = { int = [0, 1] }",
        &["col' = col + go", "row' = r"],
        "initial = 'row = 0', goal = 'row = 1'",
    );
    explains(&text, &["`row`"], &["bits", "period"]);
}

#[test]
fn no_step_is_too_small_for_safety() {
    let text = model(
        "state.x = { range = [0, 4], bits = 3 }\ninput.u = 'bool'",
        &["x' = x + 0.01 + 0.01*u"],
        "objective = 'safe', initial = 'x <= 1'",
    );
    explains(&text, &["leave the range of `x`"], &["too small"]);
}

#[test]
fn noise_is_named_where_it_is_the_cause() {
    let text = |noise: f64| {
        model(
            &format!(
                "state.x = {{ range = [0, 16], bits = 8, noise = {noise}, unit = 'm' }}\ninput.u = {{ int = [-1, 1] }}"
            ),
            &["x' = x + 0.1*u + 0.02"],
            "objective = 'stay', exact_goal = true, initial = '4 <= x <= 12', goal = '7.5 <= x <= 8.5'",
        )
    };
    assert_eq!(solve(&text(0.1)).verdict(), qks_core::Verdict::Solved);
    explains(
        &text(1.0),
        &["noise is the cause", "1 m in `x`"],
        &["too small", "more bits"],
    );
}
