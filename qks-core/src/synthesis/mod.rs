//! The pipeline from a checked model to a checked controller.

mod attempts;
mod configurations;
mod engine;
mod slack;
mod stages;
mod summary;
mod verdict;

pub use configurations::configurations;
pub use engine::oracle;

use self::attempts::{Stop, best_of};
use self::configurations::{Configuration, Level};
use self::engine::with_shortcuts;
use self::stages::Run;
use crate::abstraction::Abstraction;
use crate::error::{Error, ErrorKind};
use crate::explain::Loss;
use crate::game::{Advances, Arena, Game, Strategy};
use crate::grid::Grid;
use crate::model::Model;
use crate::options::Options;
use crate::outcome::Outcome;
use crate::parallel::Threads;
use crate::progress::{Progress, Reporter, Stage};
use crate::proof::{Actuator, Method, Proof, Sensor};
use crate::sets::{CellSets, check_sets};
use crate::shortcuts::{Shortcut, Shortcuts};

/// From this many pairs of a cell and an action on, merged successors are worth a try.
const MANY_PAIRS: usize = 1 << 25;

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

impl AsMut<Outcome> for Synthesis {
    fn as_mut(&mut self) -> &mut Outcome {
        &mut self.outcome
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
    let progress = Reporter::new(progress);
    let best = best_of(&configurations(model, options.partial), |it, shortcuts| {
        attempt(model, options, it, shortcuts, &progress)
    });
    best.map_err(|stop| match stop {
        Stop::Model(fault) => Error::in_model(&model.source, &[fault]),
        Stop::Other(error) => error,
        Stop::GaveUp => Error::new(
            ErrorKind::Bug,
            "error: every attempt gave up; please report this bug",
        ),
    })
}

/// The method, from the plant to the checked diagrams.
fn attempt(
    model: &Model,
    options: &Options,
    &Configuration {
        method,
        demand,
        until,
        ..
    }: &Configuration,
    shortcuts: &Shortcuts,
    progress: &Reporter,
) -> Result<Synthesis, Stop> {
    let (proof, threads) = (Proof::new(model, method), Threads::new(options.threads));
    let (plant, report) = (&proof.plant, &|share| progress.report(share));

    progress.enter(Stage::Plant);
    let oracle = with_shortcuts(plant, (options.engine, shortcuts), threads, report)?;

    progress.enter(Stage::Abstraction);
    let sets = proof.sets(oracle.grid())?;
    let is_large = oracle.grid().count() * oracle.actions() >= MANY_PAIRS;
    let avoid = (
        &sets.avoid,
        is_large && shortcuts.allows(Shortcut::MergedSuccessors),
    );
    let abstraction = Abstraction::with_merging(plant, &*oracle, avoid, threads, report)?;

    progress.enter(Stage::Game);
    let arena = Arena::new(&abstraction, threads, report)?;
    let run = Run {
        model,
        proof: &proof,
        game: Game::new(&arena, plant, &*oracle, threads),
        sets,
        sensor: Sensor::new(model, method, oracle.grid()),
        actuator: Actuator::new(model, &proof.model),
        advances: Advances::default(),
    };
    let mut solution = match method {
        Method::Readings => run.follow_readings(demand)?,
        Method::TrueState => run.follow_true_state()?,
    };
    let is_covered = run.meets(Level::Decided, &solution.strategy.region);
    if abstraction.transitions.is_merged && !is_covered {
        shortcuts.take(Shortcut::MergedSuccessors);
        return Err(Stop::GaveUp);
    }

    progress.enter(Stage::Diagram);
    let controller = run.controller(&solution.strategy, options.shield)?;

    progress.enter(Stage::Check);
    let proved = run.check(&controller, &mut solution)?;

    let judgement = verdict::judge(&run, &solution, until, progress)?;
    Ok(run.finish(controller, solution, &proved, judgement))
}
