//! Finds values for the unknowns of a [`Formula`], in floating point.
//!
//! Values that it returns satisfy the formula but for rounding. It knows nothing of control. All
//! values live in one list of slots, where NaN stands for "not known yet".

mod compile;
mod formula;
mod function;
mod interval;
mod newton;
mod project;
mod search;
mod system;
mod term;

pub use compile::Compiler;
pub use formula::{Atom, Formula, Relation};
pub use function::Operator;
pub use system::{Row, System};
pub use term::Term;

use super::chance::{Chance, Uncertainty};
use search::Search;

/// A sum counts as zero below this share of the size of its terms.
pub const ROUNDING: f64 = 1e-13;
/// The same, before a formula is declared to have no solution.
pub const LENIENT: f64 = 1e-9;
/// The same, before a strict comparison is declared to fail.
const NARROW: f64 = 4.0 * f64::EPSILON;
/// Searches for one solution, each more thorough than the last or with other draws.
const ATTEMPTS: u32 = 12;

/// The ends of an interval, which may be infinite.
pub type Ends = [f64; 2];

/// What is known of a value before it is solved for.
#[derive(Clone, Copy)]
pub struct Slot {
    pub integer: bool,
    /// Values outside do not exist.
    pub bounds: Ends,
    /// Where to look if nothing bounds it. Finite.
    pub likely: Ends,
    /// Whether it is declared with a range, even if that is not enforced.
    pub has_range: bool,
}

/// Why there are no values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Every case was refuted.
    Contradiction,
    /// The search gave up, which proves nothing.
    NotFound,
}

/// A formula, and the slots to solve it for.
#[derive(Clone)]
pub struct Problem {
    pub formula: Formula,
    pub slots: Vec<Slot>,
    pub unknowns: Vec<usize>,
}

impl Slot {
    pub const UNBOUNDED: Self = Self {
        integer: false,
        bounds: [f64::NEG_INFINITY, f64::INFINITY],
        likely: [-1.0, 1.0],
        has_range: false,
    };

    pub fn within(bounds: Ends, integer: bool) -> Self {
        Self {
            integer,
            bounds,
            likely: bounds,
            has_range: true,
        }
    }

    pub fn is_bounded(&self) -> bool {
        self.bounds[0].is_finite()
    }

    /// An equation is solved for its slot of the highest rank, which leaves disturbances free.
    pub fn rank(&self) -> u8 {
        2 * u8::from(!self.integer) + u8::from(!self.has_range)
    }
}

/// The point that lies `share` of the way through an interval, and exactly on an end for 0 and 1.
pub fn between([lo, hi]: Ends, share: f64) -> f64 {
    lo * (1.0 - share) + hi * share
}

impl Problem {
    /// Fills in the unknowns that are NaN in `known`. `chance` settles what the formula leaves open.
    pub fn solve(&self, known: &[f64], chance: &mut Chance) -> Result<Vec<f64>, Failure> {
        let (values, free) = match self.search(known, chance, ATTEMPTS, LENIENT) {
            Err(Failure::Contradiction) => {
                (self.search(known, chance, 1, NARROW)).map_err(|_| Failure::Contradiction)?
            }
            found => found?,
        };
        // A case that was chosen early may have kept a disturbance from its nominal value.
        let middle = |slot: usize| between(self.slots[slot].likely, 0.5);
        if chance.uncertainty == Uncertainty::Nominal
            && free.iter().any(|&slot| values[slot] != middle(slot))
        {
            let mut pinned = known.to_vec();
            free.iter().for_each(|&slot| pinned[slot] = middle(slot));
            if let Ok((values, _)) = self.search(&pinned, chance, 1, LENIENT) {
                return Ok(values);
            }
        }
        Ok(values)
    }

    /// A solution that needs no leniency, so that it tells on which side of an edge a state lies.
    pub fn solve_firmly(&self, known: &[f64], chance: &mut Chance) -> Option<Vec<f64>> {
        Some(self.search(known, chance, ATTEMPTS / 2, ROUNDING).ok()?.0)
    }

    /// A solution to within the `widest` tolerance, and the bounded reals that were free in it.
    fn search(
        &self,
        known: &[f64],
        chance: &mut Chance,
        attempts: u32,
        widest: f64,
    ) -> Result<(Vec<f64>, Vec<usize>), Failure> {
        let mut tolerance = ROUNDING.min(widest);
        for attempt in 0..attempts {
            let system = System::new(known.to_vec(), tolerance);
            let mut search = Search::new(self, system, chance, attempt);
            if search.explore(vec![&self.formula]) {
                return Ok((search.system.values, search.free));
            }
            if search.is_exhaustive && tolerance == widest {
                return Err(Failure::Contradiction);
            }
            if search.is_exhaustive || attempt == ATTEMPTS / 2 {
                tolerance = widest;
            }
        }
        Err(Failure::NotFound)
    }
}
