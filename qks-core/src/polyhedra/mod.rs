//! Exact geometry, with strict and weak rows. It knows nothing of control, and never rounds.

mod eliminate;
mod linear;
mod row;
mod separators;
mod simplex;

pub use eliminate::{
    Budget, TooManyRows, eliminate, eliminate_plainly, eliminate_within, mentioned,
};
pub use linear::Linear;
pub use row::{Dim, Rel, Row};
pub use separators::separators;
pub use simplex::Simplex;

#[cfg(test)]
mod tests;
