//! What the attribute, the build API and the command all do: read, synthesize or recall, judge
//! the verdict, and emit.
//!
//! Code comes out only for an accepted verdict. A front end adds where the options come from and
//! where the code and the messages go.

mod accept;
mod choice;
mod editor;
mod guard;
mod output;
mod slow;
mod terminal;

use std::time::Instant;

pub use choice::Choice;
pub use editor::*;
pub use guard::guarded;
pub use output::write_if_changed;
pub use terminal::PROGRESS_DELAY;

use crate::cache::{Cache, Key};
use crate::check::check_printed;
use crate::emit::{CFiles, Controller, check_names};
use crate::error::{Error, ErrorKind};
use crate::model::{Model, Source};
use crate::options::{Form, Options};
use crate::outcome::{Outcome, Summary};
use crate::progress::Progress;
use crate::sets::{self, check_sets};
use crate::synthesis::{Synthesis, synthesize};

/// A checked model with its options. Use it, and drop it, inside [`guarded`].
pub struct Job {
    pub model: Model,
    pub options: Options,
    start: Instant,
}

/// An accepted controller.
pub struct Compiled {
    pub summary: Summary,
    /// Each in one or more lines, without a label.
    pub warnings: Vec<String>,
    pub rust: String,
    pub c: Option<CFiles>,
}

/// Why there is no code.
pub struct Refusal {
    /// The statistics of the verdict, unless the input was at fault.
    pub summary: Option<Box<Summary>>,
    pub error: Error,
}

impl Job {
    pub fn new(source: Source, options: &Options) -> Result<Self, Error> {
        let start = Instant::now();
        let mut model = Model::parse_reviewed(source, options, check_sets)?;
        let doubts = sets::warnings(&model);
        model.warnings.extend(doubts);
        check_names(&model)?;
        // Finds a `branch_ns` that is no time before the synthesis, and not after it.
        if let Err(error) = Controller::new(&model, &Outcome::EMPTY, options)
            && error.kind() == ErrorKind::Input
        {
            return Err(error);
        }
        let options = options.clone();
        Ok(Self {
            model,
            options,
            start,
        })
    }

    /// Finds before the synthesis what would keep the controller from being written as C.
    pub fn check_c(&self, stem: &str) -> Result<(), Error> {
        self.untimed(&Outcome::EMPTY, self.options.form)?
            .c(stem)
            .map(drop)
    }

    /// All that a synthesis finds, whatever the verdict. The cache is neither read nor written.
    pub fn synthesize(&self, progress: Progress) -> Result<Synthesis, Error> {
        synthesize(&self.model, &self.options, progress)
    }

    /// The outcome, whatever the verdict, from the cache if it is there.
    pub fn outcome(&self, cache: &Cache, progress: Progress) -> Result<Outcome, Error> {
        cache.get_or_compute(&self.key(), progress, || {
            Ok(self.synthesize(progress)?.outcome)
        })
    }

    /// The outcome if the cache has it now. It neither waits nor synthesizes.
    pub fn cached(&self, cache: &Cache) -> Option<Outcome> {
        cache.get(&self.key())
    }

    /// What the cache keeps the outcome under.
    pub fn key(&self) -> Key {
        Key::new(&self.model, &self.options)
    }

    /// The warnings if the options accept this verdict, and else the reason why not.
    pub fn accept(&self, outcome: &Outcome) -> Result<Vec<String>, Error> {
        let warnings = self.warnings(outcome);
        match accept::accept(&self.model, outcome, self.options.partial) {
            Ok(more) => Ok([warnings, more].concat()),
            // A doubt about the model is often why its verdict fails.
            Err(error) => {
                let doubts = warnings
                    .iter()
                    .map(|warning| format!("\nwarning: {warning}"));
                let message = format!("{error}{}", doubts.collect::<String>());
                Err(Error::new(error.kind(), message))
            }
        }
    }

    /// What is doubtful in the model, whatever the verdict. Each is without a label.
    pub fn warnings(&self, outcome: &Outcome) -> Vec<String> {
        let source = &self.model.source;
        let loose = accept::loose_goal(&self.model, outcome, self.options.partial);
        let read = (self.model.warnings.iter().chain(&loose))
            .map(|warning| without_label(&Error::in_model(source, std::slice::from_ref(warning))));
        let found = outcome
            .warnings
            .iter()
            .map(|warning| format!("{}: {warning}", source.name));
        read.chain(found).collect()
    }

    /// Judges the verdict and emits Rust, and C too if it is given a prefix.
    pub fn finish(&self, outcome: &Outcome, c_stem: Option<&str>) -> Result<Compiled, Refusal> {
        let summary = self.summary(outcome);
        let refuse = |error: Error| {
            let judged = error.kind() == ErrorKind::Refused;
            let summary = summary.clone().ok().filter(|_| judged).map(Box::new);
            Refusal { summary, error }
        };
        let emit = || {
            let mut warnings = self.accept(outcome)?;
            let controller = Controller::new(&self.model, outcome, &self.options)?;
            check_printed(&self.model, outcome, &controller)?;
            let name = &self.model.source.name;
            warnings.extend(controller.advice().map(|hint| format!("{name}: {hint}")));
            Ok(Compiled {
                summary: summary.clone()?,
                warnings,
                rust: controller.rust(),
                c: c_stem.map(|stem| controller.c(stem)).transpose()?,
            })
        };
        emit().map_err(refuse)
    }

    /// The outcome's statistics, with the size of its code and the time since this job began.
    pub fn summary(&self, outcome: &Outcome) -> Result<Summary, Error> {
        // Both forms have the same figures, and a table takes long to pack.
        let controller = self.untimed(outcome, Form::Branches)?;
        Ok(Summary {
            nodes: controller.nodes(),
            wcet_branches: controller.wcet_branches(),
            shield_nodes: controller.shield_nodes(),
            wcet_shield_branches: controller.wcet_shield_branches(),
            seconds: self.start.elapsed().as_secs_f64(),
            ..outcome.summary.clone()
        })
    }

    /// A controller that is not refused for being too slow.
    fn untimed(&self, outcome: &Outcome, form: Form) -> Result<Controller, Error> {
        let options = Options {
            branch_ns: None,
            form,
            ..self.options.clone()
        };
        Controller::new(&self.model, outcome, &options)
    }
}

/// The whole pipeline as a build runs it, with progress on the terminal.
pub fn compile(
    source: Source,
    options: &Options,
    cache: &Cache,
    c_stem: Option<&str>,
) -> Result<Compiled, Error> {
    guarded(|| {
        let line = terminal::ProgressLine::new(&source.name);
        let job = Job::new(source, options)?;
        c_stem.map(|stem| job.check_c(stem)).transpose()?;
        let outcome = job.outcome(cache, &|stage, share| line.show(stage, share))?;
        let advice = slow::advice(
            &job.model.source.name,
            outcome.summary.cached,
            job.start.elapsed(),
        );
        match (job.finish(&outcome, c_stem), advice) {
            (Ok(mut compiled), advice) => {
                compiled.warnings.extend(advice);
                Ok(compiled)
            }
            (Err(Refusal { error, .. }), None) => Err(error),
            (Err(Refusal { error, .. }), Some(advice)) => {
                Err(Error::new(error.kind(), format!("{error}\nnote: {advice}")))
            }
        }
    })
}

/// An error's message, ready for a front end, rustc or cargo to put `error: ` before it. Faults
/// in a model come with that label already, as there may be several.
pub fn without_label(error: &Error) -> String {
    let message = error.to_string();
    let message = message.strip_prefix("error: ").unwrap_or(&message);
    message.trim_end().to_owned()
}
