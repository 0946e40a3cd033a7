//! Looks for a law over readings that wins the game on true states, whatever the sensor does.
//!
//! Nothing here bears on soundness: the final check proves the law that is emitted, however it was
//! found. A law is proposed from the values of the open game, verified in closed loop, and repaired
//! where that stalls.

mod aim;
mod law;
mod loosen;
mod problem;
mod propose;
mod repair;
mod secure;

pub use problem::Problem;

use std::cmp::Reverse;

use self::aim::{Aim, Margin};
use self::law::Law;
use self::repair::Repair;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::game::{self, Slabs, Strategy, Task};
use crate::limits::REPAIRS;
use crate::model::Objective;

/// How many repairs in a row may fail to do better than the best so far.
const PATIENCE: usize = 8;
/// Once the initial cells are covered, repairs go on only while they can win one cell in this many.
const WORTHWHILE: u64 = 200;
/// And for no more than this many rounds.
const EXTRA_REPAIRS: usize = 2;

/// What the search found.
pub struct Found {
    /// Its `allowed` holds each action that keeps to the ranks, whichever of the others are
    /// applied in the same cell.
    pub strategy: Strategy,
    pub slabs: Slabs,
    /// The cells that are won if the controller knows the cell.
    pub ideal: BitSet,
}

/// A law, and the cells that it wins in closed loop.
struct Candidate {
    law: Law,
    region: BitSet,
}

impl Problem<'_> {
    /// The best law that was found, even if it wins nothing.
    pub fn find(&self) -> Result<Found, Diagnostic> {
        let (mut best, mut ideal, mut tried): (Option<Candidate>, _, _) =
            (None, BitSet::empty(self.task.goal.bound()), Vec::new());
        for margin in Margin::ALL {
            let target = aim::target(self, margin);
            if tried.contains(&target) {
                continue;
            }
            let aim = Aim::new(self, &target)?;
            tried.push(target);
            ideal.add(&aim.region);
            let candidate = self.improve(propose::law(self, &aim), &aim)?;
            best = best
                .into_iter()
                .chain([candidate])
                .min_by_key(|candidate| self.shortfall(candidate));
            // Where even the open game fails, another proposal is not worth the wait.
            if !self.task.initial.is_subset(&ideal)
                || best
                    .as_ref()
                    .is_some_and(|best| self.task.initial.is_subset(&best.region))
            {
                break;
            }
        }
        let applied = best.expect("the first margin is tried").law.applied(self);
        let closed = self.game.under(&applied);
        let (mut strategy, slabs) = game::solve(closed, self.task, self.advances)?;
        strategy.allowed = loosen::allowed(closed, self.task, &strategy, &slabs);
        ideal.add(&strategy.region);
        Ok(Found {
            strategy,
            slabs,
            ideal,
        })
    }

    /// Less is better.
    fn shortfall(&self, candidate: &Candidate) -> (u64, Reverse<u64>) {
        let region = &candidate.region;
        (
            self.task.initial.without(region).count(),
            Reverse(region.count()),
        )
    }

    fn verify(&self, law: &Law, aim: &Aim) -> Result<Candidate, Diagnostic> {
        let applied = law.applied(self);
        // A law that needs slabs where the open game does not is better repaired.
        let nowhere = BitSet::empty(self.task.goal.bound());
        let initial = if aim.needs_slabs {
            self.task.initial
        } else {
            &nowhere
        };
        let (strategy, _) = game::solve(
            self.game.untimed().under(&applied),
            Task {
                initial,
                ..self.task
            },
            self.advances,
        )?;
        Ok(Candidate {
            law: law.clone(),
            region: strategy.region,
        })
    }

    /// Repairs a law until it is good enough or gets no better.
    fn improve(&self, mut law: Law, aim: &Aim) -> Result<Candidate, Diagnostic> {
        let mut best = self.verify(&law, aim)?;
        let (wanted, little) = (
            self.task.initial.and(&aim.region),
            aim.region.count() / WORTHWHILE,
        );
        let (mut pinned, mut idle, mut extra) = (self.sensor.no_readings(), 0, 0);
        for round in 0..REPAIRS {
            if wanted.is_subset(&best.region) {
                if extra == EXTRA_REPAIRS || aim.region.without(&best.region).count() <= little {
                    return Ok(best);
                }
                extra += 1;
            }
            let is_held = round == 0 && self.secure(&mut law, aim);
            let is_repaired = self.task.objective != Objective::Safe
                && Repair::new(self, aim, &mut law, &mut pinned)?.run(true)?;
            if !is_held && !is_repaired {
                return Ok(best);
            }
            idle = if self.keep_better(&mut best, &law, aim)? {
                0
            } else {
                idle + 1
            };
            if idle == PATIENCE {
                break;
            }
        }
        // Force has not won everything, so mend what it broke.
        let (mut law, mut pinned) = (best.law.clone(), self.sensor.no_readings());
        if Repair::new(self, aim, &mut law, &mut pinned)?.run(false)? {
            self.keep_better(&mut best, &law, aim)?;
        }
        Ok(best)
    }

    /// Makes a law hold as much as it can of a set that has to be held. Says whether there is one.
    fn secure(&self, law: &mut Law, aim: &Aim) -> bool {
        match self.task.objective {
            Objective::Safe => secure::hold(self, law, &aim.region),
            Objective::Stay => secure::hold(self, law, self.task.goal),
            Objective::Reach | Objective::Recur => return false,
        }
        true
    }

    /// Says whether `law` has taken the place of the best.
    fn keep_better(&self, best: &mut Candidate, law: &Law, aim: &Aim) -> Result<bool, Diagnostic> {
        let next = self.verify(law, aim)?;
        let is_better = self.shortfall(&next) < self.shortfall(best);
        if is_better {
            *best = next;
        }
        Ok(is_better)
    }
}
