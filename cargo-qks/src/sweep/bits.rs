//! The fewest bits that solve a model.

use qks_core::internals::{ErrorKind, Job, Options, Variable, without_label};
use qks_core::{Error, Verdict};
use serde_json::{Value, json};

use super::table::Table;
use crate::options::Shared;
use crate::trial::Trial;
use crate::{output, words};

/// Unless a maximum is given, the sweep ends at this width, or before a proof with more cells.
const MOST_BITS: u32 = 12;
const MOST_CELLS: u64 = 1 << 24;

/// The result at one width.
struct Row {
    /// `None` where the width makes no difference.
    bits: Option<u32>,
    trial: Trial,
}

/// `asked` is the widest to try, if the user has said.
pub fn run(shared: &Shared, asked: Option<u32>, is_json: bool) -> Result<(), Error> {
    if let Some(bits) = asked.filter(|bits| !(1..=16).contains(bits)) {
        return Err(output::bad_input(format!(
            "the widest ADC to try has {bits} bits: the limit for a variable is 1 to 16 bits\n\
             help: choose a width within the limit"
        )));
    }
    let mut table = Table::new("bits", 4, is_json);
    let (rows, ending) = sweep(shared, asked, &mut table)?;
    let last = rows
        .last()
        .expect("the first width gives a row or an error");
    let verdict = last.trial.summary.verdict;
    if is_json {
        let row = |row: &Row| {
            let mut object = row.trial.json();
            object["bits"] = json!(row.bits);
            object
        };
        output::print(json!({
            "bits": last.bits.filter(|_| verdict == Verdict::Solved && !last.trial.is_late()),
            "verdict": verdict.to_string(),
            "max_bits": asked.unwrap_or(MOST_BITS),
            "note": ending,
            "rows": rows.iter().map(row).collect::<Value>(),
        }))?;
    }
    last.trial.judge(&ending)?;
    table.note(&ending)
}

/// The rows, and why there are no more.
fn sweep(
    shared: &Shared,
    asked: Option<u32>,
    table: &mut Table,
) -> Result<(Vec<Row>, String), Error> {
    let source = shared.source()?;
    let job = |bits| {
        let bits = Some(bits);
        Job::new(
            source.clone(),
            &Options {
                bits,
                ..shared.options()
            },
        )
    };
    let narrowest = job(1)?.model.states;
    let is_same = |job: Job| {
        job.model
            .states
            .iter()
            .zip(&narrowest)
            .all(|(a, b)| a.kind == b.kind)
    };
    let (is_fixed, cache) = (job(2).is_ok_and(is_same), shared.cache());

    let (most, mut rows) = (asked.unwrap_or(MOST_BITS), Vec::new());
    for bits in 1..=most {
        let job = job(bits);
        let cells = job.as_ref().map_or(0, |job| words::proof_cells(&job.model));
        if asked.is_none() && cells > MOST_CELLS && !rows.is_empty() {
            let cells = words::counted(cells, "cell");
            let ending = format!(
                "the sweep stopped before {bits} bits, which make {cells}; `--max-bits {bits}` goes on"
            );
            return Ok((rows, ending));
        }
        let width = (!is_fixed).then_some(bits);
        let bar = shared.bar(&width.map_or(String::new(), |bits| format!(" at {bits} bits")));
        let trial = match bar.around(|progress| Trial::new(job?, &cache, progress)) {
            Ok(trial) => trial,
            Err(error) if rows.is_empty() || error.kind() == ErrorKind::Bug => return Err(error),
            Err(error) => {
                let cause = without_label(&error);
                return Ok((rows, format!("the sweep stopped at {bits} bits: {cause}")));
            }
        };
        table.row(
            &width.map_or("own".to_owned(), |bits| bits.to_string()),
            &trial,
        )?;
        let is_open = trial.summary.verdict == Verdict::Unknown || trial.is_late();
        let (verdict, is_saturated) = (
            trial.summary.verdict,
            bits > 1 && is_saturated(&trial.job, &narrowest),
        );
        rows.push(Row { bits: width, trial });
        let ending = match verdict {
            _ if is_fixed => "every state has its own `bits` or `cells`, or is discrete, \
                              so there is no width to vary"
                .to_owned(),
            _ if is_open && is_saturated => format!(
                "no width up to {bits} bits solves it, and the proof would ignore further bits; \
                 raise `--proof-bits`"
            ),
            _ if is_open => continue,
            Verdict::Solved => format!("fewest bits that solve: {bits}"),
            _ => "no width solves it".to_owned(),
        };
        return Ok((rows, ending));
    }
    let ending =
        format!("no width up to {most} bits solves it; `--max-bits` sets the widest to try");
    Ok((rows, ending))
}

/// Whether each state whose width varies has a proof grid of its own, no finer than its codes.
fn is_saturated(job: &Job, narrowest: &[Variable]) -> bool {
    let pairs = job.model.states.iter().zip(narrowest);
    let varied = pairs.filter(|(now, first)| now.codes() != first.codes());
    varied
        .filter_map(|(state, _)| state.real())
        .all(|real| real.proof_cells.is_some_and(|count| count <= real.cells))
}
