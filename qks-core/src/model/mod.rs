//! Text to a checked [`Model`].
//!
//! In a `Model` every name is resolved, definitions and exact or derived parameters are inlined,
//! overrides are applied, and each real state and input has its number of cells. It is within
//! the limits on variables, cells, actions, nesting and terms, so later stages may recurse over
//! its expressions. Each state has `x'` or `der(x)` in some constraint.
//!
//! `file` turns bytes into TOML values, `syntax` a string into a tree, and `read` both into the
//! model. In all three, `None` means that the fault is already among the [`faults::Faults`], so
//! that one mistake gives one error.

mod expr;
mod faults;
mod file;
mod meaning;
mod read;
mod source;
mod suggest;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

pub use expr::{Comparison, Cond, Expr, Function, Node, Var};
pub use source::{Source, Span};
pub use suggest::nearest;
pub use types::{Aux, Deadline, Kind, Model, Objective, Param, Real, Spec, StateSet, Variable};
