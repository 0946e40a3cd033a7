//! Hunts for unsoundness on random small plants.
//!
//! | Test | Holds the product against |
//! |---|---|
//! | `every_property` | exact steps, textbook fixpoints and corrupted results, stage by stage |
//! | `forms` | the integrated steps of a plant with auxiliaries or `der`, however it is written |
//! | `ticks` | every run under every reading and proposal: the promises, the bound and the band |
//! | `mixes` | the constraints themselves, mixed at random from a grammar |
//! | `corners` | single plants on which an argument only just holds |
//!
//! A failure prints its seed and its model. To replay it, or to search further:
//!
//! ```text
//! QKS_PLANTS=1@137 cargo test -p qks-tests --test random
//! QKS_PLANTS=20000@1000 cargo test -p qks-tests --test random forms -- --nocapture
//! ```

mod corners;
mod forms;
mod generate;
mod hunt;
#[cfg(feature = "milp")]
mod milp;
mod mixes;
mod plant;
mod properties;
mod tally;
mod threads;
mod ticks;
mod trial;
mod witness;

use fastrand::Rng;
use qks_core::internals::oracle;
use qks_core::{Engine, Verdict};

use crate::generate::generate;
use crate::hunt::hunt;
use crate::plant::Plant;
use crate::properties::{
    certificate, closed_loop, fixpoint, premises, sensing, sets, steps, verdict,
};
use crate::tally::Tally;
use crate::trial::{Finding, Trial, is_noisy, one_thread, parse, synthesis};

fn check_plant(plant: &Plant, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let of = |property: &'static str| move |fault: String| format!("[{property}] {fault}");
    let model = parse(plant).map_err(of("reading"))?;
    let oracle = oracle(&model, Engine::Lattice, one_thread(), &|_| {});
    let oracle = oracle
        .map_err(|fault| fault.message)
        .map_err(of("engine"))?;
    let trial = Trial::new(plant, &model, &*oracle);
    let trial = &mut trial.map_err(|fault| fault.message).map_err(of("engine"))?;
    steps::check(trial, rng, tally).map_err(of("steps"))?;
    sets::check(trial, rng, tally).map_err(of("sets"))?;
    fixpoint::check(trial).map_err(of("fixpoint"))?;
    sensing::check(plant, rng, tally).map_err(of("sensing"))?;

    let whole = synthesis(&model, 3).map_err(of("synthesis"))?;
    // Where noise leaves no region, the synthesis goes on to another game than the trial's.
    if is_noisy(&model) && !is_noisy(&whole.proof) {
        ensure!(
            trial.strategy.region.is_empty(),
            "[method] a region is given up"
        );
        tally.add("left to the closed loop");
        return Ok(());
    }
    // After slab progress the synthesis counts the samples anew.
    let (ours, theirs) = (&trial.strategy, &whole.strategy);
    ensure!(
        ours.allowed == theirs.allowed
            && (ours.rank == theirs.rank || !trial.slabs.rounds.is_empty()),
        "[threads] one thread and three give different strategies"
    );
    let (diagram, summary) = (&whole.outcome.diagram, &whole.outcome.summary);
    closed_loop::check(trial, diagram, rng, tally).map_err(of("closed loop"))?;
    verdict::check(trial, summary.verdict, rng, tally).map_err(of("verdict"))?;
    certificate::check(trial, diagram, rng, tally).map_err(of("certificate"))?;
    premises::check(trial, diagram, rng, tally).map_err(of("premises"))?;

    tally.add(match summary.verdict {
        Verdict::Solved => "solved",
        Verdict::NoSolution => "no-solution",
        _ => "unknown",
    });
    tally.add_if(!summary.time_optimal, "won by slabs");
    let is_long = |&size: &usize| size > 64;
    tally.add_if(trial.grid().sizes().iter().any(is_long), "with long lines");
    Ok(())
}

#[test]
fn every_property_holds_of_random_plants() {
    let least = [
        ("solved", 20),
        ("no-solution", 12),
        ("unknown", 20),
        ("won by slabs", 3),
        ("with long lines", 5),
        ("admitted steps", 15_000),
        ("escapes", 2_000),
        ("states without a successor", 2_000),
        ("steps that wrap", 500),
        ("steps on a dropped loop", 1_000),
        ("steps that advance in a slab", 2_500),
        ("steps in closed loop", 800),
        ("arrivals from afar", 20),
        ("steps with an exit time", 3_000),
        ("steps on a proof grid", 300),
        ("states with several actions", 70),
        ("cells compared with the sets", 700),
        ("corrupted diagrams", 200),
        ("corrupted ranks", 15),
        ("corrupted slab records", 3),
        ("withdrawn premises", 30),
        ("finer grids", 12),
    ];
    hunt(400, generate, check_plant, &least);
}
