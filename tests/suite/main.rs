//! The tests that cross crates.

mod abstraction;
mod engine;
mod front_ends;
mod generated;
mod machine_code;
mod milp;
mod odes;
mod plant;
mod precision;
pub mod support;
mod tools;
