//! The pipeline from a checked model to a checked controller.

mod engine;
mod slack;
mod stages;
mod summary;
mod verdict;
mod way;

pub use engine::oracle;

use self::engine::with_haste;
use self::stages::Run;
use self::way::{Stop, Way};
use crate::abstraction::Abstraction;
use crate::error::Error;
use crate::explain::Loss;
use crate::game::{Advances, Arena, Game, Strategy};
use crate::grid::Grid;
use crate::model::Model;
use crate::options::Options;
use crate::outcome::Outcome;
use crate::parallel::Threads;
use crate::progress::{Progress, Reporter, Stage};
use crate::proof::{Actuator, Method, Plan, Proof, Sensor};
use crate::sets::{CellSets, check_sets};

/// Everything that a synthesis finds, whatever the verdict.
pub struct Synthesis {
    /// The model on the proof's grid: its `cells` are proof cells, and its actions the proof's.
    pub proof: Model,
    /// Numbers the cells of every set below.
    pub grid: Grid,
    pub sets: CellSets,
    /// Its ranks are the proved samples to the goal.
    pub strategy: Strategy,
    /// The uncovered cells by cause.
    pub losses: Vec<Loss>,
    pub outcome: Outcome,
    sensor: Sensor,
    actuator: Actuator,
}

impl Synthesis {
    /// The actions, numbered by `Grid::new(&model.inputs)`, of which any one may be fixed for the
    /// reading with these raw codes.
    pub fn allowed(&self, codes: &[u32]) -> Vec<u32> {
        let Strategy {
            region, allowed, ..
        } = &self.strategy;
        let mut cells = self.sensor.cells_at(self.sensor.read(codes));
        cells.retain(|&cell| region.contains(cell));
        let is_allowed = |&action: &usize| {
            !cells.is_empty() && cells.iter().all(|&cell| allowed[action].contains(cell))
        };
        (0..allowed.len())
            .filter(is_allowed)
            .map(|action| self.actuator.middle(action))
            .collect()
    }
}

/// Runs every stage. A verdict other than `solved` is no error here.
pub fn synthesize(
    model: &Model,
    options: &Options,
    progress: Progress,
) -> Result<Synthesis, Error> {
    let faults = check_sets(model);
    if !faults.is_empty() {
        return Err(Error::in_model(&model.source, &faults));
    }
    let mut way = Way::first(Plan::new(model, options.partial));
    let progress = Reporter::new(progress);
    loop {
        match attempt(model, options, &way, &progress) {
            Ok(done) if way.accepts(done.outcome.summary.verdict) => return Ok(done),
            Ok(_) => {}
            Err(stop) => way.change(stop, model)?,
        }
    }
}

/// The method, from the plant to the checked diagrams.
fn attempt(
    model: &Model,
    options: &Options,
    way: &Way,
    progress: &Reporter,
) -> Result<Synthesis, Stop> {
    let (proof, threads) = (Proof::new(model, way.method), Threads::new(options.threads));
    let (plant, report) = (&proof.plant, &|share| progress.report(share));

    progress.enter(Stage::Plant);
    let oracle = with_haste(plant, (options.engine, &way.haste), threads, report)?;

    progress.enter(Stage::Abstraction);
    let sets = proof.sets(oracle.grid())?;
    let avoid = (&sets.avoid, way.blurs(oracle.grid(), oracle.actions()));
    let abstraction = Abstraction::with_merging(plant, &*oracle, avoid, threads, report)?;

    progress.enter(Stage::Game);
    let arena = Arena::new(&abstraction, threads, report)?;
    let run = Run {
        model,
        proof: &proof,
        game: Game::new(&arena, plant, &*oracle, threads),
        sets,
        sensor: Sensor::new(model, way.method, oracle.grid()),
        actuator: Actuator::new(model, &proof.model),
        advances: Advances::default(),
    };
    let mut solution = match way.method {
        Method::Readings => run.follow_readings(way.plan)?,
        Method::TrueState => run.follow_true_state()?,
    };
    let is_covered = run.sets.initial.is_subset(&solution.strategy.region);
    if abstraction.transitions.is_merged && !is_covered {
        return Err(Stop::TooBlurred);
    }

    progress.enter(Stage::Diagram);
    let controller = run.controller(&solution.strategy, options.shield)?;

    progress.enter(Stage::Check);
    let proved = run.check(&controller, &mut solution)?;

    let judgement = verdict::judge(&run, &solution, way.plan, progress)?;
    Ok(run.finish(controller, solution, &proved, judgement))
}
