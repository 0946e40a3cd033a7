//! A [`Diagram`] to source text, in Rust or C.
//!
//! Every form computes the diagram's function on the codes within range, and answers "outside" on
//! all others. No call takes more conditional branches than [`Controller::wcet_branches`]. The text
//! depends only on the model's meaning and the options.

mod branches;
mod c;
mod layout;
mod names;
mod prose;
mod rust;
mod spelling;
mod table;
mod timing;

pub use c::CFiles;
pub use names::check_names;

use crate::diagram::Diagram;
use crate::error::Error;
use crate::model::{Model, Objective};
use crate::options::{Form, Options};
use crate::outcome::Outcome;
use layout::Layout;
use timing::Timing;

/// Above this many nodes, branches take over 32 KiB of flash and over a second to compile.
const MANY_NODES: usize = 3000;

/// A controller that is ready to be written out.
#[derive(Clone, Debug)]
pub struct Controller {
    diagram: Diagram,
    layout: Layout,
    timing: Timing,
    form: Form,
    objective: Objective,
    avoids: bool,
    exact_goal: bool,
}

impl Controller {
    /// Fails on what [`check_names`] refuses, on a `branch_ns` that is no time, and where a call
    /// may take longer than the period.
    pub fn new(model: &Model, outcome: &Outcome, options: &Options) -> Result<Self, Error> {
        let diagram = &outcome.diagram;
        let layout = Layout::new(model)?;
        // A step through the table counts like the test that it stands for, and `step` takes one
        // more branch to choose between `Some` and `None`.
        let branches = layout.range_checks() + diagram.depth() + 1;
        Ok(Self {
            diagram: diagram.clone(),
            timing: Timing::new(branches, options.branch_ns, model.period.as_ref())?,
            layout,
            form: options.form,
            objective: model.spec.objective,
            avoids: model.spec.avoid.is_some(),
            exact_goal: model.spec.exact_goal,
        })
    }

    /// The two-way tests of state bits, in either form.
    pub fn nodes(&self) -> u64 {
        self.diagram.tests.len() as u64
    }

    /// The generated `WCET_BRANCHES`.
    pub fn wcet_branches(&self) -> u32 {
        self.timing.branches
    }

    /// The two-way tests of the shield, if there is one.
    pub fn shield_nodes(&self) -> Option<u64> {
        None
    }

    /// The generated `WCET_SHIELD_BRANCHES`.
    pub fn wcet_shield_branches(&self) -> Option<u32> {
        None
    }

    /// A hint for the user, if another form would serve better.
    pub fn advice(&self) -> Option<String> {
        let nodes = self.diagram.tests.len();
        (self.form == Form::Branches && nodes > MANY_NODES).then(|| {
            format!(
                "the controller has {nodes} nodes, which is large for branches; \
                 form = \"table\" (`--form table`, `.form(Form::Table)`) takes less flash and compiles faster"
            )
        })
    }

    /// The items of the generated module.
    pub fn rust(&self) -> String {
        rust::items(self)
    }

    /// C99 whose names start with `stem`. The source includes the header as `{stem}.h`.
    pub fn c(&self, stem: &str) -> Result<CFiles, Error> {
        c::files(self, stem)
    }
}
