//! A [`Model`](crate::model::Model) to a [`Plant`]: for each action, polyhedra over the state and
//! the next state.
//!
//! Coordinates count cells: with `n` states, dim `k` is state `k` and dim `n + k` its next value,
//! and cell `i` starts at `i`. The pieces and patches hold every step that the model allows, and
//! the blocked polyhedra hold every state that may have no next state. All may hold more, never less.
//!
//! | Pass | After it |
//! |---|---|
//! | `next` | each use of an angle's next value says whether it is wrapped, and tested Booleans are confined |
//! | `setting` | no discrete state or input is left in the constraints |
//! | `explicit` | each `der` is a `Derivative`, with nothing left to solve for |
//! | `lower`, `exact`, `smooth` | the constraints, and the step of an affine `der`, are a `Relation` of linear rows |
//! | `project` | only the state and the next state are left |
//! | `flow`, `join` | every other `der` is enclosed on patches of cells |
//!
//! `next` and `explicit` carry out `docs/meaning.md`, with the causality and the solver of `symbolic`.
//! `passes` runs them up to the relation, which both engines take, and `analyse` runs the rest.

mod account;
mod analyse;
mod behaviour;
mod decide;
mod dependency;
mod derivative;
mod exact;
mod explicit;
mod flow;
mod groups;
mod join;
mod lower;
mod narrowed;
mod next;
mod passes;
mod project;
mod relation;
mod setting;
mod smooth;
mod symbolic;
#[cfg(test)]
mod tests;
mod unsolvable;

pub use account::{Account, Equations, Uses, account};
pub use analyse::analyse;
#[cfg(test)]
pub use behaviour::Behaviour;
pub use behaviour::{CellBox, Patch, Plant, Polyhedron};
pub use lower::lower_condition;
pub use narrowed::warnings;
pub use next::{confinement, wrapped_constraints};
pub use project::{Case, Splitter, Stop};
pub use relation::Relation;
#[cfg(feature = "milp")]
pub use {
    passes::Settings,
    project::Coverage,
    relation::{Formula, Role},
};
