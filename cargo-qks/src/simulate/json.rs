//! The findings, for programs.

use qks_core::internals::Variable;
use serde_json::{Value, json};

use super::faults::Fault;
use super::findings::Findings;
use crate::simulator::Start;
use crate::synth::summary::add_settling;
use crate::words;

fn by_name<'a, T: Into<Value>>(amounts: impl IntoIterator<Item = (&'a Variable, T)>) -> Value {
    let pairs = amounts.into_iter();
    pairs
        .map(|(variable, amount)| (&variable.name, amount))
        .collect()
}

impl Findings<'_> {
    pub fn json(&self) -> Value {
        let spread = |scale: &dyn Fn(u64) -> Value| {
            let [min, median, max] = self.steps_to_goal()?.map(scale);
            Some(json!({ "min": min, "median": median, "max": max }))
        };
        let each_second = |period: f64| {
            by_name(
                self.switching()
                    .into_iter()
                    .map(|(input, rate)| (input, rate / period)),
            )
        };
        let slowest = |(index, start): (usize, &Start)| {
            let mut run = self.beginning(index + 1, start);
            run["steps"] = json!(self.arrivals.last());
            run
        };
        let fault = |fault: Fault| {
            let mut run = self.beginning(fault.number, fault.start);
            run["step"] = json!(fault.run.steps);
            run["kind"] = json!(fault.kind);
            run["message"] = json!(fault.clause);
            run["state"] = self.state(&fault.run.last);
            run
        };
        let [met, near] = self.met_and_near();
        let mut object = json!({
            "verdict": self.summary.verdict.to_string(),
            "runs": self.runs.len(),
            "reached_goal": self.arrivals.len(),
            "met_goal": met,
            "within_slack": near,
            "under_way": self.under_way(),
            "violations": self.violations(),
            "unsolved": self.unsolved(),
            "skipped_starts": self.starts.skipped,
            "steps": self.runs.iter().map(|run| run.steps).sum::<u64>(),
            "steps_to_goal": spread(&|steps| json!(steps)),
            "seconds_to_goal": self.period.and_then(|period| spread(&|steps| json!(steps as f64 * period))),
            "slowest": self.slowest().map(slowest),
            "ripple": by_name(self.ripple()),
            "steady": by_name(self.extents()),
            "switches_per_step": by_name(self.switching()),
            "switches_per_second": self.period.map(each_second),
            "faults": self.faults().map(fault).collect::<Value>(),
        });
        add_settling(&mut object, self.summary);
        if let Some([changed, all]) = self.overridden() {
            object["overridden"] = json!(changed as f64 / all as f64);
        }
        object
    }

    fn state(&self, values: &[f64]) -> Value {
        by_name(self.model.states.iter().zip(values.iter().copied()))
    }

    /// Which run it is, and how it began.
    fn beginning(&self, number: usize, start: &Start) -> Value {
        let mut run = json!({
            "run": number,
            "start": self.state(&start.state),
            "uncertainty": words::choice(start.uncertainty),
        });
        if self.has_shield {
            run["proposals"] = json!(words::choice(start.proposals));
        }
        run
    }
}
