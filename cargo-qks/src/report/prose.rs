//! The verdict and the promise in plain words. Backticks mark code.

use qks_core::internals::{Model, Objective, to_f64};
use qks_core::{Summary, Verdict};

use crate::synth::summary::{bands, slack};
use crate::words::{self, counted, grouped};

/// What the verdict means.
pub fn verdict(summary: &Summary) -> String {
    let Summary {
        initial_cells,
        uncovered_cells,
        ..
    } = *summary;
    let uncovered = format!(
        "Uncovered: {} of {} ({}).",
        grouped(uncovered_cells),
        counted(initial_cells, "initial cell"),
        words::percent(uncovered_cells, initial_cells)
    );
    match summary.verdict {
        Verdict::Solved => "The controller is proved to work from every initial state.".to_owned(),
        Verdict::NoSolution => format!(
            "It is proved that from some initial state no controller meets the specification, so \
             more bits will not help. {uncovered}"
        ),
        _ => format!(
            "On this grid no controller was found for the whole initial set, and none was ruled \
             out. A finer grid may decide it. {uncovered}"
        ),
    }
}

/// The paragraphs of the promise.
pub fn promise(model: &Model, summary: &Summary) -> Vec<String> {
    if summary.region_cells == 0 {
        return vec![
            "The region is empty: there is no controller, and nothing is promised.".to_owned(),
        ];
    }
    let avoid = if model.spec.avoid.is_some() {
        " and out of the avoided set"
    } else {
        ""
    };
    let aim = match model.spec.objective {
        Objective::Recur => {
            "It never leaves the region, and it returns to the goal again and again."
        }
        Objective::Reach => {
            "It is in the goal after one or more steps. Nothing is promised after that."
        }
        Objective::Stay => {
            "From some step on it is always in the goal, though it may pass through earlier."
        }
        Objective::Safe => "It never leaves the region.",
    };
    let mut paragraphs = vec![format!(
        "The region is the set of states that the controller can handle. From each of them, a plant \
         that obeys the model stays within the ranges of its states{avoid}, whatever the parameters, \
         disturbances and noise do within their bounds. {aim}"
    )];
    if model.spec.goal.is_some() {
        paragraphs.push(match slack(model, summary) {
            None => "The goal is met exactly as it is stated.".to_owned(),
            Some(slack) => format!(
                "The goal is met to within one cell of the proof plus twice the noise: {slack}."
            ),
        });
    }
    paragraphs.extend(settling(model, summary));
    let every = model
        .period
        .as_ref()
        .map(|period| format!(", one every {}", words::duration(to_f64(period))));
    let when = match model.memory.pending().next().is_none() {
        true => "each action applies at the instant of its sample",
        false => "each delayed input applies at the next sample, and any other at once",
    };
    paragraphs.push(format!(
        "All this holds at the samples{}, provided that {when}.",
        every.unwrap_or_default()
    ));
    if model.spec.between_samples {
        paragraphs.push(
            "The ranges and the avoided set are respected between the samples too. The goal is judged only at the samples.".to_owned(),
        );
    }
    if summary.shield_nodes.is_some() {
        paragraphs.push(
            "It all holds behind `shield` as well, whatever your own loop proposes.".to_owned(),
        );
    }
    if summary.verdict != Verdict::Solved {
        paragraphs
            .push("A build accepts this controller only with the option `partial`.".to_owned());
    }
    paragraphs
}

/// How soon the goal is met, and where the plant then stays.
fn settling(model: &Model, summary: &Summary) -> Vec<String> {
    let bound = summary.max_steps_to_goal.map(|steps| {
        let lasting = if model.spec.objective == Objective::Stay {
            ", and from then on"
        } else {
            ""
        };
        let steps = words::most_steps(model, steps);
        format!("From any initial state in the region, the goal is met within {steps}{lasting}.")
    });
    let bands = bands(model, summary).join(", ");
    let band = (!bands.is_empty()).then(|| format!("From some time on, every sample has {bands}."));
    bound.into_iter().chain(band).collect()
}
