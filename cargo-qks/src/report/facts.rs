//! The tables of the page: the specification, the code's size and the model.

use qks_core::internals::{Job, Kind, Param, Rat, StateSet, Variable, show, to_f64};
use qks_core::{Form, Summary};

use super::markup::{escape, table};
use crate::words::{self, counted, grouped, percent};

pub struct Facts<'a> {
    pub job: &'a Job,
    pub summary: &'a Summary,
}

impl Facts<'_> {
    pub fn specification(&self) -> String {
        let model = &self.job.model;
        let text = |set: &StateSet| {
            let text = model
                .source
                .text
                .get(set.span.start..set.span.end)
                .unwrap_or_default();
            format!(
                "<code>{}</code>{}",
                escape(text.trim_matches('"')),
                self.values_in(text)
            )
        };
        let spec = &model.spec;
        let sets = [
            ("initial set", Some(&spec.initial)),
            ("goal", spec.goal.as_ref()),
            ("avoided set", spec.avoid.as_ref()),
        ];
        table(
            sets.into_iter()
                .filter_map(|(label, set)| Some((label, text(set?)))),
        )
    }

    /// The values of the parameters that `text` names.
    fn values_in(&self, text: &str) -> String {
        let names: Vec<&str> = text
            .split(|own: char| !own.is_alphanumeric() && own != '_')
            .collect();
        let used = self
            .job
            .model
            .constants
            .iter()
            .filter(|own| names.contains(&own.0.as_str()));
        let values: Vec<_> = used
            .map(|(name, value)| setting(name, &show(*value)))
            .collect();
        match values.is_empty() {
            true => String::new(),
            false => format!(", where {}", values.join(", ")),
        }
    }

    pub fn sizes(&self) -> String {
        let (summary, options) = (self.summary, &self.job.options);
        let share =
            |part, whole, of: &str| format!("{} ({} of {of})", grouped(part), percent(part, whole));
        let covered = summary.initial_cells - summary.uncovered_cells;
        let mut rows = vec![
            ("cells", grouped(summary.cells)),
            (
                "in the region",
                share(summary.region_cells, summary.cells, "all"),
            ),
            (
                "initial cells covered",
                share(covered, summary.initial_cells, "them"),
            ),
        ];
        if summary.region_cells > 0 {
            let form = if options.form == Form::Table {
                "a row of a table"
            } else {
                "a branch on one bit"
            };
            rows.push((
                "code size",
                format!("{}, each {form}", counted(summary.nodes, "node")),
            ));
            if let Some((nodes, branches)) = summary.shield_nodes.zip(summary.wcet_shield_branches)
            {
                let nodes = counted(nodes, "node");
                rows.push((
                    "shield",
                    format!("{nodes}, and at most {branches} conditional branches"),
                ));
            }
            rows.push(("WCET", self.wcet()));
        }
        table(rows)
    }

    fn wcet(&self) -> String {
        let branches = self
            .summary
            .wcet_branches
            .max(self.summary.wcet_shield_branches.unwrap_or(0));
        let bound = format!("at most {branches} conditional branches in one call");
        let period = self.job.model.period.as_ref().map(to_f64);
        match (self.job.options.branch_ns, period) {
            (Some(each), _) => {
                let total = (each * f64::from(branches) - 1e-9).ceil();
                let is_late = period.is_some_and(|period| total > (period * 1e9) * (1.0 + 1e-12));
                let late = if is_late {
                    ". <strong>That is longer than the period.</strong>"
                } else {
                    ""
                };
                format!("{bound}: {total} ns at {each} ns a branch{late}")
            }
            (None, Some(period)) => {
                let each = words::duration(period / f64::from(branches));
                format!("{bound}; the period leaves {each} for each")
            }
            (None, None) => bound,
        }
    }

    pub fn model(&self) -> String {
        let (model, options) = (&self.job.model, &self.job.options);
        let describe = |variable: &Variable| match &variable.kind {
            Kind::Bool => "a Boolean".to_owned(),
            Kind::Int { lo, hi } => format!("an integer from {lo} to {hi}"),
            Kind::Real(real) => {
                let amount = |value: &Rat| words::value(variable, to_f64(value));
                let (cells, step) = (counted(real.cells.into(), "code"), real.step());
                let proof = real
                    .proof_cells
                    .filter(|&count| count != real.cells)
                    .map(|count| {
                        let step = amount(&(real.range.width() / Rat::from(count)));
                        format!(
                            "; the proof has {} of {step}",
                            counted(count.into(), "cell")
                        )
                    });
                let wrap = if real.wrap { ", wrapping around" } else { "" };
                let noise = (!real.noise.is_zero())
                    .then(|| format!(", read to within {}", amount(&real.noise)));
                format!(
                    "{} in {cells} of {}{wrap}{}{}",
                    words::range(variable),
                    amount(&step),
                    noise.unwrap_or_default(),
                    proof.unwrap_or_default()
                )
            }
        };
        let row = |label, own: &Variable| {
            (
                label,
                format!(
                    "<code>{}</code>: {}",
                    escape(&own.name),
                    escape(&describe(own))
                ),
            )
        };
        let mut rows: Vec<_> = model
            .measured()
            .iter()
            .map(|state| row("state", state))
            .collect();
        let label = |at| {
            if model.memory.delays(at) {
                "delayed input"
            } else {
                "input"
            }
        };
        rows.extend(
            model
                .inputs
                .iter()
                .enumerate()
                .map(|(at, input)| row(label(at), input)),
        );
        let exact = model
            .constants
            .iter()
            .map(|(name, value)| setting(name, &show(*value)));
        let uncertain = model.params.iter().map(|param: &Param| {
            let Param {
                name, bounds, held, ..
            } = param;
            let [lo, hi] = [&bounds.lo, &bounds.hi].map(|end| show(to_f64(end)));
            let varies = if *held { "" } else { " (not held)" };
            setting(name, &format!("[{lo}, {hi}]{varies}"))
        });
        let values: Vec<_> = exact.chain(uncertain).collect();
        rows.extend((!values.is_empty()).then(|| ("parameters", values.join(", "))));
        rows.extend(
            options
                .set
                .iter()
                .map(|(name, value)| ("override", setting(name, value))),
        );
        format!(
            "{}<details><summary>The text of the model</summary><pre>{}</pre></details>\n",
            table(rows),
            escape(&model.source.text)
        )
    }
}

fn setting(name: &str, value: &str) -> String {
    format!("<code>{} = {}</code>", escape(name), escape(value))
}
