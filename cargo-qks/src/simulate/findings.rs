//! What a set of runs shows, for programs and for people.

use qks_core::internals::{Model, Objective, Variable, quote, to_f64};
use qks_core::{Error, Verdict};
use serde_json::{Value, json};

use crate::output::failure;
use crate::simulator::{End, Run, Starts, Violation};
use crate::words::{self, counted, figure};

pub struct Findings<'a> {
    model: &'a Model,
    starts: &'a Starts,
    runs: &'a [Run],
    period: Option<f64>,
    /// The steps to the goal of the runs that arrived, in rising order.
    arrivals: Vec<u64>,
}

impl<'a> Findings<'a> {
    pub fn new(model: &'a Model, starts: &'a Starts, runs: &'a [Run]) -> Self {
        let mut arrivals: Vec<u64> = runs.iter().filter_map(|run| run.arrival).collect();
        arrivals.sort_unstable();
        let period = model.period.as_ref().map(to_f64);
        Self {
            model,
            starts,
            runs,
            period,
            arrivals,
        }
    }

    fn count(&self, is_counted: impl Fn(&Run) -> bool) -> u64 {
        self.runs.iter().filter(|run| is_counted(run)).count() as u64
    }

    fn violations(&self) -> u64 {
        self.count(|run| matches!(run.end, End::Violated(_)))
    }

    fn unsolved(&self) -> u64 {
        self.count(|run| run.end == End::Unsolved)
    }

    fn under_way(&self) -> u64 {
        let has_goal = self.model.spec.goal.is_some();
        self.count(|run| has_goal && run.end == End::Finished && run.arrival.is_none())
    }

    /// The least, the median and the most.
    fn steps_to_goal(&self) -> Option<[u64; 3]> {
        let last = self.arrivals.len().checked_sub(1)?;
        Some([0, last / 2, last].map(|at| self.arrivals[at]))
    }

    /// The largest of any run, for each real state.
    fn ripple(&self) -> Vec<(&'a Variable, f64)> {
        let has_ripple = self.model.spec.objective != Objective::Reach;
        let states = self.model.states.iter().enumerate();
        let largest = |(i, state)| {
            let ripples = self.runs.iter().filter_map(|run| run.steady.ripple(i));
            Some((state, ripples.reduce(f64::max)?))
        };
        let reals = states.filter(|(_, state)| has_ripple && state.real().is_some());
        reals.filter_map(largest).collect()
    }

    /// For each input, its changes in one step, on average.
    fn switching(&self) -> Vec<(&'a Variable, f64)> {
        let steps: u64 = self.runs.iter().map(|run| run.steady.steps).sum();
        let rate = |(i, input)| {
            let switches = self
                .runs
                .iter()
                .filter_map(|run| run.steady.switches.get(i));
            (input, switches.sum::<u64>() as f64 / steps as f64)
        };
        let inputs = self.model.inputs.iter().enumerate();
        inputs.filter(|_| steps > 0).map(rate).collect()
    }

    /// The runs that ended badly: each one's index, and a word and a clause for what happened.
    fn faults(&self) -> impl Iterator<Item = (usize, &'static str, String)> {
        let describe = |(index, run): (usize, &Run)| {
            let (kind, clause) = match run.end {
                End::Finished => return None,
                End::Unsolved => (
                    "unsolved",
                    "the simulator found no solution of the constraints".to_owned(),
                ),
                End::Violated(Violation::Range(state)) => {
                    let state = &self.model.states[state];
                    (
                        "range",
                        format!(
                            "{} left its range, {}",
                            quote(&state.name),
                            words::range(state)
                        ),
                    )
                }
                End::Violated(Violation::Avoid) => {
                    ("avoid", "the plant entered `avoid`".to_owned())
                }
                End::Violated(Violation::Region) => (
                    "region",
                    "the plant is outside the controller's region".to_owned(),
                ),
                End::Violated(Violation::Blocked) => {
                    ("blocked", "the constraints allow no next state".to_owned())
                }
                End::Violated(Violation::Circle(since)) => (
                    "circle",
                    format!("the plant is outside the goal, back where it was at step {since}"),
                ),
            };
            Some((index, kind, clause))
        };
        self.runs.iter().enumerate().filter_map(describe)
    }

