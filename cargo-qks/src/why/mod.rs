//! `cargo qks why`: real syntheses, each with one thing changed.

mod budget;
mod change;
mod changes;
mod goal;
mod grid;
mod results;
mod uncertainty;

use std::time::{Duration, Instant};

use qks_core::Error;
use qks_core::internals::ErrorKind;

use crate::options::Shared;
use crate::output;
use crate::trial::{Trial, headline};
use results::Results;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo qks why buck.toml --bits 8")]
pub struct Why {
    #[command(flatten)]
    shared: Shared,
    /// The time for all the changes together; those that do not fit are listed as skipped
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    budget: Duration,
    /// Print one JSON object, whatever the verdict
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text
        .parse()
        .ok()
        .and_then(|own| Duration::try_from_secs_f64(own).ok());
    time.ok_or("expected a number of seconds, as in `--budget 300`")
}

impl Why {
    pub fn run(&self) -> Result<(), Error> {
        let (job, cache) = (self.shared.job()?, self.shared.cache());
        let model = self
            .shared
            .bar("")
            .around(|progress| Trial::new(job, &cache, progress))?;
        let changes = if model.solves() {
            Vec::new()
        } else {
            changes::all(&model.job)
        };

        let (mut results, start, count) = (Results::new(&model), Instant::now(), changes.len());
        for (number, change) in (1..).zip(changes) {
            // No one change may use up the time of those that follow.
            let left = self.budget.saturating_sub(start.elapsed());
            let time = if number == count { left } else { left / 2 };
            let remark = format!(", {number} of {count}, {}", change.title);
            let trial = self.shared.bar(&remark).around(|progress| {
                budget::within(time, progress, |progress| {
                    Trial::new(change.job(&model.job)?, &cache, progress)
                })
            });
            match trial {
                Some(Ok(trial)) => results.add(change, trial),
                Some(Err(error)) if error.kind() == ErrorKind::Bug => return Err(error),
                Some(Err(error)) => results.skip(change, headline(&error)),
                None => results.skip(
                    change,
                    "it did not fit the time; raise `--budget`".to_owned(),
                ),
            }
        }

        output::print(if self.json {
            results.json().to_string()
        } else {
            results.text()
        })?;
        // The quick diagnosis would only point here again.
        output::warn(&model.job.warnings(&model.outcome));
        match model.job.finish(&model.outcome, None) {
            Ok(_) => Ok(()),
            Err(refusal) => Err(output::failure(headline(&refusal.error))),
        }
    }
}
