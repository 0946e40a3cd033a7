//! The grid of the proof.

mod plan;

pub use plan::Plan;
