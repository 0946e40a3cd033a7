//! Affine equations whose exact step is slow, and whose flow is quick but looser.

use std::sync::atomic::{AtomicBool, Ordering};

use super::derivative::Derivative;
use crate::algebra::{is_coefficient, isolate};
use crate::model::Var;

/// Whether such a flow may stand in for the step, and whether one has. By default none may.
#[derive(Default)]
pub struct Haste {
    is_allowed: bool,
    is_taken: AtomicBool,
}

impl Haste {
    pub fn allowed() -> Self {
        Self {
            is_allowed: true,
            ..Self::default()
        }
    }

    pub fn is_taken(&self) -> bool {
        self.is_taken.load(Ordering::Relaxed)
    }

    /// Whether this affine derivative is to be enclosed as a flow.
    pub(super) fn takes(&self, derivative: &Derivative) -> bool {
        let takes = self.is_allowed && is_slow(derivative);
        self.is_taken.fetch_or(takes, Ordering::Relaxed);
        takes
    }
}

/// The cases of a nonlinear term multiply those of the uncertain coefficients, and a value that
/// two rates share has to be eliminated from each of them.
fn is_slow(derivative: &Derivative) -> bool {
    let held = derivative
        .held
        .keys()
        .filter(|var| !derivative.varying.contains(var));
    let (params, others): (Vec<Var>, Vec<Var>) = held.partition(|var| matches!(var, Var::Param(_)));
    let rates = || derivative.rates.iter().map(|rate| &rate.branches[0].value);
    let is_shared = |var: &Var| rates().filter(|rate| rate.vars().contains(var)).count() > 1;
    let is_curved = |&var: &Var| {
        rates().any(|rate| isolate(rate, var).is_none_or(|(gain, _)| !is_coefficient(&gain)))
    };
    !params.is_empty() && others.iter().any(is_shared) && others.iter().any(is_curved)
}
