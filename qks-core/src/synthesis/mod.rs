//! The pipeline from a checked model to a checked controller.

mod engine;
mod stages;
mod summary;
mod verdict;

pub use engine::oracle;

use self::stages::{Run, Solution};
use crate::abstraction::Abstraction;
use crate::error::{Diagnostic, Error};
use crate::explain::Loss;
use crate::game::{Advances, Arena, Game, Strategy};
use crate::grid::Grid;
use crate::model::Model;
use crate::options::Options;
use crate::outcome::{Outcome, Verdict};
use crate::parallel::Threads;
use crate::plant::Haste;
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

/// From this many pairs on, blurred transitions are tried first.
const MANY_PAIRS: usize = 1 << 25;

/// Why an attempt ended without a result.
enum Stop {
    /// The plan has another method to try.
    GaveWay,
    /// Initial cells are uncovered, and blurred transitions may be the cause.
    TooBlurred,
    /// A fault with a place in the model.
    Model(Diagnostic),
    Other(Error),
}

impl From<Diagnostic> for Stop {
    fn from(fault: Diagnostic) -> Self {
        Self::Model(fault)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Other(error)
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
    let (plan, progress) = (Plan::new(model, options.partial), Reporter::new(progress));
    let (mut method, mut may_blur) = (plan.first(), plan == Plan::Readings);
    let mut haste = Haste::allowed();
    loop {
        let is_open = |it: &Synthesis| it.outcome.summary.verdict == Verdict::Unknown;
        match attempt(model, options, (plan, method, may_blur, &haste), &progress) {
            Ok(synthesis) if haste.is_taken() && is_open(&synthesis) => haste = Haste::default(),
            Err(Stop::Model(_)) if haste.is_taken() => haste = Haste::default(),
            Ok(synthesis) => return Ok(synthesis),
            Err(Stop::GaveWay) => method = Method::TrueState,
            Err(Stop::TooBlurred) => may_blur = false,
            Err(Stop::Model(fault)) => return Err(Error::in_model(&model.source, &[fault])),
            Err(Stop::Other(error)) => return Err(error),
        }
    }
}

/// The method, from the plant to the checked diagrams.
fn attempt(
    model: &Model,
    options: &Options,
    (plan, method, may_blur, haste): (Plan, Method, bool, &Haste),
    progress: &Reporter,
) -> Result<Synthesis, Stop> {
    let (proof, threads, report) = (
        Proof::new(model, method),
        Threads::new(options.threads),
        |share| progress.report(share),
    );

    progress.enter(Stage::Plant);
    let oracle = engine::with_haste(&proof.plant, (options.engine, haste), threads, &report)?;

    progress.enter(Stage::Abstraction);
    let sets = proof.sets(oracle.grid())?;
    let may_blur = may_blur && oracle.grid().count() * oracle.actions() >= MANY_PAIRS;
    let abstraction = Abstraction::with_blur(
        &proof.plant,
        &*oracle,
        (&sets.avoid, may_blur),
        threads,
        &report,
    )?;

    progress.enter(Stage::Game);
    let arena = Arena::new(&abstraction, threads, &report)?;
    let run = Run {
        model,
        proof: &proof,
        game: Game::new(&arena, &proof.plant, &*oracle, threads),
        sets,
        sensor: Sensor::new(model, method, oracle.grid()),
        actuator: Actuator::new(model, &proof.model),
        advances: Advances::default(),
    };
    let mut solution: Solution = match method {
        Method::Readings => run.follow_readings(plan)?,
        Method::TrueState => run.follow_true_state()?,
    };
    if abstraction.transitions.is_blurred && !run.sets.initial.is_subset(&solution.strategy.region)
    {
        return Err(Stop::TooBlurred);
    }

    progress.enter(Stage::Diagram);
    let controller = run.controller(&solution.strategy, options.shield)?;

    progress.enter(Stage::Check);
    let proved = run.check(&controller, &mut solution)?;

    let judgement = verdict::judge(&run, &solution, plan, progress)?;
    Ok(run.finish(controller, solution, &proved, judgement))
}
