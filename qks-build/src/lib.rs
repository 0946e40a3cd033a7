//! Synthesizes a proved controller from a build script, as Rust and as C.
//!
//! In `main` of `build.rs`:
//!
//! ```no_run
//! qks_build::Controller::from_file("pendulum.toml").bits(9).generate("pendulum");
//! ```
//!
//! and in the crate:
//!
//! ```text
//! mod pendulum {
//!     include!(concat!(env!("OUT_DIR"), "/pendulum.rs"));
//! }
//! ```
//!
//! A [`Model`] describes a plant in code, with all that a file can say:
//!
//! ```
//! use qks_build::{Controller, Model, Variable, Verdict};
//!
//! let tank = Model::new()
//!     .interval("drain", 0.02, 0.04)
//!     .state("level", Variable::range(0, 1).unit("m"))
//!     .input("pump", Variable::bool())
//!     .constraint("level' = level + 0.08*pump - drain")
//!     .initial("level <= 0.9")
//!     .goal("0.4 <= level <= 0.6")
//!     .exact_goal(true);
//!
//! let controller = Controller::new(tank).bits(6);
//! # let folder = std::env::temp_dir().join(format!("qks-build-{}", std::process::id()));
//! # let controller = controller.out_dir(&folder);
//! let summary = controller.try_generate("tank")?;
//! assert_eq!(summary.verdict, Verdict::Solved);
//! # std::fs::remove_dir_all(folder)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod controller;
mod directive;
mod model;

mod toml;
mod variable;

pub use controller::Controller;
pub use model::{Model, Objective};
pub use qks_core::{Engine, Error, ErrorKind, Form, Summary, Verdict};
pub use toml::Number;
pub use variable::Variable;
