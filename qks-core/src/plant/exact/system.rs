//! An affine equation under one setting, apart from the translation that it came from.

use std::collections::BTreeMap;

use crate::model::{Expr, Var};
use crate::number::{Bounds, Rat};
use crate::polyhedra::{Dim, Linear};

/// All that the step depends on, so that settings with equal systems can share it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct System {
    /// The continuous states.
    pub axes: Vec<Dim>,
    /// The rate of each, in cells for each second, as `Σ coefficient·form`.
    pub rates: Vec<Vec<(Expr, Linear)>>,
    /// Each dim that is an axis or is in a form.
    pub dims: BTreeMap<Dim, Values>,
    /// For each rate, how many cells further than held ones the varying terms can move its state.
    pub excess: Vec<Rat>,
}

/// What is known about a dim.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Values {
    pub bounds: Option<Bounds>,
    pub freedom: Freedom,
    pub param: Option<Var>,
}

/// How far a dim is a mere interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Freedom {
    State,
    /// A term, or a value that the plant may choose to suit other constraints.
    Tied,
    /// A parameter or a real input that other constraints name too.
    Given,
    /// It may be anywhere in its bounds, and only the rates name it.
    Own,
    /// The same, and it changes within the period, so each state sees a value of its own.
    Varying,
}

impl System {
    pub fn size(&self, dim: Dim) -> Option<Bounds> {
        self.dims.get(&dim)?.bounds.clone()
    }

    pub fn freedom(&self, dim: Dim) -> Freedom {
        self.dims
            .get(&dim)
            .map_or(Freedom::Tied, |values| values.freedom)
    }
}
