//! The ways in which a cell is lost, and what to do about each.

use super::Loss;
use crate::abstraction::{Hazard, Side};
use crate::bitset::BitSet;
use crate::describe::{quantity, range};
use crate::model::{Model, Objective};
use crate::outcome::Verdict;

/// Why a cell is not in the region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The cell itself touches `avoid`.
    Avoided,
    /// Every action is refused, some for this hazard.
    Refused(Hazard),
    /// The goal touches the grid, but no cell counts as goal.
    NoGoalCell,
    /// Not even the optimistic game has a path to the goal.
    NoPath,
    /// The goal can be reached once, which is not enough.
    NotHeld,
    /// Every strategy may lead to a cell that is refused for this hazard, or else avoided.
    Doomed(Option<Hazard>),
    /// No action is sure to change this state's code.
    StepTooSmall(usize),
    /// The steps are safe, but spread too widely to be steered into the goal.
    Spread,
}

fn leaving(model: &Model, axis: usize, side: Side) -> String {
    let state = &model.states[axis];
    let (word, end) = if side == Side::Up {
        ("above", state.bounds().hi)
    } else {
        ("below", state.bounds().lo)
    };
    format!(
        "leave the range of `{}`, {word} {}",
        state.name,
        quantity(state, &end)
    )
}

impl Cause {
    fn title(self, model: &Model) -> String {
        match self {
            Self::Avoided => "the initial set touches `avoid`".to_owned(),
            Self::Refused(Hazard::Escape(axis, side)) => format!("every action may {}", leaving(model, axis, side)),
            Self::Refused(Hazard::Blocked) => "the constraints allow no next state here, whatever the action".to_owned(),
            Self::NoGoalCell if model.spec.exact_goal => "there is nowhere to go: `exact_goal` finds no cell wholly inside the goal and clear of `avoid`".to_owned(),
            Self::NoGoalCell => "there is nowhere to go: no cell is certain to touch the goal and be clear of `avoid`".to_owned(),
            Self::NoPath => "no path leads to the goal".to_owned(),
            Self::NotHeld if model.spec.objective == Objective::Stay => "the goal can be reached but not held".to_owned(),
            Self::NotHeld => "the goal can be reached but not held or revisited".to_owned(),
            Self::Doomed(Some(Hazard::Escape(axis, side))) => format!("whatever the controller does, later steps may {}", leaving(model, axis, side)),
            Self::Doomed(Some(Hazard::Blocked)) => "whatever the controller does, later steps may end where the constraints allow no next state".to_owned(),
            Self::Doomed(None) => "whatever the controller does, later steps may enter `avoid`".to_owned(),
            Self::StepTooSmall(axis) => {
                let state = &model.states[axis];
                format!("a step is too small for the cell: no action is sure to move `{}` out of a cell {} wide", state.name, quantity(state, &state.cell(0).width()))
            }
            Self::Spread => "the plant stays in range, but no choice of actions is sure to bring it to the goal".to_owned(),
        }
    }

    fn advice(self, model: &Model, verdict: Verdict) -> String {
        let (advice, finer) = match self {
            Self::Avoided => ("move `initial` at least one cell away from `avoid`".to_owned(), true),
            Self::Refused(Hazard::Escape(axis, _)) | Self::Doomed(Some(Hazard::Escape(axis, _))) => {
                let state = &model.states[axis];
                (format!("widen the range of `{}` beyond {}, shrink `initial`, or give the inputs more authority", state.name, range(state)), matches!(self, Self::Doomed(_)))
            }
            Self::Refused(Hazard::Blocked) | Self::Doomed(Some(Hazard::Blocked)) => ("look for constraints that contradict each other there, or a range in [aux] that is too narrow".to_owned(), false),
            Self::NoGoalCell => ("widen the goal, and keep it clear of `avoid`".to_owned(), true),
            Self::NoPath => ("check the signs in the equations and the inputs' authority, or shrink `initial`".to_owned(), false),
            Self::NotHeld => ("widen the goal, or move it to where the plant can rest; `objective = \"reach\"` asks for one visit only".to_owned(), true),
            Self::Doomed(None) => ("shrink `initial` or `avoid`, or give the inputs more authority".to_owned(), true),
            Self::StepTooSmall(_) if verdict == Verdict::Unknown => ("more bits or a longer period may help".to_owned(), false),
            Self::StepTooSmall(_) => ("a longer period may help here".to_owned(), false),
            Self::Spread => ("widen the goal, narrow the uncertainty, or use a shorter period or finer inputs".to_owned(), true),
        };
        if finer && verdict == Verdict::Unknown {
            format!("{advice}; more bits may help too")
        } else {
            advice
        }
    }

    pub fn loss(self, model: &Model, verdict: Verdict, cells: BitSet) -> Loss {
        Loss {
            cause: self.title(model),
            advice: self.advice(model, verdict),
            cells,
        }
    }
}
