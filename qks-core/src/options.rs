//! The options that every front end offers.

/// How the abstraction is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Exact elimination once, then integer arithmetic.
    #[default]
    Lattice,
    /// A solver call for each question. Far slower, and needs the cargo feature `milp`.
    Milp,
}

/// The shape of the generated code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// One test of a state bit for each node.
    #[default]
    Branches,
    /// A packed table, walked a fixed number of steps.
    Table,
}

/// What the caller asks for, beside the model.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The ADC width of each real state that has none of its own.
    pub bits: Option<u32>,
    /// The same for the proof's grid.
    pub proof_bits: Option<u32>,
    /// Overrides of parameters or `period`: a name and a constant expression.
    pub set: Vec<(String, String)>,
    /// Accept a controller that misses initial cells.
    pub partial: bool,
    /// Also make a function that supervises the user's own loop.
    pub shield: bool,
    pub engine: Engine,
    /// Nanoseconds that one branch takes on the target.
    pub branch_ns: Option<f64>,
    pub form: Form,
    /// Worker threads; `None` follows `NUM_JOBS`, else the machine. Never changes a result.
    pub threads: Option<usize>,
}
