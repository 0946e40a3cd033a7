//! A finite game and an objective to a [`Strategy`].
//!
//! Every fixpoint works on words of 64 cells, and looks at a word again only when a word that
//! holds one of its successors has changed.

mod arena;
mod attractor;
mod hope;
mod safety;
mod slabs;
mod strategy;

pub use arena::Arena;
pub use attractor::Attractor;
pub use hope::hopeful_cells;
pub use safety::safe_set;
pub use strategy::{Slabs, Strategy};

use crate::abstraction::Advance;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::memory;
use crate::model::Objective;
use crate::sets::CellSets;

/// Solves without slabs, and again with them if initial cells stay uncovered. `advances` is called
/// only then.
pub fn solve(
    arena: &Arena,
    objective: Objective,
    sets: &CellSets,
    advances: &dyn Fn() -> Result<Vec<Advance>, Diagnostic>,
) -> Result<(Strategy, Slabs), Diagnostic> {
    let cells = arena.abstraction.grid.count();
    let (everywhere, nowhere) = (BitSet::full(cells), BitSet::empty(cells));
    let mut slabs = Slabs::default();
    if objective == Objective::Safe {
        let (region, allowed) = safe_set(arena, &everywhere, &nowhere);
        return Ok((
            Strategy {
                region,
                allowed,
                rank: memory::zeros(cells)?,
            },
            slabs,
        ));
    }
    let (mut target, mut domain) = (sets.goal.clone(), everywhere.clone());
    let mut with_slabs = false;
    loop {
        let mut attractor = if objective == Objective::Stay {
            let (core, allowed) = safe_set(arena, &target, &nowhere);
            Attractor::around(arena, core, allowed)?
        } else {
            Attractor::new(arena, &target, &domain)?
        };
        attractor.run();
        // The region only shrinks from here, so the attempt without slabs has already failed.
        if !with_slabs && !sets.initial.without(&attractor.strategy.region).is_empty() {
            (with_slabs, slabs.advances) = (true, advances()?);
            if target != sets.goal {
                (target, domain) = (sets.goal.clone(), everywhere.clone());
                continue;
            }
        }
        slabs.rounds = slabs::run(&mut attractor, &slabs.advances);
        let strategy = attractor.strategy;
        if objective != Objective::Recur || target.without(&strategy.region).is_empty() {
            return Ok((strategy, slabs));
        }
        // The final region can be held, so it lies in this set. That removes at once a cascade of
        // goal cells that would else cost an attractor each.
        domain = safe_set(arena, &strategy.region, &nowhere).0;
        target.keep(&domain);
    }
}
