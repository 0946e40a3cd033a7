//! Which method and which shortcuts an attempt takes, and what is left to try if it fails.

use crate::error::{Diagnostic, Error};
use crate::grid::Grid;
use crate::model::Model;
use crate::outcome::Verdict;
use crate::plant::Haste;
use crate::proof::{Method, Plan};

/// From this many pairs on, blurred transitions are tried first.
const MANY_PAIRS: usize = 1 << 25;

/// Why an attempt ended without a result.
pub enum Stop {
    /// The plan has another method to try.
    GaveWay,
    /// Initial cells are uncovered, and blurred transitions may be the cause.
    TooBlurred,
    /// A fault with a place in the model.
    Model(Diagnostic),
    Other(Error),
}

impl From<Diagnostic> for Stop {
    fn from(fault: Diagnostic) -> Self {
        Self::Model(fault)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// Each shortcut only adds behaviour, so what it proves stands.
pub struct Way {
    pub plan: Plan,
    pub method: Method,
    pub haste: Haste,
    may_blur: bool,
}

impl Way {
    pub fn first(plan: Plan) -> Self {
        Self {
            plan,
            method: plan.first(),
            haste: Haste::allowed(),
            may_blur: plan == Plan::Readings,
        }
    }

    pub fn blurs(&self, cells: &Grid, actions: usize) -> bool {
        self.may_blur && cells.count() * actions >= MANY_PAIRS
    }

    /// Whether this verdict stands. If not, the way is changed.
    pub fn accepts(&mut self, verdict: Verdict) -> bool {
        verdict != Verdict::Unknown || !self.slows_down()
    }

    /// Changes the way after a stop, or gives the error if no other is left.
    pub fn change(&mut self, stop: Stop, model: &Model) -> Result<(), Error> {
        match stop {
            Stop::Other(error) => return Err(error),
            _ if self.slows_down() => {}
            Stop::GaveWay => self.method = Method::TrueState,
            Stop::TooBlurred => self.may_blur = false,
            Stop::Model(fault) => return Err(Error::in_model(&model.source, &[fault])),
        }
        Ok(())
    }

    /// Gives up haste, and says whether the last attempt had any.
    fn slows_down(&mut self) -> bool {
        std::mem::take(&mut self.haste).is_taken()
    }
}
