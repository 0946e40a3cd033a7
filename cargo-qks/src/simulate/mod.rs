//! `cargo qks simulate`.

mod faults;
pub mod findings;
mod json;
mod text;
mod trace;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use qks_core::Error;
use qks_core::internals::{ErrorKind, Job, Outcome, Threads};

use crate::options::Shared;
use crate::simulator::{Plan, Proposals, Run, Simulator, Start, Starts, Uncertainty};
use crate::{assignment, destination, output, words};
use findings::Findings;

/// Runs across the initial set, unless a number is given.
const RUNS: u32 = 100;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cargo qks simulate buck.toml --bits 10 --runs 1000\n  \
                        cargo qks simulate buck.toml --bits 10 --from i_l=0,v_o=0 --csv startup.csv"
)]
pub struct Simulate {
    #[command(flatten)]
    shared: Shared,
    /// Start from this state, and not from points across the initial set
    #[arg(long, value_name = "NAME=VALUE,...", value_delimiter = ',')]
    from: Vec<String>,
    /// How many runs [default: 100, or 1 with --from]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    runs: Option<u32>,
    /// The length of each run [default: until 1000 steps after it arrives, and 1000000 if it does not]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    steps: Option<u64>,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How parameters, disturbances, noise and DAC errors are chosen [default: each in turn]
    #[arg(long, value_name = "KIND")]
    uncertainty: Option<Uncertainty>,
    /// What a loop behind the shield proposes [default: each in turn]
    #[arg(long, value_name = "KIND", requires = "shield")]
    proposals: Option<Proposals>,
    /// Print one JSON object, whatever the verdict
    #[arg(long)]
    json: bool,
    /// Write every sample of every run
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
}

impl Simulate {
    pub fn run(&self) -> Result<(), Error> {
        let job = self.shared.job()?;
        let from = assignment::start(&job.model, &self.from)?;
        if let Some(path) = &self.csv {
            destination::check(path, &self.shared.model)?;
        }
        let outcome = self.shared.outcome(&job)?;
        let plan = Plan {
            runs: self.runs.unwrap_or(if from.is_some() { 1 } else { RUNS }) as usize,
            from,
            seed: self.seed,
            uncertainty: self.uncertainty,
            proposals: self.proposals,
        };
        self.examine(&job, &outcome, &plan)
    }

    fn examine(&self, job: &Job, outcome: &Outcome, plan: &Plan) -> Result<(), Error> {
        let simulator = Simulator::new(&job.model, outcome);
        let accepted = job.finish(outcome, None).map_err(|refusal| refusal.error);
        let starts = accepted.and_then(|compiled| {
            output::warn(&compiled.warnings);
            simulator.starts(plan)
        });
        let print = |findings: &Findings| match self.json {
            true => output::print(findings.json()),
            false => output::print(words::rows(&findings.rows())),
        };
        let starts = match starts {
            Err(error) if self.json && error.kind() == ErrorKind::Refused => {
                print(&Findings::new(&job.model, outcome, &Starts::default(), &[]))?;
                return Err(error);
            }
            starts => starts?,
        };
        let runs = self.runs(&simulator, &starts.starts)?;
        let findings = Findings::new(&job.model, outcome, &starts, &runs);
        print(&findings)?;
        findings.judge()
    }

    fn runs(&self, simulator: &Simulator, starts: &[Start]) -> Result<Vec<Run>, Error> {
        self.shared.bar("").meter(|meter| {
            let done = AtomicUsize::new(0);
            let count = || {
                let done = done.fetch_add(1, Ordering::Relaxed) + 1;
                meter("simulating", done as f64 / starts.len() as f64);
            };
            let mut runs = Vec::new();
            if let Some(path) = &self.csv {
                destination::write(path, |out| {
                    trace::header(out, simulator.model)?;
                    for (number, start) in (1..).zip(starts) {
                        runs.push(trace::run(out, simulator, number, start, self.steps)?);
                        count();
                    }
                    Ok(())
                })?;
            }
            // A reader of the trace may leave early, and the verdict needs the other runs too.
            let rest = &starts[runs.len()..];
            runs.extend(Threads::new(None).map(rest.len(), |index| {
                let run = simulator.run(&rest[index], self.steps, &mut |_| {});
                count();
                run
            }));
            Ok(runs)
        })
    }
}
