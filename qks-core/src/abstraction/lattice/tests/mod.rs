//! The lattice engine on polyhedra that no model needs to make.

mod patches;
mod sums;
