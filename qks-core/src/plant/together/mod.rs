//! Parameters that move together: ways to write `Σ coefficient·form` so that bounding each product
//! on its own loses little.
//!
//! Every way is an identity, so the choice among them is only about width.

mod expansion;
mod horner;
mod nest;
mod regroup;
mod ruler;
mod tilted;

pub use expansion::Expansion;
pub use horner::{nested, shortest};
pub use nest::{Gain, Nest};
pub use regroup::regroup;
pub use ruler::Ruler;
