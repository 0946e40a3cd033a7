//! A plant described twice: as a model's text, and as a program that takes steps. Those
//! are exact, unless they need a smooth function or numerical integration.
//!
//! Nothing here uses the reader or the engine, so the two can disagree.

mod axis;
pub mod doubles;
mod formula;
mod integrate;
mod series;
mod spelling;
mod step;
mod text;

pub use axis::{Axis, Kind};
pub use formula::{Cond, Expr, Operator, Slot, magnitude, number, power_of_ten, ratio};
use qks_core::internals::{Bounds, Objective, Rat};
pub use step::product;
pub use text::Text;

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
    /// Each names only variables that earlier ones determine, and reads their next values wrapped.
    pub rules: Vec<Rule>,
    /// Further constraints. They, and the internals' ranges, may leave a state without a successor.
    pub demands: Vec<Cond>,
    /// Present if some rule is for a rate.
    pub period: Option<Rat>,
    /// Its steps are worked out in doubles.
    pub is_approximate: bool,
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
    /// A constraint that is written in any way, and the value that it leaves for the target.
    Solved(Cond, Expr),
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
    pub between_samples: bool,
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

/// One step.
pub struct Motion {
    /// Not yet wrapped.
    pub next: Point,
    /// How far off that may be, in cells.
    pub error: Rat,
    /// On its way it certainly leaves a range or enters `avoid`, and the specification forbids that.
    pub strays: bool,
}

impl Rule {
    pub fn slot(&self) -> Slot {
        match self.target {
            Expr::Var(slot, _) => slot,
            _ => unreachable!("a rule is for one variable"),
        }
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
            Self::Solved(written, _) => written.clone(),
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
    /// The state whose next value a rule is for.
    fn stepped(&self, rule: &Rule) -> Option<&Axis> {
        self.states.get(rule.slot().checked_sub(self.states.len())?)
    }

    fn rate_slot(&self, axis: usize) -> Slot {
        2 * self.states.len() + axis
    }

    /// The states that have a rate.
    fn flowing(&self) -> Vec<usize> {
        let has_rate = |&axis: &usize| {
            let slot = self.rate_slot(axis);
            self.rules.iter().any(|rule| rule.slot() == slot)
        };
        (0..self.states.len()).filter(has_rate).collect()
    }

    /// The rules that hold between samples too.
    fn lasting_rules(&self) -> impl Iterator<Item = &Rule> {
        let rules = self.rules.iter();
        rules.filter(|rule| self.stepped(rule).is_none())
    }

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
