//! The sections of the page, in the order in which a reviewer needs them.

use qks_core::internals::{Job, Kind, StateSet, Synthesis, Variable, to_f64};
use qks_core::{Form, Summary};

use super::chart::hex;
use super::history::Trajectory;
use super::layers::cause_colour;
use super::markup::{Figure, escape, sentence, table};
use super::prose;
use super::view::{Cut, View};
use crate::simulate::findings::Findings;
use crate::words::{self, counted, grouped, percent};

/// Forbids the browser to fetch anything, whatever a model holds.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub struct Page<'a> {
    pub job: &'a Job,
    pub synthesis: &'a Synthesis,
    pub summary: Summary,
    pub view: &'a View<'a>,
    pub maps: Vec<Figure>,
    pub history: Option<Figure>,
    pub trajectories: &'a [Trajectory],
    pub findings: &'a Findings<'a>,
}

fn section(title: &str, body: &str) -> String {
    format!("<section>\n<h2>{title}</h2>\n{body}</section>\n")
}

fn paragraph(text: &str) -> String {
    format!("<p>{}</p>\n", sentence(text))
}

impl Page<'_> {
    pub fn html(&self) -> String {
        let source = &self.job.model.source;
        let (name, meaning) = (escape(&source.name), prose::verdict(&self.summary));
        let promise = prose::promise(&self.job.model, &self.summary);
        let promise: String = promise.iter().map(|text| paragraph(text)).collect();
        let maps: String = self.maps.iter().map(Figure::html).collect();
        let sections = [
            self.causes()
                .map(|causes| section("Why cells are uncovered", &causes)),
            Some(section("The promise", &(promise + &self.specification()))),
            Some(section("The state space", &(self.cuts() + &maps))),
            self.simulation().map(|runs| section("Simulation", &runs)),
            Some(section("Size and timing", &self.sizes())),
            Some(section("The model", &self.model())),
        ];
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{name}: {verdict}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
             <h1>Controller for {name}</h1>\n\
             <p class=\"verdict {verdict}\"><strong>Verdict: {verdict}.</strong> {}</p>\n{}{}\
             <footer>Made by qks {}.</footer>\n</body>\n</html>\n",
            include_str!("style.css"),
            sentence(&meaning),
            self.synthesis
                .outcome
                .out_of_range
                .as_deref()
                .map(paragraph)
                .unwrap_or_default(),
            sections.into_iter().flatten().collect::<String>(),
            env!("CARGO_PKG_VERSION"),
            verdict = self.summary.verdict,
        )
    }

    fn causes(&self) -> Option<String> {
        let Synthesis { losses, grid, .. } = self.synthesis;
        let mut items = String::new();
        for (position, loss) in losses.iter().enumerate() {
            let extent = |(axis, state): (usize, &Variable)| {
                let codes = || loss.cells.iter().map(|cell| grid.code(cell, axis));
                Some(format!(
                    "{} is {}",
                    state.name,
                    stretch(state, codes().min()?, codes().max()?)
                ))
            };
            let extents: Vec<_> = self
                .job
                .model
                .states
                .iter()
                .enumerate()
                .filter_map(extent)
                .collect();
            items += &format!(
                "<li><span class=\"key\" style=\"background:{}\"></span><strong>In {}, {}.</strong><br>\
                 Bounds of these cells: {}.<br>Try: {}.\n",
                hex(cause_colour(position)),
                counted(loss.cells.count(), "cell"),
                sentence(&loss.cause),
                escape(&extents.join("; ")),
                sentence(&loss.advice),
            );
        }
        (!losses.is_empty()).then(|| format!("<ol>\n{items}</ol>\n"))
    }

    fn specification(&self) -> String {
        let model = &self.job.model;
        let text = |set: &StateSet| {
            let text = model
                .source
                .text
                .get(set.span.start..set.span.end)
                .unwrap_or_default();
            format!("<code>{}</code>", escape(text.trim_matches('"')))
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

    /// The controls that choose a slice.
    fn cuts(&self) -> String {
        let control = |cut: &Cut| {
            let state = &self.job.model.states[cut.state];
            let option = |(at, &code): (usize, &u32)| {
                let selected = if at == cut.first { " selected" } else { "" };
                format!(
                    "<option{selected}>{}</option>",
                    escape(&stretch(state, code, code))
                )
            };
            let options: String = cut.codes.iter().enumerate().map(option).collect();
            let remark = match (cut.codes.len(), state.codes() as usize) {
                (shown, all) if shown < all => format!(" ({shown} of {all} are in this page)"),
                _ => String::new(),
            };
            format!(
                "<label>{name} <select autocomplete=\"off\">{options}</select> <input type=\"range\" \
                 autocomplete=\"off\" aria-label=\"{name}\" max=\"{}\" value=\"{}\">{remark}</label>\n",
                cut.codes.len() - 1,
                cut.first,
                name = escape(&state.name),
            )
        };
        if self.view.cuts.is_empty() {
            return String::new();
        }
        format!(
            "<div id=\"slice\"><strong>The maps show the slice at</strong>\n{}</div>\n<script>\n{}</script>\n",
            self.view.cuts.iter().map(control).collect::<String>(),
            include_str!("slices.js")
        )
    }

    fn simulation(&self) -> Option<String> {
        let (model, history) = (&self.job.model, self.history.as_ref()?.html());
        let introduction = "The controller was run against the model's own equations, apart from the proof. \
            Uncertain values were in turn nominal, random, and jumping between their extremes.";
        let rows = self
            .findings
            .rows()
            .into_iter()
            .map(|(label, value)| (label, sentence(&value)));
        let item = |own: &Trajectory| {
            let time = |steps: u64| {
                Some(format!(
                    " ({})",
                    words::duration(to_f64(model.period.as_ref()?) * steps as f64)
                ))
            };
            let arrival = own.arrival.map(|steps| {
                format!(
                    ": at the goal after {}{}",
                    counted(steps, "step"),
                    time(steps).unwrap_or_default()
                )
            });
            let start = words::point(&model.states, &own.start.state);
            format!(
                "<li>From {}{}.\n",
                escape(&start),
                arrival.unwrap_or_default()
            )
        };
        let items: String = self.trajectories.iter().map(item).collect();
        Some(format!(
            "{}{}{history}<ol>\n{items}</ol>\n",
            paragraph(introduction),
            table(rows)
        ))
    }

    fn sizes(&self) -> String {
        let (summary, options) = (&self.summary, &self.job.options);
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
            rows.push(("WCET", self.wcet()));
        }
        table(rows)
    }

    fn wcet(&self) -> String {
        let branches = self.summary.wcet_branches;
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

    fn model(&self) -> String {
        let (model, options) = (&self.job.model, &self.job.options);
        let describe = |variable: &Variable| match &variable.kind {
            Kind::Bool => "a Boolean".to_owned(),
            Kind::Int { lo, hi } => format!("an integer from {lo} to {hi}"),
            Kind::Real(real) => {
                let amount = |value| words::value(variable, to_f64(value));
                let (cells, step) = (counted(real.cells.into(), "cell"), real.step());
                let wrap = if real.wrap { ", wrapping around" } else { "" };
                let noise = (!real.noise.is_zero())
                    .then(|| format!(", read to within {}", amount(&real.noise)));
                format!(
                    "{} in {cells} of {}{wrap}{}",
                    words::range(variable),
                    amount(&step),
                    noise.unwrap_or_default()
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
            .states
            .iter()
            .map(|state| row("state", state))
            .collect();
        rows.extend(model.inputs.iter().map(|input| row("input", input)));
        rows.extend(options.set.iter().map(|(name, value)| {
            (
                "override",
                format!("<code>{} = {}</code>", escape(name), escape(value)),
            )
        }));
        format!(
            "{}<details><summary>The text of the model</summary><pre>{}</pre></details>\n",
            table(rows),
            escape(&model.source.text)
        )
    }
}

/// The values from one code to another.
fn stretch(state: &Variable, first: u32, last: u32) -> String {
    let (lo, hi) = (to_f64(&state.cell(first).lo), to_f64(&state.cell(last).hi));
    match state.kind {
        _ if lo == hi => words::value(state, lo),
        Kind::Bool => "true or false".to_owned(),
        _ => format!(
            "{} to {}",
            words::number(state, lo),
            words::value(state, hi)
        ),
    }
}
