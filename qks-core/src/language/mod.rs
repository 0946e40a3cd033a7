//! Text to a checked [`Model`](crate::model::Model).
//!
//! `file` turns bytes into TOML values, `syntax` a string into a tree, and `read` both into the
//! model. In all three, `None` means that the fault is already among the [`faults::Faults`], so
//! that one mistake gives one error.

mod faults;
mod file;
mod read;
mod syntax;
#[cfg(test)]
mod tests;