    pub fn json(&self, verdict: Verdict) -> Value {
        let spread = |scale: &dyn Fn(u64) -> Value| {
            let [min, median, max] = self.steps_to_goal()?.map(scale);
            Some(json!({ "min": min, "median": median, "max": max }))
        };
        let by_name = |amounts: Vec<(&Variable, f64)>, scale: f64| -> Value {
            amounts
                .iter()
                .map(|(variable, amount)| (&variable.name, amount * scale))
                .collect()
        };
        let state =
            |values: &[f64]| by_name(self.model.states.iter().zip(values.to_vec()).collect(), 1.0);
        let fault = |(index, kind, message): (usize, &str, String)| {
            let (start, run) = (&self.starts.starts[index], &self.runs[index]);
            json!({
                "run": index + 1, "step": run.steps, "kind": kind, "message": message,
                "state": state(&run.last), "start": state(&start.state),
                "uncertainty": super::word(start.uncertainty),
            })
        };
        json!({
            "verdict": verdict.to_string(),
            "runs": self.runs.len(),
            "reached_goal": self.arrivals.len(),
            "under_way": self.under_way(),
            "violations": self.violations(),
            "unsolved": self.unsolved(),
            "skipped_starts": self.starts.skipped,
            "steps": self.runs.iter().map(|run| run.steps).sum::<u64>(),
            "steps_to_goal": spread(&|steps| json!(steps)),
            "seconds_to_goal": self.period.and_then(|period| spread(&|steps| json!(steps as f64 * period))),
            "ripple": by_name(self.ripple(), 1.0),
            "switches_per_step": by_name(self.switching(), 1.0),
            "switches_per_second": self.period.map(|period| by_name(self.switching(), 1.0 / period)),
            "faults": self.faults().map(fault).collect::<Value>(),
        })
    }

    /// Each figure's label and value.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let steps = counted(self.runs.iter().map(|run| run.steps).sum(), "step");
        let mut rows = vec![("runs", format!("{} ({steps} in all)", self.runs.len()))];
        let mut count = |label, count: u64, remark: &str| {
            rows.extend((count > 0).then(|| (label, format!("{count} ({remark})"))));
        };
        count(
            "skipped starts",
            self.starts.skipped,
            "initial states outside the region",
        );
        count(
            "still under way",
            self.under_way(),
            "no violation; more `--steps` lets them arrive",
        );
        count("unsolved", self.unsolved(), "the simulator could not go on");
        if self.model.spec.goal.is_some() {
            rows.push(("reached the goal", self.arrivals.len().to_string()));
        }
        let spread = |show: &dyn Fn(u64) -> String| match self.steps_to_goal()? {
            [least, _, most] if least == most => Some(show(least)),
            [least, median, most] => Some(format!(
                "{} to {}, median {}",
                show(least),
                show(most),
                show(median)
            )),
        };
        rows.extend(spread(&|steps| steps.to_string()).map(|text| ("steps to goal", text)));
        let time = self.period.and_then(|period| {
            let (unit, length) = words::time_unit(*self.arrivals.last()? as f64 * period);
            spread(&|steps| format!("{} {unit}", figure(steps as f64 * period / length)))
        });
        rows.extend(time.map(|text| ("time to goal", text)));
        let ripple = words::amounts(&self.ripple());
        rows.extend((!ripple.is_empty()).then(|| ("ripple", ripple + " (peak to peak)")));
        for (input, rate) in self.switching() {
            let each_second = self
                .period
                .map(|period| format!(", {} a second", figure(rate / period)));
            let text = format!("{} changes {} times a step", input.name, figure(rate));
            rows.push(("switching", text + &each_second.unwrap_or_default()));
        }
        rows.push(("violations", self.violations().to_string()));
        let fault = |(index, _, clause): (usize, &str, String)| {
            let (start, run) = (&self.starts.starts[index], &self.runs[index]);
            let [from, at] =
                [&start.state, &run.last].map(|state| words::point(&self.model.states, state));
            let how = super::word(start.uncertainty);
            (
                "",
                format!(
                    "run {}, step {}: {clause} (at {at}; {how}, from {from})",
                    index + 1,
                    run.steps
                ),
            )
        };
        rows.extend(self.faults().map(fault));
        rows
    }

    pub fn text(&self) -> String {
        let line = |(label, value)| format!("{label:<18}{value}");
        self.rows()
            .into_iter()
            .map(line)
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// Fails unless every run was followed to its end, and kept the promise.
    pub fn judge(&self) -> Result<(), Error> {
        let (name, runs) = (
            &self.model.source.name,
            counted(self.runs.len() as u64, "run"),
        );
        match (self.violations(), self.unsolved()) {
            (0, 0) => Ok(()),
            (0, unsolved) => Err(failure(format!(
                "{name}: in {unsolved} of {runs} the simulator could not solve the constraints, \
                 which says nothing against the controller\n\
                 help: give each auxiliary variable a tight range, or write its equation solved for it"
            ))),
            (violations, _) => Err(failure(format!(
                "{name}: the promise was broken in {violations} of {runs}\n\
                 help: do not use this controller; `--csv FILE` with the same seed records the runs. \
                 The proof should exclude this, so please report it with the model and the options"
            ))),
        }
    }
}
