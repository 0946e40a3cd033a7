//! A seed to a small [`Plant`].
//!
//! Everything is drawn in cells, from a few simple fractions, so that steps often end exactly on
//! an edge. It is then written in units of any scale.

mod demands;
mod discrete;
mod dynamics;
mod hindrances;
mod indirect;
mod spec;
mod terms;
mod variables;

use fastrand::Rng;
use qks_core::internals::{Objective, Rat};

use crate::plant::{Axis, Cond, Expr, Law, Plant, Rule, Set, Spec, power_of_ten, ratio};

/// What kind of plant to draw. Each makes some outcome or some part of the engine likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Affine and unguarded, so that the abstraction is exactly the definition's.
    Plain,
    /// Anything that a discrete step can say.
    Wild,
    /// Internal variables and demands that leave states without a successor.
    Demanding,
    /// One state creeps while another jumps about, which takes slab progress.
    Creeping,
    /// Written with `der`, and affine.
    Continuous,
    /// Steps whose terms go through auxiliaries and implicit equations.
    Indirect,
    /// Steps that use the next value of a wrapping state.
    Turning,
    /// Affine `der` whose terms go through auxiliaries and implicit equations.
    Circuit,
    /// The same with kinks, jumps and guards over real states.
    Switched,
    /// The same with smooth terms, and with a few of those.
    Curved,
}

impl Family {
    /// Those that are drawn on the smallest grids, since each is solved in several forms.
    fn is_tiny(self) -> bool {
        self.is_integrated() || matches!(self, Self::Indirect | Self::Turning)
    }

    fn is_integrated(self) -> bool {
        matches!(self, Self::Circuit | Self::Switched | Self::Curved)
    }

    fn has_rates(self) -> bool {
        self == Self::Continuous || self.is_integrated()
    }
}

type Cases = Vec<(Option<Cond>, Law)>;

fn either_way(guard: Cond, then: Law, otherwise: Law) -> Cases {
    vec![(Some(guard.clone()), then), (Some(!guard), otherwise)]
}

/// Values of about unit size, from which terms are built.
#[derive(Clone, Default)]
struct Signals {
    /// States and inputs that are real.
    given: Vec<Expr>,
    /// Real values that the plant works out or chooses.
    unknown: Vec<Expr>,
    /// Booleans and integers.
    discrete: Vec<Expr>,
    /// Conditions on those.
    flags: Vec<Cond>,
}

struct Generator {
    rng: Rng,
    family: Family,
    plant: Plant,
    /// What the modes fix. Only these may decide whether a step exists, so that it can be decided.
    firm: Signals,
    /// The disturbances, and next values that may depend on them.
    loose: Vec<Expr>,
    /// The next value of a state that wraps or has a rate, for later rules to use.
    turned: Option<Expr>,
    /// How many more times the number of convex pieces may double. The engine's time follows it.
    splits: usize,
}

pub fn generate(seed: u64) -> Plant {
    let mut rng = Rng::with_seed(seed);
    let family = match rng.u8(0..20) {
        0..3 => Family::Plain,
        3..11 => Family::Wild,
        11..15 => Family::Demanding,
        15..18 => Family::Creeping,
        _ => Family::Continuous,
    };
    draw(family, rng)
}

/// The first plant of a family, from this seed on, that `suits` a test.
pub fn generate_such(seed: u64, family: Family, suits: impl Fn(&Plant) -> bool) -> Plant {
    let mut rng = Rng::with_seed(seed);
    std::iter::repeat_with(|| draw(family, rng.fork()))
        .find(suits)
        .unwrap()
}

pub fn draw(family: Family, mut rng: Rng) -> Plant {
    let has_near_misses = !family.has_rates() && !family.is_tiny() && rng.u8(0..10) == 0;
    let plant = Plant {
        slots: 0,
        states: Vec::new(),
        inputs: Vec::new(),
        params: Vec::new(),
        choices: Vec::new(),
        internals: Vec::new(),
        rules: Vec::new(),
        demands: Vec::new(),
        period: None,
        is_approximate: family.is_integrated(),
        has_near_misses,
        hair: power_of_ten(match family {
            _ if has_near_misses => -50,
            // Doubles must tell a state from the edge beside it.
            _ if family.is_integrated() => -8,
            _ => -14,
        }),
        spec: Spec {
            objective: Objective::Safe,
            initial: Set::default(),
            goal: None,
            avoid: None,
            exact_goal: false,
            between_samples: false,
        },
    };
    let mut generator = Generator {
        splits: 0,
        rng,
        family,
        plant,
        firm: Signals::default(),
        loose: Vec::new(),
        turned: None,
    };
    generator.variables();
    let splits: usize = if family.is_tiny() { 6 } else { 7 };
    generator.splits = splits.saturating_sub(weight(&generator.plant));
    generator.dynamics();
    generator.spec();
    generator.plant
}

/// About how many splits the variables alone are worth.
fn weight(plant: &Plant) -> usize {
    let axes = plant.states.iter().chain(&plant.inputs);
    let is_costly = |axis: &Axis| axis.wrap || (axis.is_real() && axis.slot >= plant.states.len());
    axes.map(|axis| 1 + usize::from(is_costly(axis))).sum()
}

impl Generator {
    fn add_rule(&mut self, target: Expr, cases: Cases) {
        self.plant.rules.push(Rule { target, cases });
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(0..100) < percent
    }

    fn afford(&mut self, splits: usize) -> bool {
        let left = self.splits.checked_sub(splits);
        self.splits = left.unwrap_or(self.splits);
        left.is_some()
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    /// One of these numbers of eighths; sometimes a little off, if the plant has near misses.
    fn eighths(&mut self, counts: &[i64]) -> Rat {
        let value = ratio(self.pick(counts), 8);
        if self.plant.has_near_misses && self.chance(50) {
            return value + power_of_ten(-36) * Rat::from(self.pick(&[-1, 1]));
        }
        value
    }

    fn signed(&mut self, counts: &[i64]) -> Rat {
        self.eighths(counts) * Rat::from(self.pick(&[-1, 1]))
    }

    /// A unit of measure, from 1e-6 to 1e7.
    fn scale(&mut self) -> Rat {
        let digits = self.pick(&[(1, 1), (1, 1), (1, 4), (3, 10), (1, 3), (22, 7)]);
        let exponent = if self.chance(50) {
            0
        } else {
            self.rng.i32(-6..=7)
        };
        ratio(digits.0, digits.1) * power_of_ten(exponent)
    }
}
