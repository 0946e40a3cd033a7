//! The promises that concern a whole run: that it arrives, how soon, and where it settles.
//!
//! A correct controller may take any time to cross a cell, so without a proved bound only a circle
//! outside the goal shows that a run will never arrive. The band holds "from some time on", and no
//! count says when. But a circle could be repeated for ever, so all that follows one lies in the band.

use qks_core::internals::{Model, Objective, Outcome};

use super::axis::Axis;
use super::solver::Ends;
use super::watchdog::Watchdog;

/// A way to break the promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// This state left its range.
    Range(usize),
    Avoid,
    Region,
    /// The constraints allow no next state.
    Blocked,
    /// It is back where it was at this step, without having met the goal.
    Circle(u64),
    /// It is outside the goal, though the proved number of steps has passed.
    Late,
    /// This state is outside its proved band, though the run has settled.
    Band(usize),
}

pub struct Referee<'a> {
    axes: &'a [Axis],
    objective: Objective,
    bound: Option<u64>,
    bands: Vec<(usize, Ends)>,
    /// Watches the way to the goal.
    progress: Watchdog<'a>,
    /// Watches for any circle at all.
    settling: Watchdog<'a>,
    is_settled: bool,
    /// The step of the first visit to the goal. Under `stay`, of the visit that lasts so far.
    pub arrival: Option<u64>,
}

impl<'a> Referee<'a> {
    /// The bound applies only to a run that `is_initial`.
    pub fn new(model: &Model, outcome: &Outcome, axes: &'a [Axis], is_initial: bool) -> Self {
        let summary = &outcome.summary;
        let band = |(name, ends): &(String, Ends)| {
            Some((
                model.states.iter().position(|state| state.name == *name)?,
                *ends,
            ))
        };
        Self {
            axes,
            objective: model.spec.objective,
            bound: summary.max_steps_to_goal.filter(|_| is_initial),
            bands: summary.settled.iter().filter_map(band).collect(),
            progress: Watchdog::new(axes, !summary.time_optimal),
            settling: Watchdog::new(axes, !summary.time_optimal),
            is_settled: false,
            arrival: None,
        }
    }

    /// The state was moved, so what came before makes no circle with what follows.
    pub fn forget(&mut self) {
        self.progress.forget();
        self.settling.forget();
        self.is_settled = false;
    }

    /// Takes in a sample, with the codes that were read.
    pub fn judge(
        &mut self,
        step: u64,
        state: &[f64],
        codes: &[u32],
        in_goal: bool,
    ) -> Option<Violation> {
        if in_goal {
            self.arrival.get_or_insert(step);
        } else if self.objective == Objective::Stay {
            self.arrival = None;
        }
        if self.arrival.is_none() && self.bound.is_some_and(|bound| step >= bound) {
            return Some(Violation::Late);
        }
        let circle = match self.objective {
            Objective::Safe => None,
            Objective::Recur if in_goal => {
                self.progress.forget();
                None
            }
            Objective::Reach if step == 0 => None,
            _ => self.progress.watch(step, state, codes, !in_goal),
        };
        circle
            .map(Violation::Circle)
            .or_else(|| self.stray(step, state, codes))
    }

    fn stray(&mut self, step: u64, state: &[f64], codes: &[u32]) -> Option<Violation> {
        if !self.is_settled && !self.bands.is_empty() {
            self.is_settled = self.settling.watch(step, state, codes, true).is_some();
        }
        let is_outside = |&&(at, band): &&(usize, Ends)| !self.axes[at].is_within(state[at], band);
        let stray = self
            .bands
            .iter()
            .find(is_outside)
            .filter(|_| self.is_settled);
        stray.map(|&(at, _)| Violation::Band(at))
    }
}
