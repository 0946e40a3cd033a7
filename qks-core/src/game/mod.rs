//! A finite game and an objective to a [`Strategy`] whose ranks bound the time to the goal.
//!
//! Every fixpoint works on words of 64 cells, and looks at a word again only when a word that
//! holds one of its successors has changed. The final check trusts nothing here.

mod arena;
mod attractor;
mod certificate;
mod moves;
mod optimistic;
mod outlook;
mod safety;
mod slabs;
mod strategy;

pub use arena::Arena;
pub use attractor::Attractor;
pub use certificate::{Certificate, SlabSet};
pub use moves::{Game, Waits};
pub use optimistic::optimistic_region;
pub use outlook::Outlook;
pub use safety::safe_set;
pub use slabs::{Advances, run as run_slabs};
pub use strategy::{Slabs, Strategy, TIMELESS, Task};

use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::memory;
use crate::model::Objective;

/// Solves without slabs, and again with them if initial cells stay uncovered.
pub fn solve(game: Game, task: Task, advances: &Advances) -> Result<(Strategy, Slabs), Diagnostic> {
    let cells = game.abstraction().grid.count();
    let (everywhere, nowhere) = (BitSet::full(cells), BitSet::empty(cells));
    if task.objective == Objective::Safe {
        let (region, allowed) = safe_set(game, &everywhere, &nowhere);
        let rank = memory::zeros(cells)?;
        return Ok((
            Strategy {
                region,
                allowed,
                rank,
            },
            Slabs::new(),
        ));
    }
    let (mut target, mut domain) = (task.goal.clone(), everywhere.clone());
    let mut with_slabs = false;
    loop {
        let mut attractor = Attractor::toward(game, task.objective, &target, &domain)?;
        attractor.run(game);
        // The region only shrinks from here, so the attempt without slabs has already failed.
        if !with_slabs && !task.initial.is_subset(&attractor.strategy.region) {
            with_slabs = true;
            if target != *task.goal {
                (target, domain) = (task.goal.clone(), everywhere.clone());
                continue;
            }
        }
        if with_slabs && !attractor.good.is_empty() {
            slabs::run(game, &mut attractor, advances.get(game)?);
        }
        let Attractor {
            strategy, slabs, ..
        } = attractor;
        if task.objective != Objective::Recur || target.is_subset(&strategy.region) {
            return Ok((strategy, slabs));
        }
        // The final region can be held, so it lies in this set. That removes at once a cascade of
        // goal cells that would else cost an attractor each.
        domain = safe_set(game, &strategy.region, &nowhere).0;
        target.keep(&domain);
    }
}
