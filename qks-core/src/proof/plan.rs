//! Which of the two proofs a model gets.

use crate::bitset::BitSet;
use crate::model::Model;

/// What the cells of a proof stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// A reading, with all the states that can give it. The game's strategy is the controller.
    Readings,
    /// True states. The controller is a law over readings, proved in closed loop.
    TrueState,
}

/// The methods to try. Following readings goes first wherever it applies, as its `step` has no
/// fringe and its strategy is the fastest that the game allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Plan {
    /// Without noise or a finer proof grid, the two methods are the same.
    Readings,
    /// Follow the true state if following readings leaves initial cells uncovered.
    UntilSolved,
    /// Follow the true state if following readings leaves no region.
    UntilAnyRegion,
    /// A reading is wider than a proof cell.
    TrueState,
}

impl Plan {
    pub fn first(self) -> Method {
        match self {
            Self::TrueState => Method::TrueState,
            _ => Method::Readings,
        }
    }

    /// Whether a result with this region stands, or the true state is to be followed.
    pub fn settles_for(self, region: &BitSet, initial: &BitSet) -> bool {
        match self {
            Self::Readings | Self::TrueState => true,
            Self::UntilSolved => initial.is_subset(region),
            Self::UntilAnyRegion => !region.is_empty(),
        }
    }

    pub fn new(model: &Model, partial: bool) -> Self {
        let reals = || model.states.iter().filter_map(|state| state.real());
        // A delayed input's `proof_bits` say nothing about the sensors.
        let sensed = &model.states[..model.states.len() - model.delayed.len()];
        let is_named = sensed
            .iter()
            .any(|state| state.real().is_some_and(|real| real.proof_cells.is_some()));
        if reals().any(|real| real.proof_cells > Some(real.cells)) {
            Self::TrueState
        } else if reals().all(|real| real.noise.is_zero()) {
            Self::Readings
        } else if partial && !is_named {
            Self::UntilAnyRegion
        } else {
            Self::UntilSolved
        }
    }
}
