//! The ways in which a cell is lost, and what to do about each.

use crate::abstraction::{Hazard, Side};
use crate::bitset::BitSet;
use crate::describe::{quantity, range};
use crate::model::{Model, Objective, Var};
use crate::number::Rat;
use crate::outcome::Verdict;

/// The uncovered cells that were lost to one cause.
pub struct Loss {
    /// The cause, as a clause in the user's names.
    pub cause: String,
    /// The next thing to try.
    pub advice: String,
    pub cells: BitSet,
}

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
    /// This uncertain value moves this state further than the inputs can.
    Outweighed(usize, Var),
    /// The cell is won by a controller that knows it, but not through these sensors.
    Sensors,
    /// The steps are safe, but spread too widely to be steered into the goal.
    Spread,
}

/// As in ``0.1 A in `i` ``, if any state has noise.
fn noise(model: &Model) -> Option<String> {
    let noisy = model.states.iter().filter_map(|state| {
        let real = state.real().filter(|real| !real.noise.is_zero())?;
        Some(format!(
            "{} in `{}`",
            quantity(state, &real.noise),
            state.name
        ))
    });
    noisy.reduce(|all, one| format!("{all} and {one}"))
}

/// The setting that doubles the coarsest state's proof cells, if any state is real.
fn finer_proof(model: &Model) -> Option<String> {
    let reals: Vec<_> = model
        .measured()
        .iter()
        .filter(|state| state.real().is_some())
        .collect();
    let coarsest = reals.iter().min_by_key(|state| state.proof_cells())?;
    let cells = 2 * coarsest.proof_cells();
    let is_uniform = reals.iter().all(|state| {
        state.proof_cells() == coarsest.proof_cells() && state.codes().is_power_of_two()
    });
    Some(match cells.is_power_of_two() {
        true if is_uniform => format!("`proof_bits = {}`", cells.ilog2()),
        true => format!("`proof_bits = {}` on `{}`", cells.ilog2(), coarsest.name),
        false => format!("`proof_cells = {cells}` on `{}`", coarsest.name),
    })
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
            Self::Refused(Hazard::BetweenSamples) => "every action may leave a range or enter `avoid` between two samples".to_owned(),
            Self::NoGoalCell if model.spec.is_goal_exact() => "there is nowhere to go: `exact_goal` finds no cell wholly inside the goal and clear of `avoid`".to_owned(),
            Self::NoGoalCell => "there is nowhere to go: no cell is certain to touch the goal and be clear of `avoid`".to_owned(),
            Self::NoPath => "no path leads to the goal".to_owned(),
            Self::NotHeld if model.spec.objective == Objective::Stay => "the goal can be reached but not held".to_owned(),
            Self::NotHeld => "the goal can be reached but not held or revisited".to_owned(),
            Self::Doomed(Some(Hazard::Escape(axis, side))) => format!("whatever the controller does, later steps may {}", leaving(model, axis, side)),
            Self::Doomed(Some(Hazard::Blocked)) => "whatever the controller does, later steps may end where the constraints allow no next state".to_owned(),
            Self::Doomed(Some(Hazard::BetweenSamples)) => "whatever the controller does, the plant may later leave a range or enter `avoid` between two samples".to_owned(),
            Self::Doomed(None) => "whatever the controller does, later steps may enter `avoid`".to_owned(),
            Self::StepTooSmall(axis) => {
                let state = &model.states[axis];
                let width = state.bounds().width() / Rat::from(state.proof_cells());
                format!("a step is too small for the cell: no action is sure to move `{}` out of a cell {} wide", state.name, quantity(state, &width))
            }
            Self::Outweighed(axis, var) => format!("`{}` outweighs the inputs: whatever the action, it may move `{}` either way", model.name(var), model.states[axis].name),
            Self::Sensors => match noise(model) {
                Some(noise) => format!("noise is the cause: a controller that knew the state would succeed, but none was found for readings that are off by {noise}"),
                None => "the readings are too coarse: a controller that knew the proof's cell would succeed, but none was found for these codes".to_owned(),
            },
            Self::Spread => "the plant stays in range, but no choice of actions is sure to bring it to the goal".to_owned(),
        }
    }

    fn advice(self, model: &Model, verdict: Verdict) -> String {
        let (finer_proof, has_period) = (
            finer_proof(model).filter(|_| verdict == Verdict::Unknown),
            model.period.is_some(),
        );
        let (advice, finer) = match self {
            Self::Avoided => ("move `initial` at least one cell away from `avoid`".to_owned(), true),
            Self::Refused(Hazard::Escape(axis, _)) | Self::Doomed(Some(Hazard::Escape(axis, _))) => {
                let state = &model.states[axis];
                (format!("widen the range of `{}` beyond {}, shrink `initial`, or give the inputs more authority", state.name, range(state)), matches!(self, Self::Doomed(_)))
            }
            Self::Refused(Hazard::Blocked) | Self::Doomed(Some(Hazard::Blocked)) => ("look for constraints that contradict each other there, or a range in [aux] that is too narrow".to_owned(), false),
            Self::Refused(Hazard::BetweenSamples) | Self::Doomed(Some(Hazard::BetweenSamples)) => ("`between_samples` asks for a clear path: leave one around `avoid`, keep `initial` further from it, or use a shorter period".to_owned(), true),
            Self::NoGoalCell => ("widen the goal, and keep it clear of `avoid`".to_owned(), true),
            Self::NoPath => ("check the signs in the equations and the inputs' authority, or shrink `initial`".to_owned(), false),
            Self::NotHeld => ("widen the goal, or move it to where the plant can rest; `objective = \"reach\"` asks for one visit only".to_owned(), true),
            Self::Doomed(None) => ("shrink `initial` or `avoid`, or give the inputs more authority".to_owned(), true),
            Self::StepTooSmall(_) => {
                let longer = if has_period { "a longer period" } else { "larger steps" };
                return match finer_proof {
                    Some(setting) => format!("a finer proof grid, with {setting}; failing that, more bits or {longer} may help"),
                    None => format!("{longer} may help here"),
                };
            }
            Self::Outweighed(_, var) => (format!("narrow `{}`, or give the inputs more authority over it", model.name(var)), false),
            Self::Sensors if noise(model).is_some() => ("reduce `noise`, or leave room for it: a wider goal, and `initial` further from `avoid` and the ranges' ends".to_owned(), true),
            Self::Sensors => ("widen the goal, or give the converter more `bits`".to_owned(), true),
            Self::Spread if has_period => ("widen the goal, narrow the uncertainty, or use a shorter period or finer inputs".to_owned(), true),
            Self::Spread => ("widen the goal, narrow the uncertainty, or use finer inputs".to_owned(), true),
        };
        match finer_proof.filter(|_| finer) {
            Some(setting) => format!("{advice}; a finer proof grid may help too, with {setting}"),
            None => advice,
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
