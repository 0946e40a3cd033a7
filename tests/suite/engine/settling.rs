//! The bound on the time to the goal, the settled band and the deadline.

use qks_core::Verdict;

use super::{model, solve};
use crate::support::{Run, folder, model_text, qks};

#[test]
fn the_charger_is_nearly_as_fast_as_the_plain_rule() {
    let charger = solve(&model_text("loops/charger"));
    let bound = charger.summary().max_steps_to_goal.unwrap();
    let (mut volts, mut seconds) = (3.0, 0);
    while !charger.is_goal_cell(&[volts]) {
        volts += 0.1 * charger.control(&[volts]).unwrap()[0] / 9000.0;
        seconds += 1;
        assert!(seconds <= bound);
    }
    assert!(bound <= 6100, "{bound}");
}

/// From 0 to 12 at a quarter or at a hundredth of a cell in each step.
fn creeping(head: &str, spec: &str) -> String {
    model(
        &format!("{head}\nstate.x = {{ range = [0, 16], cells = 16 }}\ninput.fast = 'bool'"),
        &["x' = x + 0.01 + 0.24*fast"],
        &format!(
            "objective = 'reach', initial = 'x <= 0.5', goal = 'x >= 12', exact_goal = true{spec}"
        ),
    )
}

#[test]
fn the_strategy_counts_samples_and_not_cells() {
    let solved = solve(&creeping("", ""));
    assert!((0..12).all(|cell| solved.control(&[f64::from(cell)]) == Some(vec![1.0])));
    let bound = solved.summary().max_steps_to_goal.unwrap();
    assert!((48..=60).contains(&bound), "{bound}");
    assert!(solved.summary().settled.is_empty());
}

#[test]
fn a_deadline_is_in_seconds_if_there_is_a_period_and_else_in_samples() {
    let folder = folder("deadline");
    let synth = |head: &str, within: &str| {
        std::fs::write(
            folder.join("m.toml"),
            creeping(head, &format!(", within = {within}")),
        )
        .unwrap();
        Run::of(&mut qks(&folder, "synth m.toml"))
    };
    synth("", "60").exits(0);
    synth("", "47").exits(1).says(&["47", "within", "help: "]);
    synth("period = 0.5", "30").exits(0);
    synth("period = 0.5", "23").exits(1).says(&["23 s"]);
}

#[test]
fn the_band_holds_the_excursions_from_a_goal_that_is_only_revisited() {
    let sawtooth = solve(&model(
        "state.x = { range = [0, 16], cells = 64 }\ninput.u = 'bool'",
        &["x < 8 -> x' = x + 1", "x >= 8 -> x' = x - 4"],
        "initial = 'x <= 15', goal = '8 <= x <= 9'",
    ));
    assert_eq!(sawtooth.verdict(), Verdict::Solved);
    let [lo, hi] = sawtooth.summary().settled[0].1;
    assert!(
        (3.5..=4.0).contains(&lo) && (9.0..=9.5).contains(&hi),
        "{lo} to {hi}"
    );
}

#[test]
fn safety_has_a_band_and_no_bound() {
    let decay = solve(&model(
        "state.x = { range = [0, 16], cells = 64 }\ninput.u = 'bool'\naux.w = { range = [2, 3] }",
        &["x' = x/2 + w"],
        "objective = 'safe', initial = 'x <= 16'",
    ));
    assert_eq!(decay.summary().max_steps_to_goal, None);
    let [lo, hi] = decay.summary().settled[0].1;
    assert!(
        (3.5..=4.0).contains(&lo) && (6.0..=6.5).contains(&hi),
        "{lo} to {hi}"
    );
}
