//! Which verdicts give a controller.

use crate::error::{Error, ErrorKind};
use crate::outcome::{Outcome, Summary, Verdict};

/// The warnings that go with an accepted outcome of the model called `name`.
pub fn accept(name: &str, outcome: &Outcome, partial: bool) -> Result<Vec<String>, Error> {
    let beyond = outcome.out_of_range.iter();
    let warnings: Vec<_> = beyond.map(|place| format!("{name}: {place}")).collect();
    if let (Some(warning), false) = (warnings.first(), partial) {
        let help = "shrink `initial` or widen the range; \
                    the option `partial` accepts a controller for the part within range";
        let message = format!("{warning}\nhelp: {help}");
        return Err(Error::new(ErrorKind::Input, message));
    }

    let summary = &outcome.summary;
    if summary.region_cells > 0 && (partial || summary.verdict == Verdict::Solved) {
        return Ok(warnings);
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
    Err(Error::new(ErrorKind::Refused, lines.join("\n")))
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
