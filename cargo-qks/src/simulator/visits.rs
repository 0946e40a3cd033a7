//! Whether a run met the goal as it is written, or only came within its slack.

use qks_core::internals::Objective;

/// The last step of each kind.
#[derive(Default)]
pub struct Visits {
    inside: Option<u64>,
    outside: Option<u64>,
    /// In the goal as closely as is promised.
    near: Option<u64>,
}

impl Visits {
    pub fn add(&mut self, step: u64, is_near: bool, is_inside: bool) {
        match is_near && is_inside {
            true => self.inside = Some(step),
            false => self.outside = Some(step),
        }
        self.near = is_near.then_some(step).or(self.near);
    }

    /// Whether a run that arrived keeps its objective for the goal itself, judging by the steps
    /// from `since` on.
    pub fn meet(&self, objective: Objective, since: u64) -> bool {
        let is_late = |step: Option<u64>| step >= Some(since);
        match objective {
            Objective::Stay => !is_late(self.outside),
            // A long round may have no visit at all in that stretch.
            _ => is_late(self.inside) || (self.inside.is_some() && !is_late(self.near)),
        }
    }
}
