//! How the pipeline tells a front end where it is.

use std::sync::{Mutex, PoisonError};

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

/// Tells a [`Progress`] how far the current stage is.
pub struct Reporter<'a> {
    progress: Progress<'a>,
    stage: Mutex<Stage>,
}

impl<'a> Reporter<'a> {
    pub fn new(progress: Progress<'a>) -> Self {
        Self {
            progress,
            stage: Mutex::new(Stage::Plant),
        }
    }

    pub fn enter(&self, stage: Stage) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        (self.progress)(stage, 0.0);
    }

    pub fn report(&self, share: f64) {
        let stage = *self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        (self.progress)(stage, share.max(f64::MIN_POSITIVE));
    }
}
