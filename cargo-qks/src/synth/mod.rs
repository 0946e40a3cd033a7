//! `cargo qks synth`.

mod files;
mod summary;

use qks_core::internals::Cache;
use qks_core::{Error, Summary};

use crate::options::Shared;
use crate::{cache, output, progress};

#[derive(clap::Args)]
pub struct Synth {
    #[command(flatten)]
    shared: Shared,
    /// Print one JSON object, whatever the verdict
    #[arg(long)]
    json: bool,
    /// Also print the size of the abstraction
    #[arg(long)]
    stats: bool,
    /// Neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    files: files::Files,
}

impl Synth {
    pub fn run(&self) -> Result<(), Error> {
        let job = self.shared.job()?;
        self.files.check_paths(&self.shared.model)?;
        let c_stem = self.files.c_stem();
        c_stem.as_ref().map(|stem| job.check_c(stem)).transpose()?;
        let cache = if self.no_cache {
            Cache::OFF
        } else {
            cache::shared()
        };
        let name = self.shared.name();
        let outcome = progress::with_bar(&name, |progress| job.outcome(&cache, progress))?;

        match job.finish(&outcome, c_stem.as_deref()) {
            Ok(compiled) => {
                self.print(&compiled.summary)?;
                if !outcome.explanation.is_empty() {
                    output::tell(&outcome.explanation);
                }
                output::warn(&compiled.warnings);
                self.files.write_or_check(&compiled)
            }
            Err(refusal) => {
                if let Some(summary) = &refusal.summary {
                    self.print(summary)?;
                }
                Err(refusal.error)
            }
        }
    }

    fn print(&self, summary: &Summary) -> Result<(), Error> {
        if self.json {
            output::print(summary::json(summary, self.stats))
        } else {
            output::print(summary::text(summary, self.stats))
        }
    }
}
