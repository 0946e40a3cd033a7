//! What the changes gave, for people and for programs.

use serde_json::{Value, json};

use super::change::Change;
use crate::trial::Trial;

const FOUND: &str = "A change that solves it shows the cause. Keep it only if it is true of the plant.\n\
                     `cargo qks sweep --vary` finds how far a parameter or the period can go.";
const NOT_FOUND: &str = "No one change that was tried solves it.\n\
                         `cargo qks report` draws the uncovered cells, with their causes.";

pub struct Results<'a> {
    model: &'a Trial,
    /// Those that solve it first, then by coverage.
    tried: Vec<(Change, Trial)>,
    /// Each with the reason.
    skipped: Vec<(Change, String)>,
}

impl<'a> Results<'a> {
    pub fn new(model: &'a Trial) -> Self {
        Self {
            model,
            tried: Vec::new(),
            skipped: Vec::new(),
        }
    }

    pub fn add(&mut self, change: Change, trial: Trial) {
        let merit = |trial: &Trial| (trial.solves(), trial.coverage());
        let place = self
            .tried
            .partition_point(|(_, other)| merit(other) >= merit(&trial));
        self.tried.insert(place, (change, trial));
    }

    pub fn skip(&mut self, change: Change, reason: String) {
        self.skipped.push((change, reason));
    }

    pub fn json(&self) -> Value {
        let tried = |(change, trial): &(Change, Trial)| {
            let mut row = trial.json();
            row["change"] = json!(change.title);
            row["type"] = json!(change.to_type());
            row["arguments"] = json!(change.arguments());
            row
        };
        let skipped = |(change, reason): &(Change, String)| json!({ "change": change.title, "reason": reason });
        let mut object = self.model.json();
        object["changes"] = self.tried.iter().map(tried).collect();
        object["skipped"] = self.skipped.iter().map(skipped).collect();
        object
    }

    pub fn text(&self) -> String {
        if self.model.solves() {
            return "The model is solved as it is, so there is nothing to change.".to_owned();
        }
        let titles = self.tried.iter().map(|own| own.0.title.chars().count());
        let width = titles.max().unwrap_or(0).max("change".len());
        let line = |title: &str, verdict: &str, coverage: &str, bound: &str, how: &str| {
            format!("{title:<width$}  {verdict:<11}  {coverage:>8}  {bound:>13}  {how}")
                .trim_end()
                .to_owned()
        };
        let row = |title: &str, trial: &Trial, how: &str| {
            line(
                title,
                &trial.verdict(),
                &trial.percent(),
                &trial.bound(),
                how,
            )
        };
        let mut lines = vec![
            line(
                "change",
                "verdict",
                "coverage",
                "steps to goal",
                "what to type",
            ),
            row("none", self.model, ""),
        ];
        lines.extend(
            self.tried
                .iter()
                .map(|(change, trial)| row(&change.title, trial, &change.to_type())),
        );
        lines.extend(
            self.skipped
                .iter()
                .map(|(change, reason)| format!("skipped {}: {reason}", change.title)),
        );
        let is_found = self.tried.iter().any(|(_, trial)| trial.solves());
        lines.push(if is_found { FOUND } else { NOT_FOUND }.to_owned());
        lines.join("\n")
    }
}
