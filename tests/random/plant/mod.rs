//! A plant described twice: as a model's text, and as a program that takes steps in exact numbers.
//!
//! Nothing here uses the reader or the engine, so the two can disagree.

mod axis;
mod formula;
mod step;
mod text;

pub use axis::{Axis, Kind};
pub use formula::{Cond, Expr, Operator, Slot, magnitude, number, power_of_ten, ratio};
use qks_core::internals::{Bounds, Objective, Rat};
pub use step::product;

/// A value for each state.
pub type Point = Vec<Rat>;

#[derive(Clone, Debug)]
pub struct Plant {
    /// How many variables there are. The states come first, then their next values, then their rates.
    pub slots: usize,
    pub states: Vec<Axis>,
    pub inputs: Vec<Axis>,
    pub params: Vec<Hidden>,
    /// The auxiliary variables that the plant chooses: modes and disturbances.
    pub choices: Vec<Hidden>,
    /// The auxiliary variables that `rules` determine.
    pub internals: Vec<Hidden>,
    /// Each names only variables that earlier ones determine. The internals come first.
    pub rules: Vec<Rule>,
    /// Further constraints. They, and the internals' ranges, may leave a state without a successor.
    pub demands: Vec<Cond>,
    /// Present if some rule is for a rate.
    pub period: Option<Rat>,
    /// A parameter multiplies an unknown, so a successor is promised only at the parameters' ends.
    pub ends_only: bool,
    /// Some numbers miss a cell's edge by less than machine integers resolve.
    pub has_near_misses: bool,
    /// A distance in cells that is smaller than any that the plant's numbers give rise to.
    pub hair: Rat,
    pub spec: Spec,
}

/// A parameter or an auxiliary variable.
#[derive(Clone, Debug)]
pub struct Hidden {
    pub name: String,
    pub slot: Slot,
    pub kind: Kind,
    pub range: Option<Bounds>,
}

/// The constraints on one variable. Those whose guard holds apply; if none does, it is free.
#[derive(Clone, Debug)]
pub struct Rule {
    pub target: Expr,
    pub cases: Vec<(Option<Cond>, Law)>,
}

#[derive(Clone, Debug)]
pub enum Law {
    Equal(Expr),
    /// An equation with both sides times a factor, so that it must be solved for the target.
    Implicit(Expr, Expr),
    Either(Expr, Expr),
    /// Each bound with `<` or `<=`.
    Between(Expr, &'static str, &'static str, Expr),
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub objective: Objective,
    pub initial: Set,
    pub goal: Option<Set>,
    pub avoid: Option<Set>,
    pub exact_goal: bool,
}

/// A union of shapes. Each is convex or the complement of a convex set, and meets a box only if
/// it holds a corner or the point nearest to its centre.
#[derive(Clone, Debug, Default)]
pub struct Set {
    pub shapes: Vec<(Cond, Point)>,
    /// Curved sets become cells by approximation.
    pub is_curved: bool,
}

impl Hidden {
    pub fn var(&self) -> Expr {
        Expr::Var(self.slot, self.name.clone())
    }
}

impl Law {
    pub fn on(&self, target: &Expr) -> Cond {
        let is = |operator, value: &Expr| target.clone().is(operator, value.clone());
        match self {
            Self::Equal(value) => is("=", value),
            Self::Implicit(factor, product) => {
                (factor.clone() * target.clone()).is("=", product.clone())
            }
            Self::Either(a, b) => Cond::Any(vec![is("=", a), is("=", b)]),
            Self::Between(lo, above, below, hi) => {
                Cond::All(vec![lo.clone().is(above, target.clone()), is(below, hi)])
            }
        }
    }
}

impl Set {
    pub fn holds(&self, point: &[Rat]) -> bool {
        self.shapes.iter().any(|(shape, _)| shape.holds(point))
    }
}

impl Plant {
    /// The same plant with each cell of a real state cut into `factor`.
    pub fn refined(&self, factor: u32) -> Self {
        let mut plant = self.clone();
        for state in plant.states.iter_mut().filter(|state| state.is_real()) {
            state.cells *= factor;
            state.step /= Rat::from(factor);
        }
        plant
    }
}
