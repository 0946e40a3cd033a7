//! Runs both engines on one model.

use std::collections::{BTreeMap, BTreeSet};

use qks_core::Engine;
use qks_core::internals::{
    Abstraction, ActionId, BitSet, CellId, Course, Error, Grid, Model, Options, Scope, Side,
    Source, Synthesis, Threads, oracle, synthesize,
};

pub type Cell = Vec<u32>;

/// What an engine says of one admissible pair.
#[derive(Debug, PartialEq)]
pub struct Pair {
    /// With the cell itself if its loop is kept.
    pub successors: BTreeSet<Cell>,
    /// The axes, and the ways in which each may move within its slab.
    pub drifts: BTreeSet<(usize, Side)>,
}

/// By cell and action.
pub type Pairs = BTreeMap<(Cell, usize), Pair>;

fn model(text: &str, options: &Options) -> Model {
    Model::parse(Source::new("plant.toml", text), options).unwrap()
}

pub fn synthesis(text: &str, bits: Option<u32>, engine: Engine) -> Result<Synthesis, Error> {
    let options = Options {
        bits,
        engine,
        ..Options::default()
    };
    synthesize(&model(text, &options), &options, &|_, _| {})
}

/// The engines number the cells differently.
pub fn cells(grid: &Grid, set: &BitSet) -> BTreeSet<Cell> {
    set.iter().map(|cell| grid.codes(cell)).collect()
}

pub fn pairs(text: &str, engine: Engine) -> Pairs {
    let (model, threads) = (model(text, &Options::default()), Threads::new(None));
    let oracle = &*oracle(&model, engine, threads, &|_| {}).unwrap();
    let grid = oracle.grid();
    let avoid = BitSet::empty(grid.count());
    let abstraction = Abstraction::new(&model, oracle, &avoid, threads, &|_| {}).unwrap();
    let reals = (0..model.states.len()).filter(|&axis| model.states[axis].real().is_some());
    let ways = reals.flat_map(|axis| Side::BOTH.map(|side| (axis, side)));
    let mut pairs = Pairs::new();
    for (action, among) in abstraction.admissible.iter().enumerate() {
        let ask = |(axis, side)| {
            oracle.drifts(
                ActionId(action),
                Course::new(axis, side, Scope::Slab),
                among,
            )
        };
        let drifts: Vec<_> = ways.clone().map(|way| (way, ask(way).unwrap())).collect();
        for cell in among.iter() {
            let successors = abstraction.successors(CellId(cell), ActionId(action));
            let drifts = drifts.iter().filter(|(_, cells)| cells.contains(cell));
            let pair = Pair {
                successors: successors.map(|next| grid.codes(next)).collect(),
                drifts: drifts.map(|(way, _)| *way).collect(),
            };
            pairs.insert((grid.codes(cell), action), pair);
        }
    }
    pairs
}

/// With few modes, the MILP engine is left with no doubt, and so adds nothing.
#[track_caller]
pub fn assert_same(text: &str) -> Pairs {
    let (lattice, milp) = (pairs(text, Engine::Lattice), pairs(text, Engine::Milp));
    assert!(!lattice.is_empty(), "no pair is admissible");
    for key in lattice.keys().chain(milp.keys()) {
        assert_eq!(milp.get(key), lattice.get(key), "at {key:?}");
    }
    milp
}

/// A model with the given tables and constraints, whose specification asks for little.
pub fn plant(tables: &str, constraints: &[impl AsRef<str>]) -> String {
    let constraints: Vec<&str> = constraints.iter().map(AsRef::as_ref).collect();
    let spec = "[spec]\nobjective = \"safe\"\ninitial = \"x = 0\"";
    format!("{tables}\n[plant]\nconstraints = {constraints:?}\n{spec}\n")
}
