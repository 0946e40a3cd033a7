//! The MILP engine against the lattice engine, and what a build without it says.

#[cfg(not(feature = "milp"))]
mod absent;
#[cfg(feature = "milp")]
mod compare;
#[cfg(feature = "milp")]
mod language;
#[cfg(feature = "milp")]
mod loops;
#[cfg(feature = "milp")]
mod models;
#[cfg(feature = "milp")]
mod modes;
