//! Which derivatives have an exact step, and for which it is slow.

use super::varying::Separated;
use crate::algebra::{is_coefficient, isolate};
use crate::model::{Model, Var};
use crate::plant::derivative::{Branch, Derivative, Rate};

/// Whether each rate is `A·x + w` everywhere, for a matrix `A` that names only held parameters.
/// What varies in `w` must not be mixed with a state.
pub fn is_affine(model: &Model, derivative: &Derivative) -> bool {
    let is_affine = |rate: &Rate| {
        let [Branch { guard, value }] = rate.branches.as_slice() else {
            return false;
        };
        let vars = value.vars();
        let mut axes = derivative.rates.iter().map(|rate| rate.axis);
        guard.is_empty()
            && axes.all(|axis| {
                // The rate jumps where an angle that it names wraps.
                let wraps = model.states[axis].wraps();
                let linear = || isolate(value, Var::State(axis)).filter(|_| !wraps);
                !vars.contains(&Var::State(axis))
                    || linear().is_some_and(|(coefficient, _)| is_coefficient(&coefficient))
            })
    };
    derivative.gaps.is_empty()
        && derivative.stops.is_empty()
        && derivative.rates.iter().all(is_affine)
        && Separated::new(derivative).is_some()
}

/// Whether the exact step of an affine derivative is slow. The cases of a nonlinear term multiply
/// those of the uncertain coefficients, and a value that two rates share has to be eliminated from
/// each of them.
pub fn is_slow(derivative: &Derivative) -> bool {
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
