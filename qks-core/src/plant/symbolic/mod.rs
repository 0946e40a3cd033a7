//! Solves equations on expressions, mode by mode, and so for all values of the parameters at once.
//!
//! Each result is equivalent to the constraints that it comes from. A divisor has one sign over all
//! ranges. What cannot be shown empty is kept, so there may be modes and gaps that hold no point.

mod equations;
mod fraction;
mod free;
mod kinks;
mod modes;
mod normal;
mod scope;
mod signs;

pub use equations::{Equation, System};
pub use fraction::vanishes;
pub use modes::{Mode, Modes};
pub use normal::{each_atom, normal};
pub use scope::Scope;
pub use signs::Region;
