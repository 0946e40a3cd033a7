//! The pipeline from a checked model to a checked diagram.

use crate::abstraction::lattice::{LatticeEngine, layout};
use crate::abstraction::{Abstraction, Oracle};
use crate::bitset::BitSet;
use crate::check::Claim;
use crate::error::{Diagnostic, Error, ErrorKind};
use crate::explain::{Evidence, Loss, explanation};
use crate::game::{self, Arena, Strategy, hopeful_cells};
use crate::grid::Grid;
use crate::model::Model;
use crate::options::{Engine, Options};
use crate::outcome::{Outcome, Summary, Verdict};
use crate::parallel::Threads;
use crate::progress::{Progress, Stage};
use crate::sets::{CellSets, Favourable, check_sets, initial_beyond_range};
use crate::{describe, diagram, memory, plant};

/// Everything that a synthesis finds, whatever the verdict.
pub struct Synthesis {
    /// The model on the proof's grid: its `cells` are proof cells, and its actions the proof's.
    pub proof: Model,
    /// Numbers the cells of every set below.
    pub grid: Grid,
    pub sets: CellSets,
    pub strategy: Strategy,
    /// The uncovered cells by cause.
    pub losses: Vec<Loss>,
    pub outcome: Outcome,
}

impl Synthesis {
    /// The actions, numbered by `Grid::new(&model.inputs)`, of which any one may be fixed for the
    /// reading with these raw codes.
    pub fn allowed(&self, codes: &[u32]) -> Vec<u32> {
        let (cell, allowed) = (self.grid.index(codes), &self.strategy.allowed);
        (0..allowed.len())
            .filter(|&action| allowed[action].contains(cell))
            .map(|action| action as u32)
            .collect()
    }
}

/// Runs every stage. A verdict other than `solved` is no error here.
pub fn synthesize(
    model: &Model,
    options: &Options,
    progress: Progress,
) -> Result<Synthesis, Error> {
    let threads = Threads::new(options.threads);
    let in_model = |fault: Diagnostic| Error::in_model(&model.source, &[fault]);
    let enter = |stage| {
        progress(stage, 0.0);
        move |share: f64| progress(stage, share.max(f64::MIN_POSITIVE))
    };
    let faults = check_sets(model);
    if !faults.is_empty() {
        return Err(Error::in_model(&model.source, &faults));
    }
    memory::probe(least_bytes(model)).map_err(in_model)?;

    let oracle =
        &*oracle(model, options.engine, threads, &enter(Stage::Plant)).map_err(in_model)?;
    let grid = oracle.grid().clone();

    let report = enter(Stage::Abstraction);
    let sets = CellSets::new(model, &grid).map_err(in_model)?;
    let abstraction =
        Abstraction::new(model, oracle, &sets.avoid, threads, &report).map_err(in_model)?;

    let (report, objective) = (enter(Stage::Game), model.spec.objective);
    let arena = Arena::new(&abstraction, threads, &report).map_err(in_model)?;
    let advances = || abstraction.advances(model, oracle, threads);
    let (strategy, slabs) = game::solve(&arena, objective, &sets, &advances).map_err(in_model)?;

    let uncovered = sets.initial.without(&strategy.region);
    let (verdict, losses) = if uncovered.is_empty() {
        drop(arena);
        (Verdict::Solved, Vec::new())
    } else {
        _ = enter(Stage::Explanation);
        judge(model, oracle, arena.quiet(), &sets, &uncovered, threads).map_err(in_model)?
    };

    _ = enter(Stage::Diagram);
    let diagram = diagram::build(&grid, &strategy, threads)?;

    _ = enter(Stage::Check);
    let claim = Claim {
        abstraction: &abstraction,
        objective,
        sets: &sets,
        strategy: &strategy,
        slabs: &slabs,
        diagram: &diagram,
    };
    claim
        .check(threads)
        .map_err(|(cell, fault)| failed_check(model, &grid.codes(cell), fault))?;

    let summary = summary(
        verdict,
        &abstraction,
        &sets,
        &strategy,
        slabs.rounds.is_empty(),
    );
    let explanation = explanation(model, &grid, verdict, &uncovered, &losses);
    let outcome = Outcome {
        summary,
        diagram,
        shield: None,
        warnings: plant::warnings(model)
            .into_iter()
            .map(|warning| warning.message)
            .collect(),
        explanation,
        out_of_range: initial_beyond_range(model),
    };
    Ok(Synthesis {
        proof: model.clone(),
        grid,
        sets,
        strategy,
        losses,
        outcome,
    })
}

/// Analyses the plant with the chosen engine.
pub fn oracle<'a>(
    model: &'a Model,
    engine: Engine,
    threads: Threads,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Box<dyn Oracle + 'a>, Diagnostic> {
    match engine {
        Engine::Lattice => {
            let plant = plant::analyse(model, threads, progress)?;
            let grid = layout(model, &plant);
            Ok(Box::new(LatticeEngine::new(model, plant, grid, threads)?))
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

/// Tells `no-solution` from `unknown`, and finds out why cells are uncovered.
fn judge(
    model: &Model,
    oracle: &dyn Oracle,
    arena: Arena,
    sets: &CellSets,
    uncovered: &BitSet,
    threads: Threads,
) -> Result<(Verdict, Vec<Loss>), Diagnostic> {
    let favourable = Favourable::new(model, oracle.grid())?;
    let hopeful = {
        let optimistic = Abstraction::optimistic(oracle, &favourable.present, threads)?;
        hopeful_cells(
            &Arena::new(&optimistic, threads, &|_| {})?,
            favourable.goal.as_ref(),
        )
    };
    let verdict = if favourable.initial.without(&hopeful).is_empty() {
        Verdict::Unknown
    } else {
        Verdict::NoSolution
    };
    let causes = Evidence {
        model,
        oracle,
        arena: &arena,
        sets,
        hopeful: &hopeful,
    }
    .causes(uncovered)?;
    Ok((
        verdict,
        causes
            .into_iter()
            .map(|(cause, cells)| cause.loss(model, verdict, cells))
            .collect(),
    ))
}

fn failed_check(model: &Model, codes: &[u32], fault: &str) -> Error {
    let place = describe::cells(model, codes, codes);
    let message = format!(
        "error: the controller for {} failed its final check, so none was emitted\nat {place}, {fault}\nthis is a bug in qks: please report it, with the model and the options",
        model.source.name
    );
    Error::new(ErrorKind::Bug, message)
}

fn summary(
    verdict: Verdict,
    abstraction: &Abstraction,
    sets: &CellSets,
    strategy: &Strategy,
    time_optimal: bool,
) -> Summary {
    let self_loops_kept = abstraction.loops.iter().map(BitSet::count).sum();
    Summary {
        verdict,
        cells: abstraction.grid.count() as u64,
        initial_cells: sets.initial.count(),
        goal_cells: sets.goal.count(),
        region_cells: strategy.region.count(),
        uncovered_cells: sets.initial.without(&strategy.region).count(),
        time_optimal,
        admissible_pairs: abstraction.admissible.iter().map(BitSet::count).sum(),
        self_loops: abstraction.self_loops,
        self_loops_kept,
        transitions: abstraction.transitions.count + self_loops_kept,
        ..Outcome::EMPTY.summary
    }
}
