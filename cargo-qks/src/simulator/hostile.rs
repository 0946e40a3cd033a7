//! An environment that works against the controller, within what the model allows it.

use qks_core::internals::Diagram;

use super::axis::Axis;
use super::chance::{Chance, Uncertainty};
use super::plant::{Plant, Step};
use super::solver::{Ends, Failure, between};

/// Readings that a hostile sensor tries. The first half lie at the ends of the noise.
const READINGS: u32 = 12;
/// Other draws that a hostile plant tries at each step, beside those of the step before.
const VARIANTS: u32 = 2;

/// The codes that the converters give for `state`.
pub fn sense(axes: &[Axis], diagram: &Diagram, state: &[f64], chance: &mut Chance) -> Vec<u32> {
    let read = |share: &mut dyn FnMut(usize) -> f64| -> Vec<u32> {
        let axes = axes.iter().zip(state).enumerate();
        axes.map(|(at, (axis, &x))| axis.read(x, share(at)))
            .collect()
    };
    let mut chosen = read(&mut |at| chance.share(at));
    if chance.uncertainty != Uncertainty::Hostile || axes.iter().all(|axis| axis.noise == 0.0) {
        return chosen;
    }
    let honest = diagram.action(&read(&mut |_| 0.5));
    // Worst is a reading without an action, and next one with another action than the truth.
    let harm = |codes: &[u32]| {
        let action = diagram.action(codes);
        (action.is_none(), action != honest)
    };
    let mut worst = harm(&chosen);
    for tried in 0..READINGS {
        let codes = read(&mut |_| match chance.fresh() {
            share if tried < READINGS / 2 => share.round(),
            share => share,
        });
        if harm(&codes) > worst {
            (worst, chosen) = (harm(&codes), codes);
        }
    }
    chosen
}

/// Of a few draws, takes the step that ends farthest from the middle of the plant's target, and keeps its draws.
pub fn farthest_step(
    plant: &Plant,
    state: &[f64],
    inputs: &[u32],
    chance: &mut Chance,
) -> Result<Step, Failure> {
    let distance = |step: &Step| -> f64 {
        let part = |((axis, &ends), &x): ((&Axis, &Ends), &f64)| {
            let size = (ends[1] - ends[0])
                .max(1e-3 * axis.width())
                .max(f64::MIN_POSITIVE);
            (axis.difference(x, between(ends, 0.5)) / size).powi(2)
        };
        plant
            .states
            .iter()
            .zip(&plant.target)
            .zip(&step.next)
            .map(part)
            .sum()
    };
    let mut farthest = plant.step(state, inputs, chance)?;
    for _ in 0..VARIANTS {
        let mut other = chance.variant();
        let step = plant.step(state, inputs, &mut other)?;
        if distance(&step) > distance(&farthest) {
            (farthest, *chance) = (step, other);
        }
    }
    Ok(farthest)
}
