//! The synthesis pipeline of qks: from a model of a plant to a proved controller.
//!
//! Depend on one of its front ends, and not on this crate:
//!
//! | Crate | Makes a controller |
//! |---|---|
//! | `qks-macros` | with an attribute on a module |
//! | `qks-build` | in a build script, from a file or from a plant built in code |
//! | `cargo-qks` | on the command line |
//!
//! Here are the types that they share, which `qks-build` exports too:
//!
//! ```
//! use qks_core::{Summary, Verdict};
//!
//! fn advice(summary: &Summary) -> &'static str {
//!     match summary.verdict {
//!         Verdict::Solved => "every initial cell is covered",
//!         Verdict::NoSolution => "change the plant or the specification",
//!         _ => "try more bits",
//!     }
//! }
//!
//! assert_eq!(Verdict::NoSolution.to_string(), "no-solution");
//! ```
//!
//! This crate does the work of a build, where cargo leaves it unoptimized. For full speed, add to
//! the root `Cargo.toml`:
//!
//! ```toml
//! [profile.dev.build-override]
//! opt-level = 2
//!
//! [profile.release.build-override]
//! opt-level = 2
//! ```

mod abstraction;
mod algebra;
mod bitset;
mod cache;
mod cargo_config;
mod check;
mod describe;
mod diagram;
mod driver;
mod emit;
mod enclosure;
mod error;
mod explain;
mod game;
mod grid;
mod language;
mod limits;
mod memo;
mod memory;
mod model;
mod number;
mod options;
mod outcome;
mod parallel;
mod periodic;
mod plant;
mod polyhedra;
mod progress;
mod proof;
mod search;
mod sets;
mod shield;
mod shortcuts;
mod synthesis;

pub use error::{Error, ErrorKind};
pub use options::{Engine, Form};
pub use outcome::{Summary, Verdict};

/// What the other qks crates and the tests share. They pin this crate's exact version; nothing
/// here is offered to users, and any of it may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::abstraction::*;
    pub use crate::bitset::BitSet;
    pub use crate::cache::*;
    pub use crate::cargo_config::*;
    pub use crate::check::{Claim, Emitted, check_printed};
    pub use crate::diagram::{Diagram, Edge, Test, build};
    pub use crate::driver::*;
    pub use crate::emit::*;
    pub use crate::error::*;
    pub use crate::game::{
        Advances, Arena, Certificate, Game, SlabSet, Strategy, TIMELESS, Task, solve,
    };
    pub use crate::grid::{ActionId, CellId, Grid};
    pub use crate::model::*;
    pub use crate::number::{Bounds, Int, Rat, from_f64, show, to_f64};
    pub use crate::options::Options;
    pub use crate::outcome::{Outcome, Shield};
    pub use crate::parallel::Threads;
    pub use crate::plant::{Account, Equations, Uses, account};
    pub use crate::progress::{Progress, Stage};
    pub use crate::proof::{Actuator, Method, Proof, Sensor};
    pub use crate::sets::*;
    pub use crate::synthesis::{Synthesis, oracle, synthesize};
}
