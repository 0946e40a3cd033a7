//! What the search is given.

use crate::bitset::BitSet;
use crate::game::{Advances, Game, Task};
use crate::proof::Sensor;

/// The open game, what it is played for, and the sensor through which a law must play it.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub game: Game<'a>,
    pub advances: &'a Advances,
    pub task: Task<'a>,
    pub sensor: &'a Sensor,
    /// The goal cells before noise widened them.
    pub true_goal: &'a BitSet,
}
