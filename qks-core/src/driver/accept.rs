//! Which verdicts give a controller.

use crate::error::{Diagnostic, Error, ErrorKind};
use crate::model::Model;
use crate::number::{Rat, show, to_f64};
use crate::outcome::{Outcome, Summary, Verdict};

/// The warnings that go with an accepted outcome.
pub fn accept(model: &Model, outcome: &Outcome, partial: bool) -> Result<Vec<String>, Error> {
    let name = &model.source.name;
    let beyond = outcome.out_of_range.iter();
    let warnings: Vec<_> = beyond.map(|place| format!("{name}: {place}")).collect();
    if let (Some(warning), false) = (warnings.first(), partial) {
        let help = "shrink `initial` or widen the range; \
                    the option `partial` accepts a controller for the part within range";
        let message = format!("{warning}\nhelp: {help}");
        return Err(Error::new(ErrorKind::Input, message));
    }

    let summary = &outcome.summary;
    if has_controller(summary, partial) {
        return meets_deadline(model, summary).map(|()| warnings);
    }
    let mut lines = vec![
        format!("{name}: {}", headline(summary)),
        outcome.explanation.trim_end().to_owned(),
    ];
    if summary.region_cells == 0 {
        lines.push("note: the region is empty, which even `partial` does not accept".to_owned());
    } else {
        lines.push(format!(
            "note: the option `partial` accepts the controller for the {} of {} cells that it does cover",
            summary.region_cells, summary.cells
        ));
    }
    lines.push(format!(
        "help: `cargo qks why {name}` changes one thing at a time, and lists what solves it"
    ));
    Err(Error::new(ErrorKind::Refused, lines.join("\n")))
}

fn has_controller(summary: &Summary, partial: bool) -> bool {
    summary.region_cells > 0 && (partial || summary.verdict == Verdict::Solved)
}

/// The warning for a controller that meets its goal loosely, unless the model says `exact_goal`.
pub fn loose_goal(model: &Model, outcome: &Outcome, partial: bool) -> Option<Diagnostic> {
    let (loose, goal) = (outcome.loose_goal.as_ref()?, model.spec.goal.as_ref()?);
    let help = format!(
        "{}. In `[spec]`, write `exact_goal = true` to demand the goal itself, \
         or `exact_goal = false` to accept the slack",
        loose.proved
    );
    (model.spec.exact_goal.is_none() && has_controller(&outcome.summary, partial))
        .then(|| Diagnostic::new(&loose.message).at(goal.span).help(help))
}

/// Refuses a controller whose proved bound passes `within`.
fn meets_deadline(model: &Model, summary: &Summary) -> Result<(), Error> {
    let Some(deadline) = &model.spec.within else {
        return Ok(());
    };
    let period = model.period.clone().unwrap_or(Rat::ONE);
    let bound = summary
        .max_steps_to_goal
        .map(|steps| Rat::from(steps) * &period);
    if bound.as_ref().is_some_and(|bound| *bound <= deadline.time) {
        return Ok(());
    }
    let duration = |time: &Rat| {
        let samples = (time / &period).floor();
        let samples = format!(
            "{samples} sample{}",
            if samples.is_one() { "" } else { "s" }
        );
        match model.period {
            Some(_) => format!("{} s ({samples})", show(to_f64(time))),
            None => samples,
        }
    };
    let proved = bound.map_or(
        "no bound on the time to the goal was found".to_owned(),
        |bound| format!("the goal is proved to be met within {}", duration(&bound)),
    );
    let finer = match model.states.iter().any(|state| state.real().is_some()) {
        true => "; a finer proof grid (`proof_bits`) may tighten the bound",
        false => "",
    };
    let message = format!(
        "{}: the deadline is missed: {proved}, but `within` asks for {}\n\
         help: raise `within`, shrink `initial`, widen the goal, or give the inputs more authority{finer}",
        model.source.name,
        duration(&deadline.time),
    );
    Err(Error::new(ErrorKind::Refused, message))
}

fn headline(summary: &Summary) -> String {
    let Summary {
        verdict,
        uncovered_cells,
        initial_cells,
        ..
    } = summary;
    let are = if *uncovered_cells == 1 { "is" } else { "are" };
    let meaning = match verdict {
        Verdict::NoSolution => "no controller can meet the specification",
        Verdict::Solved | Verdict::Unknown => "no controller was found on this grid",
    };
    format!(
        "the verdict is `{verdict}`, {meaning}: \
         {uncovered_cells} of {initial_cells} initial cells {are} uncovered"
    )
}
