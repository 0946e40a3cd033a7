//! `cargo qks sweep`: the fewest bits that solve a model.

use qks_core::internals::{ErrorKind, Grid, Job, Options, Outcome, Source, without_label};
use qks_core::{Error, Summary, Verdict};
use serde_json::{Value, json};

use crate::options::Shared;
use crate::output::{self, failure};
use crate::{progress, words};

/// Unless a maximum is given, the sweep ends at this width, or before a grid with more cells.
const MOST_BITS: u32 = 12;
const MOST_CELLS: usize = 1 << 24;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo qks sweep buck.toml --max-bits 11")]
#[command(mut_arg("bits", |bits| bits.help("The same as --max-bits")))]
pub struct Sweep {
    #[command(flatten)]
    shared: Shared,
    /// The widest ADC to try [default: 12, or fewer to stay within 2^24 cells]
    #[arg(long, value_name = "N", conflicts_with = "bits")]
    max_bits: Option<u32>,
    /// Print one JSON object, whatever the verdict
    #[arg(long)]
    json: bool,
}

/// The result at one width.
struct Row {
    /// `None` where the width makes no difference.
    bits: Option<u32>,
    job: Job,
    outcome: Outcome,
    summary: Summary,
}

impl Sweep {
    pub fn run(&self) -> Result<(), Error> {
        let source = self.shared.source()?;
        let asked = self.max_bits.or(self.shared.bits);
        if let Some(bits) = asked.filter(|bits| !(1..=16).contains(bits)) {
            return Err(output::bad_input(format!(
                "the widest ADC to try has {bits} bits: the limit for a variable is 1 to 16 bits\n\
                 help: choose a width within the limit"
            )));
        }
        let narrowest = self.job(&source, 1)?.model.states;
        let is_same = |job: Job| {
            job.model
                .states
                .iter()
                .zip(&narrowest)
                .all(|(a, b)| a.kind == b.kind)
        };
        let is_fixed = self.job(&source, 2).is_ok_and(is_same);

        let most = asked.unwrap_or(MOST_BITS);
        let mut rows: Vec<Row> = Vec::new();
        let mut ending =
            format!("no width up to {most} bits solves it; `--max-bits` sets the widest to try");
        for bits in 1..=most {
            let job = self.job(&source, bits);
            let cells = job
                .as_ref()
                .map_or(0, |job| Grid::new(&job.model.states).count());
            if asked.is_none() && cells > MOST_CELLS && !rows.is_empty() {
                let cells = words::counted(cells as u64, "cell");
                ending = format!(
                    "the sweep stopped before {bits} bits, which make {cells}; `--max-bits {bits}` goes on"
                );
                break;
            }
            let row = match job.and_then(|job| self.row(job, (!is_fixed).then_some(bits))) {
                Ok(row) => row,
                Err(error) if rows.is_empty() || error.kind() == ErrorKind::Bug => {
                    return Err(error);
                }
                Err(error) => {
                    ending = format!(
                        "the sweep stopped at {bits} bits: {}",
                        without_label(&error)
                    );
                    break;
                }
            };
            self.print(&row, rows.is_empty())?;
            let verdict = row.summary.verdict;
            rows.push(row);
            if is_fixed {
                ending = "every state has its own `bits` or `cells`, or is discrete, so there is no width to vary".to_owned();
                break;
            } else if verdict != Verdict::Unknown {
                ending = match verdict {
                    Verdict::Solved => format!("fewest bits that solve: {bits}"),
                    _ => "no width solves it".to_owned(),
                };
                break;
            }
        }
        self.conclude(&rows, most, &ending)
    }

    fn job(&self, source: &Source, bits: u32) -> Result<Job, Error> {
        let options = Options {
            bits: Some(bits),
            ..self.shared.options()
        };
        Job::new(source.clone(), &options)
    }

    fn row(&self, job: Job, bits: Option<u32>) -> Result<Row, Error> {
        let at = bits.map_or(String::new(), |bits| format!(" at {bits} bits"));
        let label = self.shared.name() + &at;
        let outcome = progress::with_bar(&label, |progress| {
            job.outcome(&self.shared.cache(), progress)
        })?;
        if let Err(error) = job.accept(&outcome)
            && error.kind() == ErrorKind::Input
        {
            return Err(error);
        }
        let summary = job.summary(&outcome)?;
        Ok(Row {
            bits,
            job,
            outcome,
            summary,
        })
    }

    fn print(&self, row: &Row, is_first: bool) -> Result<(), Error> {
        if self.json {
            return Ok(());
        }
        let line = |[bits, verdict, covered, nodes, wcet, time, goal]: [&str; 7]| {
            output::print(format!(
                "{bits:>4}  {verdict:<11}  {covered:>8}  {nodes:>7}  {wcet:>13}  {time:>7}  {goal}"
            ))
        };
        if is_first {
            line([
                "bits",
                "verdict",
                "coverage",
                "nodes",
                "WCET branches",
                "seconds",
                "goal met to within",
            ])?;
        }
        let (summary, model) = (&row.summary, &row.job.model);
        let goal = match words::amounts(&words::goal_slack(model)) {
            _ if model.spec.goal.is_none() => "(no goal)".to_owned(),
            slack if slack.is_empty() => "exactly".to_owned(),
            slack => slack,
        };
        let of_code = |count: u64| match summary.region_cells {
            0 => "-".to_owned(),
            _ => count.to_string(),
        };
        line([
            &row.bits.map_or("own".to_owned(), |bits| bits.to_string()),
            &summary.verdict.to_string(),
            &words::percent(row.covered(), summary.initial_cells),
            &of_code(summary.nodes),
            &of_code(summary.wcet_branches.into()),
            &format!("{:.2}", summary.seconds),
            &goal,
        ])
    }

    fn conclude(&self, rows: &[Row], most: u32, ending: &str) -> Result<(), Error> {
        let last = rows
            .last()
            .expect("the first width gives a row or an error");
        let verdict = last.summary.verdict;
        if self.json {
            output::print(json!({
                "bits": last.bits.filter(|_| verdict == Verdict::Solved),
                "verdict": verdict.to_string(),
                "max_bits": most,
                "note": ending,
                "rows": rows.iter().map(Row::json).collect::<Value>(),
            }))?;
        }
        // The last width is judged as `synth` would judge it.
        let finished = last.job.finish(&last.outcome, None);
        output::warn(&last.job, &last.outcome, finished.as_ref().ok());
        match finished {
            Ok(_) if self.json => Ok(()),
            Ok(_) => output::print(ending),
            Err(refusal) => Err(failure(format!(
                "{ending}\n{}",
                without_label(&refusal.error)
            ))),
        }
    }
}

impl Row {
    fn covered(&self) -> u64 {
        self.summary.initial_cells - self.summary.uncovered_cells
    }

    fn json(&self) -> Value {
        let slack = words::goal_slack(&self.job.model).into_iter();
        let mut row = crate::synth::summary::json(&self.summary, false);
        row["bits"] = json!(self.bits);
        row["coverage"] = json!(self.covered() as f64 / self.summary.initial_cells.max(1) as f64);
        row["goal_within"] = slack.map(|(state, slack)| (&state.name, slack)).collect();
        row
    }
}
