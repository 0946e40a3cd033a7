//! A [`Model`](crate::model::Model) to a [`Proof`]: the same plant on the grid that the proof tracks.
//!
//! Later stages see only proof cells and proof actions. The [`Sensor`] relates those cells to
//! readings and raw codes, and the [`Actuator`] does the same for actions. A state's readings may be
//! more than the truth, never fewer.

mod actuator;
mod readings;
mod rewrite;
mod sensor;

pub use actuator::Actuator;
pub use readings::{Reading, Readings};
pub use rewrite::Proof;
pub use sensor::{Reach, Sensor};

/// What the cells of a proof stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// A reading, with all the states that can give it. The game's strategy is the controller.
    Readings,
    /// True states. The controller is a law over readings, proved in closed loop.
    TrueState,
}
