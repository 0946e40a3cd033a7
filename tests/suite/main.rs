//! The tests that cross crates.

pub mod support;
