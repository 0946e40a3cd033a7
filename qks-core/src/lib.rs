//! The synthesis pipeline of qks.

#![allow(dead_code)]

mod bitset;
mod diagram;
mod emit;
mod enclosure;
mod error;
mod game;
mod grid;
mod limits;
mod model;
mod number;
mod options;
mod outcome;
mod parallel;
mod progress;
mod synthesis;

pub use error::Error;
pub use options::{Engine, Form};
pub use outcome::{Summary, Verdict};

/// What the other qks crates and the tests share. They pin this crate's exact version; nothing
/// here is offered to users, and any of it may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::bitset::BitSet;
    pub use crate::diagram::*;
    pub use crate::emit::*;
    pub use crate::enclosure::*;
    pub use crate::error::*;
    pub use crate::game::*;
    pub use crate::grid::*;
    pub use crate::model::*;
    pub use crate::number::*;
    pub use crate::options::Options;
    pub use crate::outcome::*;
    pub use crate::parallel::*;
    pub use crate::progress::*;
    pub use crate::synthesis::*;
}
