//! The file: bytes to text, text to TOML, and TOML values to the shapes that a model needs.

mod causes;
mod encoding;
mod entry;
mod habits;
mod load;
mod recovery;
mod spaces;
mod tables;
mod values;

pub use entry::{Entry, Item};
pub use load::too_large;
pub use recovery::{parse_toml, without_broken_lines};
pub use spaces::with_plain_spaces;
pub use tables::Fields;
pub use values::{Values, not_finite};
