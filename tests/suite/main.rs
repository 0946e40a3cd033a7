//! The tests that cross crates.

mod engine;
mod front_ends;
mod generated;
mod machine_code;
mod milp;
pub mod support;
mod tools;
