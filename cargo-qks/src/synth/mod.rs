//! `cargo qks synth`.

mod dtcontrol;
mod files;
pub mod summary;

use qks_core::internals::Model;
use qks_core::{Error, Summary};

use crate::options::Shared;
use crate::{destination, output};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cargo qks synth buck.toml --bits 10 --json\n  \
                        cargo qks synth buck.toml --bits 10 --rust src/buck.rs --c c/buck.c"
)]
pub struct Synth {
    #[command(flatten)]
    shared: Shared,
    /// Print one JSON object, whatever the verdict
    #[arg(long)]
    json: bool,
    /// Also print the size of the abstraction
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    files: files::Files,
}

impl Synth {
    pub fn run(&self) -> Result<(), Error> {
        let job = self.shared.job()?;
        self.files.check_paths(&self.shared.model)?;
        let c_stem = self.files.c_stem();
        c_stem.as_ref().map(|stem| job.check_c(stem)).transpose()?;
        // The cache keeps one action for each cell, and the export needs them all.
        let export = self.files.csv.as_ref().map(|path| {
            self.shared
                .bar("")
                .around(|progress| job.synthesize(progress))
                .map(|all| (path, all))
        });
        let export = export.transpose()?;
        let outcome = match &export {
            Some((_, synthesis)) => synthesis.outcome.clone(),
            None => self.shared.outcome(&job)?,
        };

        match job.finish(&outcome, c_stem.as_deref()) {
            Ok(compiled) => {
                self.print(&job.model, &compiled.summary)?;
                if !outcome.explanation.is_empty() {
                    output::tell(&outcome.explanation);
                }
                output::warn(&compiled.warnings);
                self.files.write_or_check(&compiled)?;
                export.map_or(Ok(()), |(path, synthesis)| {
                    destination::write(path, |out| dtcontrol::write(out, &job.model, &synthesis))
                })
            }
            Err(refusal) => {
                if let Some(summary) = &refusal.summary {
                    self.print(&job.model, summary)?;
                }
                Err(refusal.error)
            }
        }
    }

    fn print(&self, model: &Model, summary: &Summary) -> Result<(), Error> {
        if self.json {
            output::print(summary::json(summary, self.stats))
        } else {
            output::print(summary::text(model, summary, self.stats))
        }
    }
}
