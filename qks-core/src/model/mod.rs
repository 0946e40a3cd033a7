//! The checked [`Model`], which `language` makes and every later stage reads.
//!
//! In a `Model` every name is resolved, definitions and exact or derived parameters are inlined,
//! overrides are applied, and each real state and input has its number of cells. It is within
//! the limits on variables, cells, actions, nesting and terms, so later stages may recurse over
//! its expressions. Each state has `x'` or `der(x)` in some constraint.

mod cond;
mod expr;
mod meaning;
mod memory;
mod types;

pub use crate::error::{Source, Span};
pub use cond::{Comparison, Cond, Normal, Position, Signed};
pub use expr::{Expr, Function, Node, Var};
pub use memory::{Memory, Register};
pub use types::{Aux, Deadline, Kind, Model, Objective, Param, Real, Spec, StateSet, Variable};
