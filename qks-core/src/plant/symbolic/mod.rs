//! Solves equations on expressions, mode by mode, and so for all values of the parameters at once.
//!
//! Each result is equivalent to the constraints that it comes from. A divisor has one sign over all
//! ranges. What cannot be shown empty is kept, so there may be modes and gaps that hold no point.

mod cases;
mod causality;
mod equations;
mod fraction;
mod free;
mod kinks;
mod modes;
mod normal;
mod scope;
mod signs;

pub use cases::{Case, Cases, causality, confines};
pub use causality::{Causality, Need, incidence};
pub use equations::{Equation, System};
pub use fraction::vanishes;
pub use modes::{Mode, Modes};
pub use normal::{Literal, Nnf, Stance, linked};
pub use scope::Scope;
pub use signs::{Region, Signs};
