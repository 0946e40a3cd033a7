//! Text to a checked [`Model`].
//!
//! In a `Model` every name is resolved, definitions and exact or derived parameters are inlined,
//! overrides are applied, and each real state and input has its number of cells.

mod expr;
mod source;
mod types;

pub use expr::{Comparison, Cond, Expr, Function, Node, Var};
pub use source::{Source, Span};
pub use types::{Aux, Kind, Model, Objective, Param, Real, Spec, StateSet, Variable};
