//! The findings, for people.

use super::faults::Fault;
use super::findings::Findings;
use crate::simulator::Start;
use crate::synth::summary;
use crate::words::{self, counted, figure};

/// A figure's label and value.
type Row = (&'static str, String);

impl Findings<'_> {
    pub fn rows(&self) -> Vec<Row> {
        let mut rows = [self.counts(), self.settling(), self.at_rest()].concat();
        rows.push(("violations", self.violations().to_string()));
        let fault = |Fault {
                         number,
                         start,
                         run,
                         clause,
                         ..
                     }| {
            let (at, how) = (words::point(&self.model.states, &run.last), self.how(start));
            (
                "",
                format!(
                    "run {number}, step {}: {clause} (at {at}; {how})",
                    run.steps
                ),
            )
        };
        rows.extend(self.faults().map(fault));
        rows
    }

    fn how(&self, start: &Start) -> String {
        let proposals = match self.has_shield {
            true => format!(", {} proposals", words::choice(start.proposals)),
            false => String::new(),
        };
        let from = words::point(&self.model.states, &start.state);
        format!(
            "{}{proposals}, from {from}",
            words::choice(start.uncertainty)
        )
    }

    fn counts(&self) -> Vec<Row> {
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
            let [met, near] = self.met_and_near();
            rows.push(("reached the goal", met.to_string()));
            if near > 0 {
                let slack = summary::slack(self.model, self.summary);
                let slack = slack.unwrap_or_else(|| "a rounding".to_owned());
                rows.push(("only within slack", format!("{near} (of {slack})")));
            }
        }
        rows
    }

    /// The way to the goal, as it was seen and as it is proved.
    fn settling(&self) -> Vec<Row> {
        let spread = |show: &dyn Fn(u64) -> String| match self.steps_to_goal()?.map(show) {
            [least, _, most] if least == most => Some(least),
            [least, median, most] => Some(format!("{least} to {most}, median {median}")),
        };
        let time = self.period.and_then(|period| {
            let (unit, length) = words::time_unit(*self.arrivals.last()? as f64 * period);
            spread(&|steps| format!("{} {unit}", figure(steps as f64 * period / length)))
        });
        let slowest = self.slowest().filter(|_| self.runs.len() > 1);
        let slowest =
            slowest.map(|(index, start)| format!("run {}: {}", index + 1, self.how(start)));
        let remark = match self.met_and_near() {
            [_, 0] => "",
            _ => " (to within the slack)",
        };
        let steps = spread(&|steps| steps.to_string());
        let rows = [
            ("steps to goal", steps.map(|text| text + remark)),
            ("time to goal", time),
            ("slowest", slowest),
            ("proved bound", summary::bound(self.model, self.summary)),
        ];
        rows.into_iter()
            .filter_map(|(label, text)| Some((label, text?)))
            .collect()
    }

    fn at_rest(&self) -> Vec<Row> {
        let ripple = words::amounts(&self.ripple());
        let seen = self.extents().into_iter();
        let seen: Vec<_> = seen.map(|(state, ends)| words::band(state, ends)).collect();
        let proved = summary::bands(self.model, self.summary);
        let mut rows = vec![
            ("steady", seen.join(", ")),
            ("proved band", proved.join(", ")),
        ];
        rows.retain(|row| !row.1.is_empty());
        rows.extend((!ripple.is_empty()).then(|| ("ripple", ripple + " (peak to peak)")));
        for (input, rate) in self.switching() {
            let each_second = self
                .period
                .map(|period| format!(", {} a second", figure(rate / period)));
            let text = format!("{} changes {} times a step", input.name, figure(rate));
            rows.push(("switching", text + &each_second.unwrap_or_default()));
        }
        rows.extend(self.overridden().map(|[changed, all]| {
            let (share, all) = (words::percent(changed, all), counted(all, "proposal"));
            ("overridden", format!("{share} of {all}"))
        }));
        rows
    }
}
