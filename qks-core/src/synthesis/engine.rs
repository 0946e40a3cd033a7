//! The choice of engine.

use super::configurations::USUAL;
use crate::abstraction::Oracle;
use crate::abstraction::lattice::{LatticeEngine, layout};
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::model::Model;
use crate::options::Engine;
use crate::parallel::Threads;
use crate::shortcuts::Shortcuts;
use crate::{memory, plant};

/// The part of the progress line before the lattice engine prepares its pieces.
const PLANT_SHARE: f64 = 0.75;

/// Analyses the plant with the chosen engine.
pub fn oracle<'a>(
    model: &'a Model,
    engine: Engine,
    threads: Threads,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Box<dyn Oracle + 'a>, Diagnostic> {
    with_shortcuts(model, (engine, &Shortcuts::new(USUAL)), threads, progress)
}

pub fn with_shortcuts<'a>(
    model: &'a Model,
    (engine, shortcuts): (Engine, &Shortcuts),
    threads: Threads,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Box<dyn Oracle + 'a>, Diagnostic> {
    memory::probe(least_bytes(model))?;
    match engine {
        Engine::Lattice => {
            let plant = plant::analyse(model, shortcuts, threads, &|it| progress(PLANT_SHARE * it))?;
            let grid = layout(model, &plant);
            let rest = |it: f64| progress(PLANT_SHARE + (1.0 - PLANT_SHARE) * it);
            Ok(Box::new(LatticeEngine::new(model, plant, grid, threads, &rest)))
        }
        #[cfg(feature = "milp")]
        Engine::Milp => Ok(Box::new(crate::abstraction::milp::MilpEngine::new(
            model, threads, progress,
        )?)),
        #[cfg(not(feature = "milp"))]
        Engine::Milp => Err(Diagnostic::new("the MILP engine needs the cargo feature `milp`, which is off").help(
            "add `features = [\"milp\"]` to qks-macros or qks-build in Cargo.toml, or install cargo-qks with `--features milp`; \
             building it takes cmake, a C++ compiler and libclang",
        )),
    }
}

/// What the ranks, the check and the sets of pairs take. The rest is allocated with care.
fn least_bytes(model: &Model) -> u64 {
    let (cells, actions) = (
        Grid::new(&model.states).count() as u64,
        Grid::new(&model.inputs).count() as u64,
    );
    10 * cells + cells * actions
}
