//! What both languages write out.

use super::answer::{ActionWord, LimitsWord};
use super::layout::Layout;
use super::lookup::Lookup;
use super::timing::Timing;
use crate::error::Error;
use crate::model::{Cond, Model, Param, Spec, Var};
use crate::options::{Form, Options};
use crate::outcome::{Outcome, Shield, Summary};

/// Above this many nodes, branches take over 32 KiB of flash and over a second to compile.
const MANY_NODES: u64 = 3000;

/// A controller that is ready to be written out.
#[derive(Clone, Debug)]
pub struct Controller {
    pub(super) layout: Layout,
    pub(crate) law: Law,
    pub(crate) shield: Option<Limits>,
    pub(super) timing: Timing,
    pub(super) form: Form,
    pub(super) spec: Spec,
    pub(super) params: Vec<Param>,
    /// Whether the plant has a `der`.
    pub(super) is_continuous: bool,
    pub(super) summary: Summary,
    /// Nothing was synthesized, so the figures mean nothing.
    pub(super) stand_in: bool,
}

/// What `step`, `controllable_region` and `control_law` look up.
#[derive(Clone, Debug)]
pub struct Law {
    pub lookup: Lookup,
    pub word: ActionWord,
}

/// What `shield` looks up.
#[derive(Clone, Debug)]
pub struct Limits {
    pub lookup: Lookup,
    pub word: LimitsWord,
}

impl Controller {
    /// Fails on what [`check_names`](super::check_names) refuses, on a `branch_ns` that is no
    /// time, and where a call may take longer than the period.
    pub fn new(model: &Model, outcome: &Outcome, options: &Options) -> Result<Self, Error> {
        let layout = Layout::new(model)?;
        let word = ActionWord::new(model, outcome.diagram.has_fringe())?;
        let lookup = Lookup::new(&outcome.diagram, &layout, options.form, |leaf| {
            word.answer(leaf)
        })?;
        let law = Law { lookup, word };
        let limits = |shield| Limits::new(model, shield, &layout, options.form);
        let shield = outcome.shield.as_ref().map(limits).transpose()?;
        let longest = law
            .branches()
            .max(shield.as_ref().map_or(0, Limits::branches));
        let mut vars = model.constraints.iter().flat_map(Cond::vars);
        Ok(Self {
            timing: Timing::new(longest, options.branch_ns, model.period.as_ref())?,
            layout,
            law,
            shield,
            form: options.form,
            spec: model.spec.clone(),
            params: model.params.clone(),
            is_continuous: vars.any(|var| matches!(var, Var::Der(_))),
            summary: outcome.summary.clone(),
            stand_in: false,
        })
    }

    /// The two-way tests of state bits, in either form.
    pub fn nodes(&self) -> u64 {
        self.law.lookup.nodes.len() as u64
    }

    /// The generated `WCET_BRANCHES`.
    pub fn wcet_branches(&self) -> u32 {
        self.law.branches()
    }

    /// The two-way tests of the shield, if there is one.
    pub fn shield_nodes(&self) -> Option<u64> {
        Some(self.shield.as_ref()?.lookup.nodes.len() as u64)
    }

    /// The generated `WCET_SHIELD_BRANCHES`.
    pub fn wcet_shield_branches(&self) -> Option<u32> {
        self.shield.as_ref().map(Limits::branches)
    }

    /// A hint for the user, if another form would serve better.
    pub fn advice(&self) -> Option<String> {
        let (nodes, part) = match self.shield_nodes() {
            Some(nodes) if nodes > self.nodes() => (nodes, "shield"),
            _ => (self.nodes(), "controller"),
        };
        (self.form == Form::Branches && nodes > MANY_NODES).then(|| {
            format!(
                "the {part} has {nodes} nodes, which is large for branches; \
                 form = \"table\" (`--form table`, `.form(Form::Table)`) takes less flash and compiles faster"
            )
        })
    }
}

impl Law {
    /// `step` takes one more branch than the lookup, to choose between `Some` and `None`.
    fn branches(&self) -> u32 {
        self.lookup.branches + 1
    }
}

impl Limits {
    fn new(model: &Model, shield: &Shield, layout: &Layout, form: Form) -> Result<Self, Error> {
        let word = LimitsWord::new(model, &shield.boxes)?;
        let lookup = Lookup::new(&shield.diagram, layout, form, |leaf| word.answer(leaf))?;
        Ok(Self { lookup, word })
    }

    /// As for `step`, and each input is compared with both of its limits.
    fn branches(&self) -> u32 {
        self.lookup.branches + 1 + 2 * self.word.inputs.len() as u32
    }
}
