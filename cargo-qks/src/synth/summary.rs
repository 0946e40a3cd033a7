//! The statistics, for programs and for people.

use qks_core::Summary;
use serde_json::{Value, json};

/// Each figure's key, label and value.
fn rows(s: &Summary, stats: bool) -> Vec<(&'static str, &'static str, Value)> {
    let mut rows = vec![
        ("verdict", "verdict", json!(s.verdict.to_string())),
        ("cells", "cells", json!(s.cells)),
        ("initial_cells", "initial cells", json!(s.initial_cells)),
        ("goal_cells", "goal cells", json!(s.goal_cells)),
        ("region_cells", "region cells", json!(s.region_cells)),
        (
            "uncovered_cells",
            "uncovered cells",
            json!(s.uncovered_cells),
        ),
        ("time_optimal", "time-optimal", json!(s.time_optimal)),
        ("nodes", "nodes", json!(s.nodes)),
        ("wcet_branches", "WCET branches", json!(s.wcet_branches)),
    ];
    if stats {
        rows.extend([
            (
                "admissible_pairs",
                "admissible pairs",
                json!(s.admissible_pairs),
            ),
            ("self_loops", "self loops", json!(s.self_loops)),
            (
                "self_loops_kept",
                "self loops kept",
                json!(s.self_loops_kept),
            ),
            ("transitions", "transitions", json!(s.transitions)),
        ]);
    }
    rows.push(("seconds", "seconds", json!(s.seconds)));
    rows.push(("cached", "cached", json!(s.cached)));
    rows
}

pub fn json(summary: &Summary, stats: bool) -> Value {
    let rows = rows(summary, stats).into_iter();
    rows.map(|(key, _, value)| (key, value)).collect()
}

pub fn text(summary: &Summary, stats: bool) -> String {
    let line = |(_, label, value)| {
        let value = match value {
            Value::String(word) => word,
            Value::Bool(true) => "yes".to_owned(),
            Value::Bool(false) => "no".to_owned(),
            number if number.is_f64() => format!("{:.3}", number.as_f64().unwrap_or_default()),
            count => count.to_string(),
        };
        format!("{label:<18}{value}")
    };
    let lines: Vec<_> = rows(summary, stats).into_iter().map(line).collect();
    lines.join("\n")
}
