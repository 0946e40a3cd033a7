//! An [`Outcome`] to source text, in Rust or C.
//!
//! Every form computes the functions of the outcome's diagrams on the codes within range, and
//! answers "outside" on all others. No call takes more conditional branches than the bound that
//! comes with it. The text depends only on the model's meaning and the options.

mod answer;
mod branches;
mod c;
mod comment;
mod constants;
mod controller;
pub(crate) mod decimal;
mod key;
mod layout;
mod lookup;
mod names;
mod prose;
mod rust;
mod spelling;
mod table;
mod timing;

pub use c::CFiles;
pub use controller::Controller;
pub use names::check_names;
pub(crate) use {answer::Slot, lookup::Lookup, lookup::Target, table::Packing, table::Table};

use crate::diagram::Diagram;
use crate::error::Error;
use crate::model::{Model, Objective};
use crate::options::Options;
use crate::outcome::{Outcome, Shield};

impl Controller {
    /// The items of the generated module.
    pub fn rust(&self) -> String {
        rust::items(self)
    }

    /// C99 whose names start with `stem`. The source includes the header as `{stem}.h`.
    pub fn c(&self, stem: &str) -> Result<CFiles, Error> {
        c::files(self, stem)
    }
}

/// Every item that a build may give the module, with no controller behind them. It is for an
/// editor, and compiles only under `cfg(rust_analyzer)`.
pub fn interface(model: &Model, options: &Options) -> Result<String, Error> {
    let mut outcome = Outcome::EMPTY;
    outcome.shield = options.shield.then_some(Shield {
        diagram: Diagram::EMPTY,
        boxes: Vec::new(),
    });
    outcome.summary.max_steps_to_goal = (model.spec.objective != Objective::Safe).then_some(0);
    let mut controller = Controller::new(model, &outcome, options)?;
    controller.stand_in = true;
    Ok(controller.rust())
}
