//! A plant built in code. It is written out as a model file and read like one, so the two cannot
//! differ in meaning or in their checks.

use std::fmt;

use crate::toml::{Number, key, pair, quoted, replace, tolerance_keys};
use crate::variable::Variable;

/// What the controller promises from every state of its region, besides staying in range and out
/// of the avoided set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The plant never leaves the region, and comes back to the goal again and again.
    #[default]
    Recur,
    /// The plant is in the goal after one or more steps. Nothing is promised after that.
    Reach,
    /// The plant is always in the goal from some step on.
    Stay,
    /// The plant never leaves the region. There is no goal.
    Safe,
}

/// A plant and its specification, built in code.
///
/// Each method stands for a key of the model format, and expressions are those of a file. Mistakes
/// are reported when the controller is generated. `to_string` gives the model as a file, which
/// `cargo qks` can read.
///
/// ```
/// use qks_build::{Model, Variable};
///
/// let mut model = Model::new().state("t", Variable::range(0, 100).bits(8));
/// for heater in 1..=3 {
///     model = model.input(format!("on{heater}"), Variable::bool());
/// }
/// assert!(model.to_string().contains("on3 = \"bool\""));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Model {
    settings: Vec<(&'static str, String)>,
    /// The table, name and value of each declaration.
    declarations: Vec<(&'static str, String, String)>,
    /// The key and text of each condition.
    conditions: Vec<(&'static str, String)>,
    spec_settings: Vec<(&'static str, String)>,
    pub(crate) faults: Vec<String>,
}

impl Model {
    /// A model with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sampling time in seconds.
    pub fn period(mut self, seconds: impl Into<Number>) -> Self {
        replace(&mut self.settings, "period", seconds.into().toml());
        self
    }

    /// The ADC width of each real state that has none of its own.
    pub fn bits(mut self, bits: u32) -> Self {
        replace(&mut self.settings, "bits", bits.to_string());
        self
    }

    /// The same for the grid of the proof, which may be finer or coarser than the ADC.
    pub fn proof_bits(mut self, bits: u32) -> Self {
        replace(&mut self.settings, "proof_bits", bits.to_string());
        self
    }

    /// A parameter that is a number, or an expression in other parameters.
    pub fn param(self, name: impl AsRef<str>, value: impl Into<Number>) -> Self {
        self.declare("params", name, value.into().toml())
    }

    /// A parameter that may be anywhere from `lo` to `hi`, anew at every step.
    pub fn interval(
        self,
        name: impl AsRef<str>,
        lo: impl Into<Number>,
        hi: impl Into<Number>,
    ) -> Self {
        self.declare("params", name, pair(lo, hi))
    }

    /// A parameter within a fraction `tolerance` of `nominal`, anew at every step.
    pub fn tolerance(
        self,
        name: impl AsRef<str>,
        nominal: impl Into<Number>,
        tolerance: impl Into<Number>,
    ) -> Self {
        let value = format!("{{ {} }}", tolerance_keys(nominal, tolerance));
        self.declare("params", name, value)
    }

    /// Like [`interval`](Self::interval), with `held = false`: it may also vary within a period.
    pub fn varying_interval(
        self,
        name: impl AsRef<str>,
        lo: impl Into<Number>,
        hi: impl Into<Number>,
    ) -> Self {
        let value = format!("{{ range = {}, held = false }}", pair(lo, hi));
        self.declare("params", name, value)
    }

    /// Like [`tolerance`](Self::tolerance), with `held = false`: it may also vary within a period.
    pub fn varying_tolerance(
        self,
        name: impl AsRef<str>,
        nominal: impl Into<Number>,
        tolerance: impl Into<Number>,
    ) -> Self {
        let value = format!("{{ {}, held = false }}", tolerance_keys(nominal, tolerance));
        self.declare("params", name, value)
    }

    /// A name for an expression, which may use variables.
    pub fn define(self, name: impl AsRef<str>, expression: impl AsRef<str>) -> Self {
        self.declare("define", name, quoted(expression.as_ref()))
    }

    /// A variable that the controller measures.
    pub fn state(self, name: impl AsRef<str>, variable: Variable) -> Self {
        self.variable("state", name.as_ref(), &variable)
    }

    /// A variable that the controller sets.
    pub fn input(self, name: impl AsRef<str>, variable: Variable) -> Self {
        self.variable("input", name.as_ref(), &variable)
    }

    /// A variable that the controller neither sees nor sets.
    pub fn aux(self, name: impl AsRef<str>, variable: Variable) -> Self {
        self.variable("aux", name.as_ref(), &variable)
    }

    /// Adds a condition that holds at every step.
    pub fn constraint(self, condition: impl AsRef<str>) -> Self {
        self.condition("constraints", condition)
    }

    /// What is promised. The default is [`Objective::Recur`].
    pub fn objective(mut self, objective: Objective) -> Self {
        let word = match objective {
            Objective::Recur => "recur",
            Objective::Reach => "reach",
            Objective::Stay => "stay",
            Objective::Safe => "safe",
        };
        replace(&mut self.spec_settings, "objective", quoted(word));
        self
    }

    /// Adds states from which the controller must work. Several calls give the union.
    pub fn initial(self, condition: impl AsRef<str>) -> Self {
        self.condition("initial", condition)
    }

    /// Adds states to the goal. Several calls give the union.
    pub fn goal(self, condition: impl AsRef<str>) -> Self {
        self.condition("goal", condition)
    }

    /// Adds states that the plant must never be in. Several calls give the union.
    pub fn avoid(self, condition: impl AsRef<str>) -> Self {
        self.condition("avoid", condition)
    }

    /// Counts only cells wholly inside the goal, and not all that touch it. `false` accepts the
    /// slack that those leave, which gets a warning if it is large and this is never called.
    pub fn exact_goal(mut self, exact: bool) -> Self {
        replace(&mut self.spec_settings, "exact_goal", exact.to_string());
        self
    }

    /// Keeps the ranges and the avoided set for the whole period. The plant needs a `der`.
    pub fn between_samples(mut self, between: bool) -> Self {
        replace(
            &mut self.spec_settings,
            "between_samples",
            between.to_string(),
        );
        self
    }

    /// Fails unless the goal is proved to be met in this many seconds, or samples if there is no
    /// period.
    pub fn within(mut self, time: impl Into<Number>) -> Self {
        replace(&mut self.spec_settings, "within", time.into().toml());
        self
    }

    fn variable(mut self, table: &'static str, name: &str, variable: &Variable) -> Self {
        self.faults.extend(variable.misplaced_option(name));
        self.declare(table, name, variable)
    }

    fn declare(mut self, table: &'static str, name: impl AsRef<str>, value: impl ToString) -> Self {
        let declaration = (table, key(name.as_ref()), value.to_string());
        self.declarations.push(declaration);
        self
    }

    fn condition(mut self, key: &'static str, text: impl AsRef<str>) -> Self {
        self.conditions.push((key, quoted(text.as_ref())));
        self
    }

    /// `key` with all of its conditions, if it has any.
    fn list(&self, key: &str) -> Option<String> {
        let conditions = self.conditions.iter().filter(|(of, _)| *of == key);
        let lines: String = conditions.map(|(_, text)| format!("  {text},\n")).collect();
        (!lines.is_empty()).then(|| format!("{key} = [\n{lines}]\n"))
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |key: &str, value: &str| format!("{key} = {value}\n");
        let lines = |settings: &[(&str, String)]| -> String {
            settings
                .iter()
                .map(|(key, value)| line(key, value))
                .collect()
        };
        f.write_str(&lines(&self.settings))?;

        let mut table = |name: &str, body: String| match body.is_empty() {
            true => Ok(()),
            false => write!(f, "\n[{name}]\n{body}"),
        };
        for name in ["params", "define", "state", "input", "aux"] {
            let declared = self.declarations.iter().filter(|(of, ..)| *of == name);
            table(
                name,
                declared.map(|(_, key, value)| line(key, value)).collect(),
            )?;
        }
        table("plant", self.list("constraints").unwrap_or_default())?;
        let sets = ["initial", "goal", "avoid"].map(|key| self.list(key).unwrap_or_default());
        table("spec", lines(&self.spec_settings) + &sets.concat())
    }
}
