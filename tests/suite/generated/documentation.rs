//! What generated code says of itself.

use qks_core::internals::ErrorKind;

use super::*;

/// The Rust and the header, each as one line without the marks of its comments.
fn texts(model: &Model, outcome: &Outcome) -> [String; 2] {
    let controller = controller(model, outcome, Form::Branches);
    [controller.rust(), controller.c("plant").unwrap().header].map(|text| {
        let words = text
            .split_whitespace()
            .filter(|w| !["///", "*"].contains(w));
        words.collect::<Vec<_>>().join(" ")
    })
}

#[track_caller]
fn states(model: &Model, outcome: &Outcome, facts: &[&str]) {
    for text in texts(model, outcome) {
        for fact in facts {
            assert!(text.contains(fact), "no {fact:?} in:\n{text}");
        }
    }
}

#[test]
fn the_docs_state_ranges_promise_goal_and_timing() {
    let (model, solved) = benchmark("heater", None);
    let facts = [
        "from 0 to 255. It spans 10 °C to 30 °C in steps of 0.078125 °C",
        "from some step on it is always in the goal",
        "0.118125 °C in `temp`",
        "every 60 s, and that the action applies at the instant of its sample",
    ];
    states(&model, &solved.outcome, &facts);
    for text in texts(&model, &solved.outcome) {
        assert!(!text.contains("fringe") && !text.contains("shield"));
    }
}

fn drive() -> Model {
    let speed = "{ range = [0, 64], bits = 12, proof_bits = 5, noise = 0.25, unit = \"rpm\" }";
    let duty = "{ range = [0, 1], bits = 3, delay = 1 }";
    with_variables(&[("speed", speed)], &[("duty", duty), ("brake", FLAG)])
}

#[test]
fn the_docs_state_the_fringe_the_proofs_grid_the_delay_and_settling() {
    let model = drive();
    let mut outcome = invented(&model, 4);
    outcome.summary.max_steps_to_goal = Some(1_234_567);
    outcome.summary.settled = vec![("speed".to_owned(), [29.999_999_9, 34.1])];
    outcome.summary.goal_slack = vec![("speed".to_owned(), 2.5)];
    let facts = [
        "This controller has a fringe",
        "where `controllable_region` is true keeps the promise",
        "within one cell of the proof's grid plus twice the noise: 2.5 rpm in `speed`",
        "pass the same field of the last action",
        "at the instant of its sample, or for `duty` at the next",
        "the goal is met within 1234567 samples (1234.57 s)",
        "`speed` from 29.9999 rpm to 34.1 rpm",
    ];
    states(&model, &outcome, &facts);
    outcome.summary.verdict = Verdict::Solved;
    states(&model, &outcome, &["or in the model's `initial` set"]);
}

#[test]
fn the_shield_counts_toward_the_period() {
    let model = drive();
    let mut outcome = invented(&model, 4);
    let sizes = controller(&model, &outcome, Form::Table);
    // Two range checks, eight bits, `Some` or `None`; and two limits for each input.
    assert_eq!(
        (sizes.wcet_branches(), sizes.wcet_shield_branches()),
        (11, Some(15))
    );
    assert!(sizes.rust().contains("WCET_NS: u64 = 8;"));
    let options = Options {
        branch_ns: Some(1e6 / 12.0),
        ..Options::default()
    };
    let refusal = Controller::new(&model, &outcome, &options).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Refused);
    outcome.shield = None;
    assert!(Controller::new(&model, &outcome, &options).is_ok());
}

#[test]
fn the_docs_state_what_is_held_for_a_period() {
    let text = "period = 1\nstate.x = { range = [0, 1], bits = 2 }\n\
        params = { tau = [1, 2], gust = { range = [0, 1], held = false } }\n\
        plant.constraints = 'der(x) = (gust - x)/tau'\n\
        spec = { objective = 'safe', initial = 'x <= 1' }";
    let crate::engine::Solved { model, synthesis } = crate::engine::solve(text);
    let facts = [
        "takes tau and any DAC error",
        "a change within a period is not covered",
        "at any instant: gust.",
    ];
    states(&model, &synthesis.outcome, &facts);
}
