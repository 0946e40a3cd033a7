//! The runs that ended badly.

use qks_core::internals::quote;

use super::findings::Findings;
use crate::simulator::{End, Run, Start, Violation};
use crate::words;

pub struct Fault<'a> {
    /// Of the run, from 1.
    pub number: usize,
    pub start: &'a Start,
    pub run: &'a Run,
    pub kind: &'static str,
    pub clause: String,
}

impl Findings<'_> {
    pub(super) fn faults(&self) -> impl Iterator<Item = Fault<'_>> {
        let runs = (1..).zip(self.starts.starts.iter().zip(self.runs));
        runs.filter_map(|(number, (start, run))| {
            let (kind, clause) = match run.end {
                End::Finished => return None,
                End::Unsolved => (
                    "unsolved",
                    "the simulator found no solution of the constraints".to_owned(),
                ),
                End::Violated(violation) => self.describe(violation),
                End::ViolatedBetween(violation) => {
                    let (kind, clause) = self.describe(violation);
                    (kind, format!("before the next sample, {clause}"))
                }
            };
            Some(Fault {
                number,
                start,
                run,
                kind,
                clause,
            })
        })
    }

    /// A word and a clause.
    fn describe(&self, violation: Violation) -> (&'static str, String) {
        let states = &self.model.states;
        match violation {
            Violation::Range(state) => {
                let (name, range) = (quote(&states[state].name), words::range(&states[state]));
                ("range", format!("{name} left its range, {range}"))
            }
            Violation::Avoid => ("avoid", "the plant entered `avoid`".to_owned()),
            Violation::Region => (
                "region",
                "the plant is outside the controller's region".to_owned(),
            ),
            Violation::Blocked => ("blocked", "the constraints allow no next state".to_owned()),
            Violation::Circle(since) => (
                "circle",
                format!("the plant is outside the goal, back where it was at step {since}"),
            ),
            Violation::Late => {
                let bound =
                    words::most_steps(self.model, self.summary.max_steps_to_goal.unwrap_or(0));
                (
                    "late",
                    format!("the plant is outside the goal after the proved {bound}"),
                )
            }
            Violation::Band(state) => {
                let name = quote(&states[state].name);
                (
                    "band",
                    format!("{name} is outside its proved band, though the run has settled"),
                )
            }
        }
    }
}
