//! The tests that cross crates.

mod front_ends;
pub mod support;
