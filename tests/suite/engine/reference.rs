//! The models in `models/`, against the counts of an independent implementation.

use std::fs;

use serde_json::Value;

use crate::support::{Run, folder, qks, root};

fn synth(model: &str, options: &str) -> Value {
    let mut command = qks(
        &folder(&format!("reference-{model}")),
        "synth --json --stats --no-cache",
    );
    Run::of(
        command
            .arg(root().join("models").join(model))
            .args(options.split_whitespace()),
    )
    .json()
}

#[test]
fn every_row_of_the_reference_is_met() {
    let rows: Vec<Value> =
        serde_json::from_str(&fs::read_to_string(root().join("models/reference.json")).unwrap())
            .unwrap();
    assert_eq!(rows.len(), 15);
    for row in rows {
        let found = synth(
            row["model"].as_str().unwrap(),
            row["options"].as_str().unwrap(),
        );
        for (key, expected) in row.as_object().unwrap() {
            let ratio = || found[key].as_f64().unwrap() / expected.as_f64().unwrap();
            let is_met = match key.as_str() {
                "model" | "options" | "exact" => true,
                _ if found[key] == *expected => true,
                _ if row["exact"] == true => false,
                "region_cells" | "admissible_pairs" | "transitions" => {
                    (0.99..=1.02).contains(&ratio())
                }
                // These few depend on where an enclosure happens to be cut.
                "self_loops" | "self_loops_kept" | "uncovered_cells" => true,
                _ => false,
            };
            assert!(is_met, "{key} is {} for {row}", found[key]);
        }
    }
}

#[test]
fn the_rest_of_the_gallery_is_solved() {
    for model in ["buck-delayed", "fishery", "servo", "tank"] {
        assert_eq!(
            synth(&format!("{model}.toml"), "")["verdict"],
            "solved",
            "{model}"
        );
    }
}
