//! Looks for a law over readings that wins the game on true states, whatever the sensor does.
//!
//! Nothing here bears on soundness: the final check proves the law that is emitted, however it was
//! found. A law is proposed from the values of the open game, verified in closed loop, and repaired
//! where that stalls.

mod aim;
mod law;
mod loosen;
mod propose;
mod repair;
mod secure;

use std::cmp::Reverse;

use self::aim::{Aim, Margin};
use self::law::Law;
use self::repair::{Boldness, Repair};
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::game::{self, Advances, Game, Slabs, Strategy, Task};
use crate::model::Objective;
use crate::proof::Sensor;

/// How often one proposal is repaired at most.
const REPAIRS: usize = 32;
/// How many repairs in a row may fail to do better than the best so far.
const PATIENCE: usize = 5;
/// Once the initial cells are covered, repairs go on only while they can win one cell in this many.
const WORTHWHILE: u64 = 200;

/// The open game, what it is played for, and the sensor through which a law must play it.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub game: Game<'a>,
    pub advances: &'a Advances,
    pub task: Task<'a>,
    pub sensor: &'a Sensor,
    /// The goal cells before noise widened them.
    pub true_goal: &'a BitSet,
}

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

impl Search<'_> {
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
        let (little, mut boldness, mut idle) =
            (aim.region.count() / WORTHWHILE, Boldness::Careful, 0);
        let is_covered =
            |best: &Candidate| self.task.initial.and(&aim.region).is_subset(&best.region);
        for round in 0..REPAIRS {
            let missing = aim.region.without(&best.region).count();
            if idle == PATIENCE || (is_covered(&best) && (missing <= little || idle > 1)) {
                break;
            }
            match self.task.objective {
                Objective::Safe if round > 0 => break,
                Objective::Safe => secure::hold(self, &mut law, &aim.region),
                objective => {
                    if objective == Objective::Stay && round == 0 {
                        secure::hold(self, &mut law, self.task.goal);
                    }
                    Repair::new(self, aim, &mut law, boldness)?.run()?;
                }
            }
            let next = self.verify(&law, aim)?;
            let gain = next.region.count().saturating_sub(best.region.count());
            let is_better = self.shortfall(&next) < self.shortfall(&best);
            idle = if is_better && (gain > little || !is_covered(&best)) {
                0
            } else {
                idle + 1
            };
            boldness = if gain > missing / 8 {
                Boldness::Careful
            } else {
                boldness.bolder()
            };
            if is_better {
                best = next;
            }
        }
        Ok(best)
    }
}
