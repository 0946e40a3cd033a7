//! Rigorous numerics over [`Expr`](crate::model::Expr), knowing nothing of control.
//!
//! Every bound that leaves this folder holds the true real value at each point where the expression
//! is defined. Rounding, overflow and a cap on work can only widen a bound or refuse. The bits are
//! the same on every machine, since only IEEE 754's five basic operations are used.

mod bands;
mod defined;
mod derived;
mod elementary;
mod exact;
mod interval;
mod monotone;
pub mod ode;
mod op;
mod predicate;
mod range;
mod search;
mod step;
mod tape;
#[cfg(test)]
mod tests;
mod undefined;

pub use bands::{Band, Enclosure, Request, enclose};
pub use defined::check_defined;
pub use interval::{Interval, exponent, floor_to, two_to};
pub use op::Op;
pub use predicate::{Notes, Operand, Predicate};
pub use range::{range, rough_range};
pub use step::{Column, Gains, Integrals, Linearized, excess, linearize};
pub use tape::Tape;
pub use undefined::Undefined;

/// The values of each variable. It is asked only about variables that occur.
pub type Domain<'a> = &'a dyn Fn(crate::model::Var) -> crate::number::Bounds;
