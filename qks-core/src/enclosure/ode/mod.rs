//! The solutions of a switched differential equation, from a box of starts, over one unit of time.
//!
//! Each substep proves a box that no solution leaves, bounds the rates on it by an affine part plus
//! an interval that may vary in time, and follows that linear inclusion exactly. So jumps, kinks
//! and infinite slopes need no case of their own, and a fast decay needs no short steps. An
//! [`Image`] holds every solution in Filippov's sense, and stays affine in the start and in each
//! held disturbance. A varying one is part of the interval.

mod barrier;
mod exponential;
mod failure;
mod float;
mod integrate;
mod line;
mod linearization;
mod reading;
mod set;
mod step_control;
mod system;
#[cfg(test)]
mod tests;
mod tube;

pub use failure::{Failure, Obstacle};
pub use integrate::{Image, Integrator, SUBSTEPS};
pub use step_control::StepControl;

pub use system::{Axis, Disturbance, Mode, System, Test};
pub use tube::{Segment, Stretch};
