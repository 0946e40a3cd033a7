//! The number of threads changes no byte, on grids large enough for every stage to use them.

use qks_core::internals::{Controller, Options};

use crate::ensure;
use crate::generate::{Family, generate_such};
use crate::hunt::hunt;
use crate::plant::Plant;
use crate::tally::Tally;
use crate::trial::{Finding, parse, synthesis};

/// A round of the solver is shared among threads from 4,096 words times actions on.
const PAIRS: u32 = 5_000 * 64;

/// An affine plant with two real states, on a fine grid. Its steps span few cells even then.
fn large(seed: u64) -> Plant {
    let plant = generate_such(seed, Family::Plain, |plant| {
        let reals = plant.states.iter().filter(|state| state.is_real()).count();
        reals == 2
            && plant.choices.is_empty()
            && !plant.inputs[0].is_real()
            && plant.states.iter().all(|state| state.noise.is_zero())
    });
    let axes = plant.states.iter().chain(&plant.inputs);
    let pairs: u32 = axes.map(|axis| axis.cells).product();
    plant.refined((PAIRS / pairs).isqrt() + 1)
}

fn check(plant: &Plant, tally: &mut Tally) -> Finding {
    let model = parse(plant)?;
    let run = |threads| {
        let outcome = synthesis(&model, threads)?.outcome;
        let controller = Controller::new(&model, &outcome, &Options::default());
        let code = controller.map_err(|error| error.to_string())?.rust();
        Finding::Ok((outcome, code))
    };
    let alone = run(1)?;
    ensure!(
        alone == run(5)?,
        "one thread and five give different results"
    );
    tally.add_if(alone.0.summary.region_cells > 0, "with a region");
    Ok(())
}

#[test]
fn one_thread_and_many_give_the_same_bytes() {
    hunt(
        6,
        large,
        |plant, _, tally| check(plant, tally),
        &[("with a region", 30)],
    );
}
