//! Parameter dependency: ways to write `Σ coefficient·form` so that bounding each product
//! on its own loses little.
//!
//! Every way is an identity, so the choice among them is only about width.

mod centred;
mod expansion;
mod factor;
mod horner;
mod regroup;
mod width;

pub use expansion::Expansion;
pub use factor::{nested, shortest};
pub use horner::{Gain, Horner};
pub use regroup::regroup;
pub use width::WidthEstimate;
