//! How far a parameter or the period can go, by bisection.

use qks_core::Error;
use qks_core::internals::{Cache, ErrorKind, Job, Source, quote};
use serde_json::{Value, json};

use super::table::Table;
use crate::options::Shared;
use crate::output::{self, bad_input, failure};
use crate::trial::{Trial, headline};
use crate::words;

/// The search ends once its two values differ by this share, or after this many between the ends.
const PRECISION: f64 = 0.005;
const MOST_HALVINGS: u32 = 20;

/// What `--vary` says.
#[derive(Clone)]
pub struct Span {
    name: String,
    ends: [f64; 2],
}

impl Span {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let number = |text: &str| text.trim().parse().ok().filter(|own: &f64| own.is_finite());
        let parts = || {
            let (name, ends) = text.split_once('=')?;
            // In `1...5` either end could own the middle dot.
            let (from, to) = ends.split_once("..").filter(|_| !ends.contains("..."))?;
            let (name, ends) = (name.trim().to_owned(), [number(from)?, number(to)?]);
            (!name.is_empty() && ends[0] != ends[1]).then_some(Self { name, ends })
        };
        parts().ok_or("expected a name and two different numbers, as in `--vary band=0.1..2`")
    }
}

/// The result at one value. A model that is refused there does not solve.
struct Row {
    value: f64,
    trial: Result<Trial, Error>,
}

impl Row {
    fn solves(&self) -> bool {
        self.trial.as_ref().is_ok_and(Trial::solves)
    }

    fn json(&self) -> Value {
        let mut row = match &self.trial {
            Ok(trial) => trial.json(),
            Err(error) => json!({ "solves": false, "error": headline(error) }),
        };
        row["value"] = json!(self.value);
        row
    }
}

struct Search<'a> {
    shared: &'a Shared,
    name: &'a str,
    source: Source,
    cache: Cache,
    table: Table,
    rows: Vec<Row>,
}

pub fn run(shared: &Shared, Span { name, ends }: &Span, is_json: bool) -> Result<(), Error> {
    if shared.set.iter().any(|setting| setting.0 == *name) {
        let name = quote(name);
        return Err(bad_input(format!(
            "both `--set` and `--vary` name {name}\nhelp: keep one of the two"
        )));
    }
    let mut search = Search {
        shared,
        name,
        source: shared.source()?,
        cache: shared.cache(),
        table: Table::new(name, 10, is_json),
        rows: Vec::new(),
    };
    let first = [search.attempt(ends[0])?, search.attempt(ends[1])?];
    let [from, to] = ends.map(words::exact);
    let (best, failed, note) = match first {
        [
            Row {
                trial: Err(error), ..
            },
            Row { trial: Err(_), .. },
        ] => return Err(error),
        [a, b] if a.solves() == b.solves() => {
            let (best, verb) = match b.solves() {
                true => (Some(b.value), format!("both {from} and {to} solve it")),
                false => (None, format!("neither {from} nor {to} solves it")),
            };
            [a, b].into_iter().try_for_each(|row| search.add(row))?;
            (
                best,
                None,
                format!("{verb}, so there is nothing to bisect; move one end of `--vary`"),
            )
        }
        [a, b] => {
            let pair = if a.solves() {
                *ends
            } else {
                [ends[1], ends[0]]
            };
            [a, b].into_iter().try_for_each(|row| search.add(row))?;
            let [good, bad] = search.bisect(pair)?;
            let [shown, other] = [good, bad].map(words::exact);
            (
                Some(good),
                Some(bad),
                format!("`--set {name}={shown}` solves it, and {other} does not"),
            )
        }
    };
    // Without a value that solves, the last verdict speaks for the sweep.
    let rows = search
        .rows
        .iter()
        .filter(|row| best.is_none_or(|value| row.value == value));
    let trial = rows.filter_map(|row| row.trial.as_ref().ok()).next_back();
    let trial = trial.expect("one of the ends has a verdict");
    if is_json {
        output::print(json!({
            "name": name,
            "value": best,
            "fails_at": failed,
            "verdict": trial.summary.verdict.to_string(),
            "note": note,
            "rows": search.rows.iter().map(Row::json).collect::<Value>(),
        }))?;
    }
    trial.judge(&note)?;
    best.map_or_else(|| Err(failure(&note)), |_| search.table.note(&note))
}

impl Search<'_> {
    fn attempt(&self, value: f64) -> Result<Row, Error> {
        let (mut options, text) = (self.shared.options(), words::exact(value));
        let bar = self.shared.bar(&format!(" at {} = {text}", self.name));
        options.set.push((self.name.to_owned(), text));
        let job = Job::new(self.source.clone(), &options);
        match bar.around(|progress| Trial::new(job?, &self.cache, progress)) {
            Err(error) if error.kind() == ErrorKind::Bug => Err(error),
            trial => Ok(Row { value, trial }),
        }
    }

    fn add(&mut self, row: Row) -> Result<(), Error> {
        let value = words::exact(row.value);
        match &row.trial {
            Ok(trial) => self.table.row(&value, trial)?,
            Err(error) => self
                .table
                .line(&value, &format!("error: {}", headline(error)))?,
        }
        self.rows.push(row);
        Ok(())
    }

    /// Narrows a value that solves and one that does not.
    fn bisect(&mut self, [mut good, mut bad]: [f64; 2]) -> Result<[f64; 2], Error> {
        for _ in 0..MOST_HALVINGS {
            if (good - bad).abs() <= PRECISION * good.abs().max(bad.abs()) {
                break;
            }
            let row = self.attempt(middle(good, bad))?;
            *(if row.solves() { &mut good } else { &mut bad }) = row.value;
            self.add(row)?;
        }
        Ok([good, bad])
    }
}

/// A short decimal near the middle, which is the geometric one between values that are far apart.
fn middle(a: f64, b: f64) -> f64 {
    let is_far = a * b > 0.0 && !(0.25..=4.0).contains(&(a / b));
    let at = |share: f64| match is_far {
        true => a * (b / a).powf(share),
        false => a * (1.0 - share) + b * share,
    };
    let (exact, [near, far]) = (at(0.5), [at(1.0 / 3.0), at(2.0 / 3.0)]);
    let rounded = (0..17).filter_map(|digits| format!("{exact:.digits$e}").parse().ok());
    let mut rounded = std::iter::once(0.0).chain(rounded);
    rounded
        .find(|own| (near.min(far)..=near.max(far)).contains(own))
        .unwrap_or(exact)
}
