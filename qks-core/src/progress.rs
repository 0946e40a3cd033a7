//! How the pipeline tells a front end where it is.

/// A stage of the pipeline, in the order in which they first run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Another process holds the cache's lock on this model.
    Waiting,
    Plant,
    Abstraction,
    Game,
    Diagram,
    Check,
    Explanation,
}

impl Stage {
    /// What is going on, for a progress line.
    pub fn activity(self) -> &'static str {
        match self {
            Self::Waiting => "waiting for another process",
            Self::Plant => "analysing the plant",
            Self::Abstraction => "computing transitions",
            Self::Game => "finding a strategy",
            Self::Diagram => "building the diagram",
            Self::Check => "checking the result",
            Self::Explanation => "explaining the verdict",
        }
    }
}

/// Told the stage and the share of it that is done: 0 when a stage starts, then often, from any thread.
pub type Progress<'a> = &'a (dyn Fn(Stage, f64) + Sync);
