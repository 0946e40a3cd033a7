//! Conditions to a [`Relation`](super::relation::Relation): a formula over linear rows, in cells.
//!
//! After it, each term that is not linear is a dim with cases that hold for its true value. Those
//! of a smooth term say nothing yet. Each file below uses only the ones before it: `affine`,
//! `lowering`, `products`, `expressions`, `conditions`.

mod affine;
mod conditions;
mod expressions;
mod lowering;
mod products;

pub use affine::Affine;
pub use conditions::lower_condition;
pub use lowering::Lowering;
pub use products::is_narrow;
