//! Compares two plants at random states.

use fastrand::Rng;
use qks_core::internals::{Model, Variable};

use super::chance::{Chance, Uncertainty};
use super::plant::Plant;

const PROBES: u32 = 200;

/// Whether `narrowed` has a step wherever `original` has one, as far as a sample shows. Both have
/// the same states and inputs.
pub fn can_always_follow(narrowed: &Model, original: &Model) -> bool {
    let (plants, mut rng) = ([original, narrowed].map(Plant::new), Rng::with_seed(0));
    (0..PROBES).all(|_| {
        let mut code = |variable: &Variable| rng.u32(..variable.codes());
        let states = original.states.iter().zip(&plants[0].states);
        let state: Vec<f64> = states
            .map(|(state, axis)| axis.centre(code(state)))
            .collect();
        let inputs: Vec<u32> = original.inputs.iter().map(code).collect();
        let mut has_step = |plant: &Plant| {
            let mut chance = Chance::new(Uncertainty::Nominal, plant.slots(), rng.fork());
            plant.step(&state, &inputs, &mut chance).is_ok()
        };
        has_step(&plants[1]) || !has_step(&plants[0])
    })
}
