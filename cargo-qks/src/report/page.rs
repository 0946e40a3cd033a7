//! The sections of the page, in the order in which a reviewer needs them.

use qks_core::Summary;
use qks_core::internals::{Job, Kind, Synthesis, Variable, to_f64};

use super::chart::hex;
use super::colours::cause_colour;
use super::facts::Facts;
use super::history::Trajectory;
use super::markup::{Figure, escape, sentence, table};
use super::prose;
use super::view::{Cut, View};
use crate::simulate::findings::Findings;
use crate::words::{self, counted};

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
        let facts = Facts {
            job: self.job,
            summary: &self.summary,
        };
        let sections = [
            self.causes()
                .map(|causes| section("Why cells are uncovered", &causes)),
            Some(section("The promise", &(promise + &facts.specification()))),
            Some(section("The state space", &(self.cuts() + &maps))),
            self.simulation().map(|runs| section("Simulation", &runs)),
            Some(section("Size and timing", &facts.sizes())),
            Some(section("The model", &facts.model())),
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
                .synthesis
                .proof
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

    /// The controls that choose a slice.
    fn cuts(&self) -> String {
        let control = |cut: &Cut| {
            let state = &self.synthesis.proof.states[cut.state];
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
            Uncertain values were in turn nominal, random, jumping between their extremes, held at them, \
            and chosen to do harm.";
        let shield = match self.synthesis.outcome.shield {
            Some(_) => " The shield was given random proposals, each end, and its own last action.",
            None => "",
        };
        let rows = self
            .findings
            .rows()
            .into_iter()
            // The list below has that run, under the number that the plots give it.
            .filter(|row| row.0 != "slowest")
            .map(|(label, value)| (label, sentence(&value)));
        let item = |own: &Trajectory| {
            let arrival = own
                .arrival
                .map(|steps| format!(": at the goal after {}", words::steps(model, steps)));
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
            paragraph(&(introduction.to_owned() + shield)),
            table(rows)
        ))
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
