//! The file: bytes to text, text to TOML, and TOML values to the shapes that a model needs.

mod causes;
mod encoding;
mod load;
mod recovery;
mod values;

pub use load::too_large;
pub use recovery::{parse_toml, without_broken_lines};
pub use values::{Entry, Fields, Item, Values, not_finite};
