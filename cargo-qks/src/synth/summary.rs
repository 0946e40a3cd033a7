//! The statistics, for programs and for people.

use qks_core::Summary;
use qks_core::internals::{Model, Objective};
use serde_json::{Value, json};

use crate::words;

/// A count's key, its label, and its value if it has one.
struct Count(&'static str, &'static str, Option<u64>);

fn counts(s: &Summary, stats: bool) -> Vec<Count> {
    let shield_branches = s.wcet_shield_branches.map(u64::from);
    let of_abstraction = |count| stats.then_some(count);
    vec![
        Count("cells", "cells", Some(s.cells)),
        Count("initial_cells", "initial cells", Some(s.initial_cells)),
        Count("goal_cells", "goal cells", Some(s.goal_cells)),
        Count("region_cells", "region cells", Some(s.region_cells)),
        Count(
            "uncovered_cells",
            "uncovered cells",
            Some(s.uncovered_cells),
        ),
        Count("nodes", "nodes", Some(s.nodes)),
        Count(
            "wcet_branches",
            "WCET branches",
            Some(s.wcet_branches.into()),
        ),
        Count("shield_nodes", "shield nodes", s.shield_nodes),
        Count("wcet_shield_branches", "shield branches", shield_branches),
        Count(
            "admissible_pairs",
            "admissible pairs",
            of_abstraction(s.admissible_pairs),
        ),
        Count("self_loops", "self loops", of_abstraction(s.self_loops)),
        Count(
            "self_loops_kept",
            "self loops kept",
            of_abstraction(s.self_loops_kept),
        ),
        Count("transitions", "transitions", of_abstraction(s.transitions)),
    ]
}

pub fn json(summary: &Summary, stats: bool) -> Value {
    let mut object = json!({
        "verdict": summary.verdict.to_string(),
        "time_optimal": summary.time_optimal,
        "seconds": summary.seconds,
        "cached": summary.cached,
    });
    for Count(key, _, count) in counts(summary, stats) {
        if let Some(count) = count {
            object[key] = json!(count);
        }
    }
    add_settling(&mut object, summary);
    object
}

/// Adds the proved bound, the proved band and the goal's slack, where there are any.
pub fn add_settling(object: &mut Value, summary: &Summary) {
    if let Some(steps) = summary.max_steps_to_goal {
        object["max_steps_to_goal"] = json!(steps);
    }
    if !summary.settled.is_empty() {
        let bands = summary.settled.iter();
        object["settled"] = bands.map(|(name, ends)| (name, json!(ends))).collect();
    }
    if !summary.goal_slack.is_empty() {
        object["goal_slack"] = summary.goal_slack.iter().cloned().collect();
    }
}

/// The proved bound in the model's units, or that there is none though there is a way to the goal.
pub fn bound(model: &Model, summary: &Summary) -> Option<String> {
    let is_due = model.spec.objective != Objective::Safe && summary.region_cells > 0;
    match summary.max_steps_to_goal {
        Some(steps) => Some(format!("at most {}", words::most_steps(model, steps))),
        None => is_due.then(|| "no bound was found".to_owned()),
    }
}

/// The proved band of each real state, in its unit.
pub fn bands(model: &Model, summary: &Summary) -> Vec<String> {
    let band = |(name, ends): &(String, [f64; 2])| {
        let state = model.states.iter().find(|state| state.name == *name)?;
        Some(words::band(state, *ends))
    };
    summary.settled.iter().filter_map(band).collect()
}

/// How far the goal may be missed, as in `0.0157 A in i_l, 0.0157 V in v_o`, if it may.
pub fn slack(model: &Model, summary: &Summary) -> Option<String> {
    let amount = |(name, slack): &(String, f64)| {
        let state = model.states.iter().find(|state| state.name == *name)?;
        let amount = words::with_unit(state, words::upper_bound(*slack));
        Some(format!("{amount} in {name}"))
    };
    let loose = summary.goal_slack.iter().filter(|(_, slack)| *slack > 0.0);
    let amounts: Vec<_> = loose.filter_map(amount).collect();
    (!amounts.is_empty()).then(|| amounts.join(", "))
}

pub fn text(model: &Model, summary: &Summary, stats: bool) -> String {
    let mut rows = vec![("verdict", summary.verdict.to_string())];
    let counts = counts(summary, stats).into_iter();
    rows.extend(counts.filter_map(|Count(_, label, count)| Some((label, count?.to_string()))));
    rows.extend(bound(model, summary).map(|text| ("time to goal", text)));
    if !summary.goal_slack.is_empty() {
        let none = || "0 (the goal is met exactly)".to_owned();
        rows.push(("goal slack", slack(model, summary).unwrap_or_else(none)));
    }
    let bands = bands(model, summary).into_iter();
    rows.extend(bands.map(|text| ("settled", text)));
    rows.push(("seconds", format!("{:.3}", summary.seconds)));
    let cached = if summary.cached { "yes" } else { "no" };
    rows.push(("cached", cached.to_owned()));
    words::rows(&rows)
}
