//! What must hold of every plant. Each check counts what it saw, so that none can pass idly.

pub mod certificate;
pub mod closed_loop;
mod drift;
pub mod fixpoint;
pub mod premises;
pub mod sensing;
pub mod sets;
pub mod steps;
pub mod verdict;
