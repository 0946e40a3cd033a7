//! The model and the options that every subcommand takes.

use std::path::PathBuf;

use qks_core::internals::{Cache, Choice, Job, Options, Outcome, Source};
use qks_core::{Engine, Error, Form};

use crate::cache;
use crate::progress::Bar;

#[derive(clap::Args)]
pub struct Shared {
    /// The model file
    pub model: PathBuf,
    /// The ADC width of each real state that has none of its own
    #[arg(long, value_name = "N")]
    pub bits: Option<u32>,
    /// The proof cuts each real state that has no count of its own into 2^N cells
    #[arg(long, value_name = "N")]
    pub proof_bits: Option<u32>,
    /// Override a parameter or `period`; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<(String, String)>,
    /// Accept a controller that misses some initial cells
    #[arg(long)]
    pub partial: bool,
    /// Also make `shield`, which supervises a loop of your own
    #[arg(long)]
    pub shield: bool,
    /// How the abstraction is computed: lattice or milp
    #[arg(long, default_value = "lattice", value_parser = Engine::from_word)]
    pub engine: Engine,
    /// The nanoseconds of one branch on the target; fails if a call may outlast `period`
    #[arg(long, value_name = "NS", allow_negative_numbers = true)]
    pub branch_ns: Option<f64>,
    /// The shape of the code: branches or table
    #[arg(long, default_value = "branches", value_parser = Form::from_word)]
    pub form: Form,
    /// Neither read nor write the cache
    #[arg(long)]
    pub no_cache: bool,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

impl Shared {
    /// The model's path as messages show it.
    pub fn name(&self) -> String {
        self.model.to_string_lossy().into_owned()
    }

    pub fn source(&self) -> Result<Source, Error> {
        Source::read(&self.model, &self.name())
    }

    pub fn options(&self) -> Options {
        Options {
            bits: self.bits,
            proof_bits: self.proof_bits,
            shield: self.shield,
            set: self.set.clone(),
            partial: self.partial,
            engine: self.engine,
            branch_ns: self.branch_ns,
            form: self.form,
            threads: None,
        }
    }

    /// Reads and checks the model.
    pub fn job(&self) -> Result<Job, Error> {
        Job::new(self.source()?, &self.options())
    }

    pub fn cache(&self) -> Cache {
        match self.no_cache {
            true => Cache::OFF,
            false => cache::shared(),
        }
    }

    /// A bar with the model's name, and then `remark`.
    pub fn bar(&self, remark: &str) -> Bar {
        Bar {
            label: self.name() + remark,
            is_quiet: self.quiet,
        }
    }

    /// The outcome, from the cache or under a progress bar.
    pub fn outcome(&self, job: &Job) -> Result<Outcome, Error> {
        let cache = self.cache();
        self.bar("")
            .around(|progress| job.outcome(&cache, progress))
    }
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').unwrap_or_default();
    match (name.trim(), value.trim()) {
        ("", _) | (_, "") => Err("expected a name and a value, as in `--set R=8`"),
        (name, value) => Ok((name.to_owned(), value.to_owned())),
    }
}
