//! One random plant, and what the engine makes of it stage by stage.

use qks_core::internals::{
    Abstraction, Advance, Arena, CellSets, Diagnostic, Favourable, Grid, Model, Options, Oracle,
    Rat, Slabs, Source, Strategy, Synthesis, Threads, solve, synthesize,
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

pub struct Trial<'a> {
    pub plant: &'a Plant,

    pub oracle: &'a dyn Oracle,
    pub sets: CellSets,
    pub favourable: Favourable,
    pub game: Abstraction,
    /// The game that `no-solution` rests on.
    pub optimistic: Abstraction,
    pub advances: Vec<Advance>,
    pub strategy: Strategy,
    pub slabs: Slabs,
}

pub fn one_thread() -> Threads {
    Threads::new(Some(1))
}

pub fn parse(text: &impl ToString) -> Finding<Model> {
    let source = Source::new("random.toml", text.to_string());
    Model::parse(source, &Options::default()).map_err(|error| error.to_string())
}

pub fn synthesis(model: &Model, threads: usize) -> Finding<Synthesis> {
    let options = Options {
        threads: Some(threads),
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
        let favourable = Favourable::new(model, oracle.grid())?;
        let game = Abstraction::new(model, oracle, &sets.avoid, threads, &|_| {})?;
        let advances = game.advances(model, oracle, threads)?;
        let (strategy, slabs) = solve(
            &Arena::new(&game, threads, &|_| {})?,
            model.spec.objective,
            &sets,
            &|| Ok(advances.clone()),
        )?;
        Ok(Self {
            plant,
            oracle,
            optimistic: Abstraction::optimistic(oracle, &favourable.present, threads)?,
            sets,
            favourable,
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
