//! Conditions to a [`Relation`](super::relation::Relation): a formula over linear rows, in cells.
//!
//! After it, each term that is not linear is a dim with cases that hold for its true value. Those
//! of a smooth term say nothing yet. Each file below uses only the ones before it: `affine`,
//! `lowering`, `uncertain`, `regrouped`, `products`, `expressions`, `conditions`.

mod affine;
mod conditions;
mod expressions;
mod lowering;
mod products;
mod regrouped;
mod uncertain;

pub use conditions::lower_condition;
pub use lowering::{Lowering, TermKey};
pub use uncertain::is_narrow;
