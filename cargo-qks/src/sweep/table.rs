//! The rows of a sweep, printed as they come.

use qks_core::Error;

use crate::output;
use crate::synth::summary::slack;
use crate::trial::Trial;

pub struct Table {
    /// The name of the first column, until the heading is printed.
    heading: Option<String>,
    width: usize,
    is_silent: bool,
}

impl Table {
    /// The first column is at least `width` wide.
    pub fn new(name: &str, width: usize, is_silent: bool) -> Self {
        Self {
            heading: Some(name.to_owned()),
            width: width.max(name.chars().count()),
            is_silent,
        }
    }

    pub fn row(&mut self, value: &str, trial: &Trial) -> Result<(), Error> {
        let (summary, model) = (&trial.summary, &trial.job.model);
        let goal = match slack(model, summary) {
            _ if model.spec.goal.is_none() => "(no goal)".to_owned(),
            None => "exactly".to_owned(),
            Some(slack) => slack,
        };
        let of_code = |count: u64| match summary.region_cells {
            0 => "-".to_owned(),
            _ => count.to_string(),
        };
        let columns = columns([
            &trial.verdict(),
            &trial.percent(),
            &of_code(summary.nodes),
            &of_code(summary.wcet_branches.into()),
            &trial.bound(),
            &format!("{:.2}", summary.seconds),
            &goal,
        ]);
        self.line(value, &columns)
    }

    /// A row with any text after its first column.
    pub fn line(&mut self, value: &str, text: &str) -> Result<(), Error> {
        if let Some(name) = self.heading.take() {
            let names = [
                "verdict",
                "coverage",
                "nodes",
                "WCET branches",
                "steps to goal",
                "seconds",
                "goal met to within",
            ];
            self.line(&name, &columns(names))?;
        }
        self.note(&format!("{value:>width$}  {text}", width = self.width))
    }

    pub fn note(&self, text: &str) -> Result<(), Error> {
        if self.is_silent {
            Ok(())
        } else {
            output::print(text)
        }
    }
}

fn columns([verdict, covered, nodes, wcet, steps, time, goal]: [&str; 7]) -> String {
    format!("{verdict:<11}  {covered:>8}  {nodes:>7}  {wcet:>13}  {steps:>13}  {time:>7}  {goal}")
}
