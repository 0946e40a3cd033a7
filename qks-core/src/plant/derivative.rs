//! The explicit derivative of each continuous state, under one setting.
//!
//! Every motion that the model allows during a period is a solution of this system: at each instant
//! a state's rate lies in the convex hull of those of its branches that apply there or arbitrarily
//! near. Expressions are in the model's own units. They name only real states and [`Derivative::held`].
//! A real state without a rate keeps its value, and one that wraps is read inside its range.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};

use crate::algebra::{difference, negative, tidy};
use crate::model::{Comparison, Cond, Expr, Span, Var};
use crate::number::Bounds;

/// A switched differential equation with nothing left to solve for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Derivative {
    /// One for each state that has `der`, in the order of the states.
    pub rates: Vec<Rate>,
    /// Where the model may give no rate. Everywhere else, each rate has a branch that applies.
    pub gaps: Vec<Guard>,
    /// Whether a gap leaves a rate free. In any other there is no motion at all.
    pub has_free_rate: bool,
    /// Tests, affine in the continuous states alone, that every solution keeps if its start does. The
    /// branches go on beyond them, so a solution need not be shown to keep them.
    pub stops: Vec<Test>,
    /// Parameters, real inputs and disturbances. Each stays within its bounds.
    pub held: BTreeMap<Var, Bounds>,
    /// Those of them that may change at any instant. The others keep one value for the period.
    pub varying: BTreeSet<Var>,
}

/// The rate of one state, for each second.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rate {
    pub axis: usize,
    /// Their guards may overlap. A rate that never switches has one, with an empty guard.
    pub branches: Vec<Branch>,
    /// Where the model writes it.
    pub span: Span,
}

/// A rate, and where it applies. The value need be defined only there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub guard: Guard,
    pub value: Expr,
}

/// Tests that all hold.
pub type Guard = Vec<Test>;

/// `value < 0`, `value <= 0` or `value = 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub value: Expr,
    pub comparison: Comparison,
}

impl Test {
    pub fn new(left: &Expr, comparison: Comparison, right: &Expr) -> Self {
        let value = tidy(&difference(left, right));
        Self { value, comparison }
    }

    pub fn with(&self, comparison: Comparison) -> Self {
        let value = self.value.clone();
        Self { value, comparison }
    }

    /// The value negated, under a new comparison.
    pub fn flipped(&self, comparison: Comparison) -> Self {
        let value = tidy(&negative(&self.value));
        Self { value, comparison }
    }

    /// Disjoint tests whose union is the complement.
    pub fn negations(&self) -> Vec<Self> {
        match self.comparison {
            Comparison::Less => vec![self.flipped(Comparison::LessOrEqual)],
            Comparison::LessOrEqual => vec![self.flipped(Comparison::Less)],
            Comparison::Equal => vec![self.with(Comparison::Less), self.flipped(Comparison::Less)],
        }
    }

    pub fn cond(&self) -> Cond {
        Cond::Compare(self.value.clone(), self.comparison, Expr::number(0.into()))
    }
}

/// That one of the guards holds.
pub fn any_of(guards: &[Guard]) -> Cond {
    let all = |guard: &Guard| Cond::All(guard.iter().map(Test::cond).collect());
    Cond::Any(guards.iter().map(all).collect())
}

impl Derivative {
    /// The variables that its expressions name.
    pub fn vars(&self) -> BTreeSet<Var> {
        let branches = || self.rates.iter().flat_map(|rate| &rate.branches);
        let guards = branches().map(|branch| &branch.guard).chain(&self.gaps);
        let tests = guards.flatten().map(|test| &test.value);
        let values = branches().map(|branch| &branch.value);
        values.chain(tests).flat_map(Expr::vars).collect()
    }
}

impl Hash for Rate {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.axis, &self.branches).hash(state);
    }
}
