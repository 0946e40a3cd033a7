//! A [`Relation`](super::relation::Relation) to polyhedra over the state and the next state.
//!
//! The pieces hold every step of the relation. The blocked polyhedra hold every state for which no
//! step is proved, whatever the parameters are.

mod blocked;
mod cases;
mod extent;
mod modes;
mod pieces;
mod relax;
mod shortcut;
mod turns;

pub use blocked::{Coverage, blocked};
pub use cases::{Case, Splitter, Stop};
pub use extent::extent;
pub use modes::Listed;
pub use pieces::{pieces, unwrapped};
pub use turns::wrapped;
