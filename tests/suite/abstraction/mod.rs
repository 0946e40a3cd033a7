//! The finite game, against the plant's own steps.

mod exit_times;
mod many_states;
mod merge;
mod storage;

use qks_core::Engine;
use qks_core::internals::{Abstraction, CellSets, Model, Options, Oracle, Source, Threads, oracle};

const ENGINES: &[Engine] = &[
    Engine::Lattice,
    #[cfg(feature = "milp")]
    Engine::Milp,
];

fn parse(text: &str) -> Model {
    let source = Source::new("plant.toml", text);
    Model::parse(source, &Options::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn abstraction(model: &Model, engine: Engine) -> (Box<dyn Oracle + '_>, Abstraction) {
    let threads = Threads::new(None);
    let oracle = oracle(model, engine, threads, &|_| {}).unwrap();
    let avoid = CellSets::new(model, oracle.grid()).unwrap().avoid;
    let game = Abstraction::new(model, &*oracle, &avoid, threads, &|_| {}).unwrap();
    (oracle, game)
}
