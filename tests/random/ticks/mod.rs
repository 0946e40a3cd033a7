//! The promises of the final outcome, against a search of every run on a fine lattice.
//!
//! These plants can step from a whole number of ticks to another. Those steps are some of their
//! true behaviour, and with every reading and every proposal they form a finite graph. So the most
//! hostile sensor, disturbance and proposals are found, not sampled: a cycle outside the goal is a
//! run that never gets there, and the longest path is the slowest run.

mod board;
mod figures;
mod firmware;
mod generate;
mod graph;
mod plant;
mod promises;
mod runs;
mod text;

use fastrand::Rng;
use qks_core::internals::{Model, Options, Outcome, Source, Synthesis, synthesize};
use qks_core::{Engine, Verdict};

use self::board::Board;
use self::generate::generate;
use self::plant::{Gauge, Plant};
use self::runs::Runs;
use crate::hunt::hunt;
use crate::tally::Tally;
use crate::trial::Finding;

fn synthesis(plant: &Plant, engine: Engine) -> Finding<Synthesis> {
    let options = Options {
        engine,
        shield: plant.has_shield,
        partial: plant.is_partial,
        threads: Some(1),
        ..Options::default()
    };
    let source = Source::new("ticks.toml", plant.to_string());
    let model = Model::parse(source, &options).map_err(|error| error.to_string())?;
    synthesize(&model, &options, &|_, _| {}).map_err(|error| error.to_string())
}

fn check(plant: &Plant, engine: Engine, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let (whole, board) = (synthesis(plant, engine)?, Board::new(plant));
    let outcome = &whole.outcome;
    let emitted = |reading: &[u32]| firmware::emitted(&board, outcome, reading);
    let runs = Runs::new(&board, outcome, &emitted, tally)?;
    let lengths = promises::progress(&runs)?;
    figures::bound(&runs, &lengths, &outcome.summary, tally)?;
    figures::ranks(&runs, &lengths, &whole, tally)?;
    figures::band(&runs, &outcome.summary, tally)?;
    promises::shield(&board, outcome, tally)?;
    if !plant.has_shield {
        let seed = rng.u64(..);
        let exported = |reading: &[u32]| firmware::exported(&board, &whole, seed, reading);
        Runs::new(&board, outcome, &exported, &mut Tally::default())
            .and_then(|runs| promises::progress(&runs))
            .map_err(|fault| format!("with other actions of the exported table: {fault}"))?;
    }
    match outcome.summary.verdict {
        Verdict::Solved => count_kinds(plant, outcome, tally),
        Verdict::NoSolution => {
            tally.add("no-solution");
            promises::hopelessness(&board)?;
        }
        _ => tally.add("unknown"),
    }
    Ok(())
}

fn count_kinds(plant: &Plant, outcome: &Outcome, tally: &mut Tally) {
    let any = |is_such: fn(&Gauge) -> bool| plant.states.iter().any(|state| is_such(&state.gauge));
    let kinds = [
        (any(|gauge| gauge.noise > 0), "noise"),
        (
            any(|gauge| gauge.noise > 0 && gauge.wrap),
            "noise across a seam",
        ),
        (
            any(|gauge| gauge.cell_width < gauge.code_width),
            "a finer proof",
        ),
        (
            any(|gauge| gauge.cell_width > gauge.code_width),
            "a coarser proof",
        ),
        (any(|gauge| !gauge.is_real()), "a discrete state"),
        (plant.inputs.iter().any(|input| input.is_delayed), "a delay"),
        (plant.inputs[0].proof_cells.is_some(), "a coarser input"),
        (plant.forbidden.is_some(), "a forbidden action"),
        (outcome.diagram.has_fringe(), "a fringe"),
        (
            outcome.diagram.has_fringe() && plant.has_shield,
            "a fringe and a shield",
        ),
        (!outcome.summary.time_optimal, "slabs"),
    ];
    for (is_such, kind) in kinds {
        tally.add_if(is_such, format!("solved with {kind}"));
    }
    tally.add_if(true, format!("solved for {:?}", plant.objective));
}

#[test]
fn no_run_breaks_a_promise() {
    let least = [
        ("solved for Reach", 6),
        ("solved for Recur", 8),
        ("solved for Safe", 8),
        ("solved for Stay", 5),
        ("solved with noise", 25),
        ("solved with noise across a seam", 6),
        ("solved with a finer proof", 10),
        ("solved with a coarser proof", 8),
        ("solved with a discrete state", 5),
        ("solved with a delay", 3),
        ("solved with a coarser input", 3),
        ("solved with a forbidden action", 6),
        ("solved with a fringe and a shield", 3),
        ("solved with slabs", 3),
        ("no-solution", 1),
        ("points with several actions", 5_000),
        ("with a shield that leaves a choice", 12),
        ("with a bound", 35),
        ("runs that meet the bound", 2),
        ("runs that meet a rank", 100),
        ("bands narrower than the range", 20),
    ];
    let check =
        |plant: &Plant, rng: &mut Rng, tally: &mut Tally| check(plant, Engine::Lattice, rng, tally);
    hunt(400, generate, check, &least);
}

#[cfg(feature = "milp")]
#[test]
fn no_run_breaks_a_promise_of_the_solver() {
    let small = |seed: u64| {
        let mut plants = (0..).map(|attempt| generate(seed << 16 | attempt));
        plants.find(|plant| plant.states.len() == 1).unwrap()
    };
    let check =
        |plant: &Plant, rng: &mut Rng, tally: &mut Tally| check(plant, Engine::Milp, rng, tally);
    hunt(
        30,
        small,
        check,
        &[("solved with noise", 20), ("with a bound", 20)],
    );
}
