//! One synthesis among several, and what a table says of it.

use qks_core::internals::{
    Cache, ErrorKind, Job, Model, Outcome, Progress, Rat, Variable, to_f64, without_label,
};
use qks_core::{Error, Summary, Verdict};
use serde_json::{Value, json};

use crate::output::{self, failure};
use crate::synth::summary;
use crate::words;

pub struct Trial {
    pub job: Job,
    pub outcome: Outcome,
    pub summary: Summary,
    /// Whether a build would take it: a solved model may yet miss `within` or `branch_ns`.
    is_accepted: bool,
}

impl Trial {
    /// An error is a fault of the input, and no verdict.
    pub fn new(job: Job, cache: &Cache, progress: Progress) -> Result<Self, Error> {
        let outcome = job.outcome(cache, progress)?;
        let summary = job.summary(&outcome)?;
        let is_accepted = match job.finish(&outcome, None) {
            Err(refusal) if refusal.error.kind() != ErrorKind::Refused => return Err(refusal.error),
            finished => finished.is_ok(),
        };
        Ok(Self {
            job,
            outcome,
            summary,
            is_accepted,
        })
    }

    pub fn solves(&self) -> bool {
        self.summary.verdict == Verdict::Solved && self.is_accepted
    }

    /// Whether it is solved, but its bound passes `within`.
    pub fn is_late(&self) -> bool {
        self.summary.verdict == Verdict::Solved && self.job.accept(&self.outcome).is_err()
    }

    /// The proved steps to the goal, for a table.
    pub fn bound(&self) -> String {
        self.summary
            .max_steps_to_goal
            .map_or("-".to_owned(), |steps| steps.to_string())
    }

    /// The verdict, for people.
    pub fn verdict(&self) -> String {
        match self.summary.verdict {
            Verdict::Solved if !self.is_accepted => "too slow".to_owned(),
            verdict => verdict.to_string(),
        }
    }

    fn covered(&self) -> u64 {
        self.summary.initial_cells - self.summary.uncovered_cells
    }

    /// The share of the initial cells that is in the region.
    pub fn coverage(&self) -> f64 {
        self.covered() as f64 / self.summary.initial_cells.max(1) as f64
    }

    pub fn percent(&self) -> String {
        words::percent(self.covered(), self.summary.initial_cells)
    }

    /// The keys of `synth --json`, and what else a row has.
    pub fn json(&self) -> Value {
        let mut row = summary::json(&self.summary, false);
        row["solves"] = json!(self.solves());
        row["coverage"] = json!(self.coverage());
        row["goal_within"] = goal_within(&self.job.model);
        row
    }

    /// Judges it as `synth` would. A refusal begins with `ending`.
    pub fn judge(&self, ending: &str) -> Result<(), Error> {
        let compiled = self.job.finish(&self.outcome, None);
        let refuse = |error| failure(format!("{ending}\n{}", without_label(&error)));
        output::warn(&compiled.map_err(|refusal| refuse(refusal.error))?.warnings);
        Ok(())
    }
}

/// A proof cell plus twice the noise, for every real state, unless the goal is exact.
fn goal_within(model: &Model) -> Value {
    let is_loose = model.spec.goal.is_some() && !model.spec.is_goal_exact();
    let within = |state: &Variable| {
        let real = state.real().filter(|_| is_loose)?;
        let cell = real.range.width() / Rat::from(state.proof_cells());
        Some((
            state.name.clone(),
            to_f64(&(cell + &real.noise + &real.noise)),
        ))
    };
    model.measured().iter().filter_map(within).collect()
}

/// The first line of an error, for a row of a table.
pub fn headline(error: &Error) -> String {
    without_label(error)
        .lines()
        .next()
        .unwrap_or_default()
        .to_owned()
}
