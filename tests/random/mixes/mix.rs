//! A model, with what its generator knows of it.
//!
//! Lengths are in cells, and every number is a short binary fraction. So doubles are exact at the
//! samples, and points fall right on guards and stops. The text scales all lengths by a decimal
//! unit, which gives qks numbers that no double holds.

use std::collections::BTreeSet;

use super::syntax::{Condition, Term, Var};

/// `x`, `y` and the flag. One that the mix lacks is zero.
pub type State = [f64; 3];

pub const STATES: [Var; 3] = [Var::X, Var::Y, Var::Flag];
pub const NEXT: [Var; 3] = [Var::NextX, Var::NextY, Var::NextFlag];

#[derive(Clone, Default)]
pub struct Mix {
    pub seed: u64,
    /// The width of a cell, in tenths.
    pub unit: f64,
    /// Given if `x` has a rate.
    pub period: Option<f64>,
    /// The range of each state that it has.
    pub ranges: [Option<[f64; 2]>; 3],
    /// Whether `x` is an angle.
    pub wraps: bool,
    /// The input counts from zero to this. With 1 it is a Boolean.
    pub top_input: u32,
    pub parameter: [f64; 2],
    pub parameter_varies: bool,
    /// In an order in which they can be solved for.
    pub unknowns: Vec<Unknown>,
    pub constraints: Vec<Constraint>,
    /// Says nothing that the constraints do not.
    pub redundant: Option<Condition>,
    pub spec: Spec,
    pub has_shield: bool,
    pub is_simulated: bool,
    /// The parts of the grammar that it uses.
    pub kinds: BTreeSet<&'static str>,
}

#[derive(Clone)]
pub struct Unknown {
    pub var: Var,
    pub freedom: Freedom,
    /// As declared, for a real auxiliary.
    pub range: Option<[f64; 2]>,
}

/// The values that an unknown may have in a case without an equation for it.
#[derive(Clone)]
pub enum Freedom {
    /// There is no such case.
    Determined,
    /// The integers from zero to this.
    UpTo(u32),
    Between(Term, Term),
}

#[derive(Clone)]
pub struct Constraint {
    pub condition: Condition,
    /// Whether each unknown keeps its [`Freedom`] without it.
    pub is_optional: bool,
}

#[derive(Clone, Default)]
pub struct Spec {
    /// Without one, the objective is `safe`.
    pub goal: Option<(Aim, Band)>,
    /// Without one, every state is initial.
    pub start: Option<State>,
    pub avoid: Option<Band>,
    pub between_samples: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Reach,
    Recur,
    Stay,
}

/// The states with one coordinate in a closed interval.
#[derive(Clone, Copy)]
pub struct Band {
    pub axis: usize,
    pub ends: [f64; 2],
}

impl Mix {
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.constraints.iter().map(|each| &each.condition)
    }

    pub fn names(&self, var: Var) -> bool {
        self.conditions().any(|condition| condition.names(var))
    }

    /// Each state that it has, with its place in a [`State`].
    pub fn axes(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        (0..3).filter_map(|axis| Some((axis, self.ranges[axis]?)))
    }

    /// The reading of a state in range.
    pub fn codes(&self, state: State) -> Vec<u32> {
        let code = |(axis, [lo, hi]): (usize, [f64; 2])| match STATES[axis] {
            Var::Flag => state[axis] as u32,
            _ => (state[axis].min(hi - 1.0) - lo) as u32,
        };
        self.axes().map(code).collect()
    }

    /// The same plant, with its redundant constraint among the others.
    pub fn padded(&self) -> Option<Self> {
        let mut padded = self.clone();
        let constraint = Constraint {
            condition: padded.redundant.take()?,
            is_optional: true,
        };
        let place = self.seed as usize % (self.constraints.len() + 1);
        padded.constraints.insert(place, constraint);
        Some(padded)
    }
}
