//! One random plant, and what the engine makes of it stage by stage.

use qks_core::internals::{
    Abstraction, Advance, Advances, Arena, CellSets, Diagnostic, Game, Grid, Model, OptimisticSets,
    Options, Oracle, Rat, Source, Strategy, Synthesis, Task, Threads, solve, synthesize,
};

use crate::plant::Plant;

/// What is wrong, if anything.
pub type Finding<T = ()> = Result<T, String>;

/// Returns a [`Finding`] with this message unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}

/// What slab progress won.
pub struct Slabs {
    pub advances: Vec<Advance>,
    /// For each round that it won, which of `advances` that rests on.
    pub rounds: std::collections::BTreeMap<u32, usize>,
}

pub struct Trial<'a> {
    pub model: Model,
    pub plant: &'a Plant,
    /// Numbers the actions.
    pub actions: Grid,
    pub oracle: &'a dyn Oracle,
    pub sets: CellSets,
    pub optimistic_sets: OptimisticSets,
    pub game: Abstraction,
    /// The game that `no-solution` rests on.
    pub optimistic: Abstraction,
    pub advances: Vec<Advance>,
    pub strategy: Strategy,
    pub slabs: Slabs,
    /// The solution if every pair counts as one sample.
    pub untimed: Strategy,
}

#[derive(Clone, Copy)]
pub struct Pair {
    pub cell: usize,
    pub action: usize,
}

pub fn one_thread() -> Threads {
    Threads::new(Some(1))
}

pub fn parse(text: &impl ToString) -> Finding<Model> {
    let source = Source::new("random.toml", text.to_string());
    Model::parse(source, &Options::default()).map_err(|error| error.to_string())
}

pub fn is_noisy(model: &Model) -> bool {
    let mut reals = model.states.iter().filter_map(|state| state.real());
    reals.any(|real| !real.noise.is_zero())
}

/// With `partial`, so that the trial's game stands wherever it leaves a region.
pub fn synthesis(model: &Model, threads: usize) -> Finding<Synthesis> {
    let options = Options {
        threads: Some(threads),
        partial: true,
        ..Options::default()
    };
    synthesize(model, &options, &|_, _| {}).map_err(|error| error.to_string())
}

impl<'a> Trial<'a> {
    pub fn new(
        plant: &'a Plant,
        model: &Model,
        oracle: &'a dyn Oracle,
    ) -> Result<Self, Diagnostic> {
        let threads = one_thread();
        let sets = CellSets::new(model, oracle.grid())?;
        let optimistic_sets = OptimisticSets::new(model, oracle.grid())?;
        let game = Abstraction::new(model, oracle, &sets.avoid, threads, &|_| {})?;
        let advances = game.advances(model, oracle, threads)?;
        let arena = Arena::new(&game, threads, &|_| {})?;
        let task = Task {
            objective: model.spec.objective,
            goal: &sets.goal,
            initial: &sets.initial,
        };
        let open = Game::new(&arena, model, oracle, threads);
        let (strategy, rounds) = solve(open, task, &Advances::default())?;
        let (untimed, _) = solve(open.untimed(), task, &Advances::default())?;
        let slabs = Slabs {
            advances: advances.clone(),
            rounds,
        };
        Ok(Self {
            plant,
            model: model.clone(),
            untimed,
            actions: Grid::new(&model.inputs),
            oracle,
            optimistic: Abstraction::optimistic(oracle, &optimistic_sets.present, threads)?,
            sets,
            optimistic_sets,
            game,
            advances,
            strategy,
            slabs,
        })
    }

    pub fn grid(&self) -> &Grid {
        &self.game.grid
    }

    /// Every cell that a state may be read as.
    pub fn cells_of(&self, state: &[Rat]) -> Vec<usize> {
        let readings = self.plant.readings(state);
        readings
            .iter()
            .map(|codes| self.grid().index(codes))
            .collect()
    }
}

/// A state as a message shows it.
pub fn show(state: &[Rat]) -> String {
    let values: Vec<_> = state.iter().map(ToString::to_string).collect();
    format!("({})", values.join(", "))
}
