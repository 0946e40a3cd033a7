//! Exact algebra on expressions: one sparse sum, and the forms and polynomials that are made of it.
//!
//! Every rewrite equals its input wherever that is defined. It may be defined in more places, as
//! `1/x - 1/x` cancels to 0, so whether a term is defined must be asked of the input.

mod form;
mod fraction;
mod polynomial;
mod rewrite;
mod sum;
mod terms;
#[cfg(test)]
mod tests;

pub use form::LinearForm;
pub use fraction::Fraction;
pub use polynomial::{Monomial, Polynomial};
pub use rewrite::{addends, isolate, root, tidy};
pub use sum::Sum;
pub use terms::*;
