//! Synthesizes a proved controller while your crate compiles.
//!
//! Describe the plant in a TOML file beside your `Cargo.toml`:
//!
//! ```toml
#![doc = include_str!("../tank.toml")]
//! ```
//!
//! and put [`macro@controller`] on a module:
//!
//! ```
//! #[qks_macros::controller(model = "tank.toml", bits = 6)]
//! pub mod tank {}
//!
//! fn main() {
//!     let nearly_empty = tank::State::quantize(0.01).unwrap();
//!     assert_eq!(tank::step(nearly_empty), Some(tank::Action { pump: true }));
//! }
//! ```
//!
//! The generated code needs only `core`. If there is no controller, the build fails and says why.
//! To build a plant in code, or to get C, use `qks-build`.

mod arguments;
mod expand;
mod host;
mod module;

use proc_macro::TokenStream;

/// Fills an inline module with the controller for a model. Items already in the module stay.
///
/// | Option | Meaning |
/// |---|---|
/// | `model = "buck.toml"` | The model, relative to the crate's `Cargo.toml`. Required |
/// | `bits = 10` | The ADC width of each real state that has none of its own |
/// | `proof_bits = 9` | The same for the grid of the proof, which may be finer or coarser than the ADC |
/// | `set(R = 8, rho = "pi/16")` | Overrides parameters or `period` |
/// | `partial = true` | Accepts a controller that misses some initial cells |
/// | `shield = true` | Adds `shield`, which supervises a loop of your own |
/// | `engine = "milp"` | `"lattice"`, the default, or `"milp"`, which needs the feature `milp` |
/// | `branch_ns = 25` | The time of one branch on the target. Adds `WCET_NS`, which must fit in `period` |
/// | `form = "table"` | `"branches"`, the default, or a packed `"table"` |
///
/// The module gains `State`, `Action`, `step`, `controllable_region`, `control_law` and
/// `WCET_BRANCHES`; `cargo doc` shows what they promise for your model.
#[proc_macro_attribute]
pub fn controller(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand::controller(arguments.into(), item.into()).into()
}
