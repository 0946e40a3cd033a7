//! The specification's conditions to [`CellSets`].
//!
//! Initial and avoided cells may hold more than the truth, and goal cells less.

mod beyond;
mod doubts;
mod faults;
mod goal;
mod linear;
mod probe;
mod subdivision;
#[cfg(test)]
mod tests;

pub use beyond::initial_beyond_range;
pub use doubts::warnings;
pub use goal::{cells_inside, projection};

use crate::abstraction::lattice::Rounding;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::model::{Cond, Model, Normal, StateSet};

/// The cells of the specification.
pub struct CellSets {
    pub initial: BitSet,
    /// Without the avoided cells.
    pub goal: BitSet,
    pub avoid: BitSet,
}

/// The same sets rounded the other way, in the controller's favour.
pub struct OptimisticSets {
    /// The cells that certainly hold an initial state.
    pub initial: BitSet,
    /// The cells that are present and may touch the goal.
    pub goal: Option<BitSet>,
    /// The cells that are not wholly avoided.
    pub present: BitSet,
}

impl CellSets {
    pub fn new(model: &Model, grid: &Grid) -> Result<Self, Diagnostic> {
        let (spec, sets) = (&model.spec, Sets { model, grid });
        let none = || Ok(BitSet::empty(grid.count()));
        let avoid = spec
            .avoid
            .as_ref()
            .map_or_else(none, |set| sets.cells(set, true, Rounding::Outward))?;
        let goal = spec
            .goal
            .as_ref()
            .map_or_else(none, |set| match spec.is_goal_exact() {
                true => sets
                    .cells(set, false, Rounding::Outward)
                    .map(|outside| outside.complement()),
                false => sets.cells(set, true, Rounding::Inward),
            })?;
        Ok(Self {
            initial: sets.cells(&spec.initial, true, Rounding::Outward)?,
            goal: goal.without(&avoid),
            avoid,
        })
    }
}

impl OptimisticSets {
    pub fn new(model: &Model, grid: &Grid) -> Result<Self, Diagnostic> {
        let (spec, sets) = (&model.spec, Sets { model, grid });
        // A complement that is too intricate to list only costs the proof some strength.
        let present = spec
            .avoid
            .as_ref()
            .and_then(|set| sets.cells(set, false, Rounding::Outward).ok());
        let present = present.unwrap_or_else(|| BitSet::full(grid.count()));
        let goal = spec
            .goal
            .as_ref()
            .map(|set| sets.cells(set, true, Rounding::Outward))
            .transpose()?;
        Ok(Self {
            initial: sets.cells(&spec.initial, true, Rounding::Inward)?,
            goal: goal.map(|goal| goal.and(&present)),
            present,
        })
    }
}

/// The faults of the specification's sets: an empty one, or a bound beyond a wrap point.
pub fn check_sets(model: &Model) -> Vec<Diagnostic> {
    let spec = &model.spec;
    let all = [
        ("initial", Some(&spec.initial)),
        ("goal", spec.goal.as_ref()),
        ("avoid", spec.avoid.as_ref()),
    ];
    let fault = |(key, set): (&str, Option<&StateSet>)| {
        let set = set?;
        let checked = faults::check_wrap_points(model, set).and_then(|()| {
            if key == "avoid" {
                Ok(())
            } else {
                faults::check_occupied(model, key, set)
            }
        });
        checked.err().map(|fault| fault.or_at(set.span))
    };
    all.into_iter().filter_map(fault).collect()
}

struct Sets<'a> {
    model: &'a Model,
    grid: &'a Grid,
}

/// The conditions whose conjunction (if `all`) or disjunction is `cond`, or its negation unless
/// `holds`.
fn parts(cond: &Cond, holds: bool, all: bool) -> Vec<Cond> {
    let (cond, holds) = cond.bare(holds);
    match (cond.normal(holds), all) {
        (Normal::All(inner), true) | (Normal::Any(inner), false) => {
            let inner = inner.into_iter();
            inner
                .flat_map(|(part, holds)| parts(part, holds, all))
                .collect()
        }
        _ => vec![cond.signed(holds)],
    }
}

impl Sets<'_> {
    /// The cells that touch the set, or its complement unless `holds`.
    fn cells(&self, set: &StateSet, holds: bool, rounding: Rounding) -> Result<BitSet, Diagnostic> {
        let mut cells = BitSet::empty(self.grid.count());
        for part in parts(&set.cond, holds, false) {
            cells.add(
                &self
                    .touching(&part, rounding)
                    .map_err(|fault| fault.or_at(set.span))?,
            );
        }
        Ok(cells)
    }

    fn touching(&self, cond: &Cond, rounding: Rounding) -> Result<BitSet, Diagnostic> {
        if let Some(cells) = linear::touching(self.model, self.grid, cond, rounding)? {
            return Ok(cells);
        }
        subdivision::check_defined(self.model, cond)?;
        let mut cells = subdivision::touching(self.model, self.grid, cond, rounding);
        // Linear bounds often lie exactly on a cell's edge, which intervals cannot decide.
        for part in parts(cond, true, true) {
            if let Some(bound) = linear::touching(self.model, self.grid, &part, Rounding::Outward)?
            {
                cells.keep(&bound);
            }
        }
        Ok(cells)
    }
}
