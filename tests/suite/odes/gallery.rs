//! The models in `models/odes`.

use super::{holds, run};
use crate::support::model_text;

/// Each with the fewest cells that its region may have.
const SMALL: [(&str, u64); 5] = [
    ("vehicle-ode", 53_000),
    ("van-der-pol", 425_000),
    ("swing-up", 21_000),
    ("maglev", 53_000),
    ("friction", 198_000),
];
const LARGE: [(&str, u64); 4] = [
    ("aircraft", 2_000_000),
    ("jet-engine", 305_000),
    ("ten-rooms", 59_049),
    ("arm", 829_000),
];

fn check(models: &[(&str, u64)], runs: u32) {
    for (name, least) in models {
        let text = model_text(&format!("odes/{name}"));
        let cells = holds(&format!("{name}-{runs}"), &text, runs);
        assert!(cells >= *least, "{name} has {cells} cells");
    }
}

#[test]
fn the_small_models_are_solved_and_keep_their_promise() {
    check(&SMALL, 12);
}

#[test]
#[ignore = "takes minutes"]
fn every_model_keeps_its_promise_in_a_thousand_runs() {
    check(&[&SMALL[..], &LARGE].concat(), 1000);
}

#[test]
fn a_wall_between_two_samples_counts_only_with_between_samples() {
    let text = model_text("odes/thin-wall");
    let summary = run("thin-wall", &text, "synth --json").exits(1).json();
    assert_eq!(summary["verdict"], "unknown");
    holds("no-wall", &text.replace("between_samples = true", ""), 12);
}
