//! The checked model.

use super::{Cond, Memory, Source, Span, Var};
use crate::error::Diagnostic;
use crate::number::{Bounds, Rat};

/// A plant and its specification.
#[derive(Clone, Debug)]
pub struct Model {
    pub source: Source,
    /// Seconds between samples.
    pub period: Option<Rat>,
    pub params: Vec<Param>,
    /// The name and a nearby double of each exact parameter, to show to people. The expressions
    /// hold their true values.
    pub constants: Vec<(String, f64)>,
    pub states: Vec<Variable>,
    pub inputs: Vec<Variable>,
    pub memory: Memory,
    pub aux: Vec<Aux>,
    /// All of them hold at every step.
    pub constraints: Vec<Cond>,
    /// Where the first of them are written. The reader adds the others.
    pub written: Vec<Span>,
    pub spec: Spec,
    /// What is legal, but probably not meant.
    pub warnings: Vec<Diagnostic>,
}

/// An uncertain parameter that is not derived from others. Its bounds have positive width.
#[derive(Clone, Debug)]
pub struct Param {
    pub name: String,
    pub span: Span,
    pub bounds: Bounds,
    /// Whether it keeps one value for each period. If not, it may vary at any instant.
    pub held: bool,
}

/// A state or an input.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub kind: Kind,
}

/// What a state or an input holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Bool,
    Int { lo: i32, hi: i32 },
    Real(Real),
}

/// A quantized real.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Real {
    pub range: Bounds,
    /// How many codes the converter has.
    pub cells: u32,
    /// How many cells the proof has, if the model or the options say. One count divides the other.
    pub proof_cells: Option<u32>,
    /// Empty if the model gives none.
    pub unit: String,
    pub wrap: bool,
    pub noise: Rat,
}

/// A variable that the controller neither sees nor sets. A Boolean is an integer in `[0, 1]`.
#[derive(Clone, Debug)]
pub struct Aux {
    pub name: String,
    pub span: Span,
    pub integer: bool,
    /// `None` only for an unbounded real.
    pub bounds: Option<Bounds>,
}

/// What must hold.
#[derive(Clone, Debug)]
pub struct Spec {
    pub objective: Objective,
    pub initial: StateSet,
    /// `None` exactly when the objective is [`Objective::Safe`].
    pub goal: Option<StateSet>,
    pub avoid: Option<StateSet>,
    /// `None` if the model does not say. That means `false`, with a warning if the slack is large.
    pub exact_goal: Option<bool>,
    /// The ranges and `avoid` hold for the whole period.
    pub between_samples: bool,
    pub within: Option<Deadline>,
}

/// How soon the goal must be met.
#[derive(Clone, Debug)]
pub struct Deadline {
    /// In seconds, or in samples if the model has no period.
    pub time: Rat,
    pub span: Span,
}

/// A condition on the current state alone, and where it is written.
#[derive(Clone, Debug)]
pub struct StateSet {
    pub cond: Cond,
    pub span: Span,
}

/// The promise that a controller makes from every state of its region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Objective {
    Recur,
    Reach,
    Stay,
    Safe,
}

impl Spec {
    /// Whether a goal cell must lie wholly in the goal.
    pub fn is_goal_exact(&self) -> bool {
        self.exact_goal == Some(true)
    }
}

impl Real {
    /// The width of one cell.
    pub fn step(&self) -> Rat {
        self.range.width() / Rat::from(self.cells)
    }

    /// How many cells the noise spans. One whole range already covers every value.
    pub fn noise_in_cells(&self) -> Rat {
        (&self.noise / self.step()).min(self.cells.into())
    }

    /// The lower edge of cell `code`.
    pub fn edge(&self, code: u32) -> Rat {
        &self.range.lo + self.step() * Rat::from(code)
    }
}

impl Variable {
    /// How many codes it has. They count from zero, so an integer's code is `value - lo`.
    pub fn codes(&self) -> u32 {
        match &self.kind {
            Kind::Bool => 2,
            Kind::Int { lo, hi } => hi.abs_diff(*lo) + 1,
            Kind::Real(real) => real.cells,
        }
    }

    pub fn wraps(&self) -> bool {
        self.real().is_some_and(|real| real.wrap)
    }

    /// The distance between two codes.
    pub fn step(&self) -> Rat {
        self.real().map_or(Rat::ONE, Real::step)
    }

    pub fn noise_in_cells(&self) -> Rat {
        self.real().map_or(Rat::ZERO, Real::noise_in_cells)
    }

    /// How many cells, or actions, the proof gives it.
    pub fn proof_cells(&self) -> u32 {
        let asked = self.real().and_then(|real| real.proof_cells);
        asked.unwrap_or(self.codes())
    }

    pub fn real(&self) -> Option<&Real> {
        match &self.kind {
            Kind::Real(real) => Some(real),
            _ => None,
        }
    }

    /// All the values that it may take.
    pub fn bounds(&self) -> Bounds {
        match &self.kind {
            Kind::Bool => Bounds::new(Rat::ZERO, Rat::ONE),
            Kind::Int { lo, hi } => Bounds::new(Rat::from(*lo), Rat::from(*hi)),
            Kind::Real(real) => real.range.clone(),
        }
    }

    /// The values that `code` stands for, closed and without noise: a point unless it is real.
    pub fn cell(&self, code: u32) -> Bounds {
        match &self.kind {
            Kind::Real(real) => Bounds::new(real.edge(code), real.edge(code + 1)),
            _ => Bounds::point(self.bounds().lo + Rat::from(code)),
        }
    }
}

impl Model {
    /// The states that the user declared, without the controller's memory.
    pub fn measured(&self) -> &[Variable] {
        &self.states[..self.states.len() - self.memory.0.len()]
    }

    /// The declared bounds of a variable. A next value has none until its step is admitted.
    pub fn bounds(&self, var: Var) -> Option<Bounds> {
        match var {
            Var::State(i) => Some(self.states[i].bounds()),
            Var::Input(i) => Some(self.inputs[i].bounds()),
            Var::Param(i) => Some(self.params[i].bounds.clone()),
            Var::Aux(i) => self.aux[i].bounds.clone(),
            _ => None,
        }
    }

    /// Whether a variable is a Boolean or an integer.
    pub fn is_discrete(&self, var: Var) -> bool {
        match var {
            Var::State(i) | Var::Next(i) => self.states[i].real().is_none(),
            Var::Input(i) => self.inputs[i].real().is_none(),
            Var::Aux(i) => self.aux[i].integer,
            _ => false,
        }
    }

    /// A variable as the user writes it.
    pub fn name(&self, var: Var) -> String {
        match var {
            Var::State(i) => self.states[i].name.clone(),
            Var::Next(i) => format!("{}'", self.states[i].name),
            Var::Der(i) => format!("der({})", self.states[i].name),
            Var::Input(i) => self.inputs[i].name.clone(),
            Var::Aux(i) => self.aux[i].name.clone(),
            Var::Param(i) => self.params[i].name.clone(),
            _ => "an intermediate value".to_owned(),
        }
    }
}
