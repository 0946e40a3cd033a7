//! A step that stays in its cell or slab moves the way, and as far, as the engine claims.

use qks_core::internals::{ActionId, BitSet, Course, Rat, Scope, Side};

use crate::ensure;
use crate::plant::power_of_ten;
use crate::tally::Tally;
use crate::trial::{Finding, Pair, Trial};
use crate::witness::Landing;

/// The pairs that are claimed to move one state strictly one way, on every step within a scope.
struct Drift {
    axis: usize,
    side: Side,
    scope: Scope,
    /// For each action.
    cells: Vec<BitSet>,
}

pub struct Drifts(Vec<Drift>);

impl Drifts {
    pub fn new(trial: &Trial) -> Self {
        let mut drifts = Vec::new();
        for advance in &trial.advances {
            let (axis, side) = (advance.axis, advance.side);
            let back = if side == Side::Up {
                Side::Down
            } else {
                Side::Up
            };
            let never_back = |(action, among): (usize, &BitSet)| {
                let may = trial.oracle.drifts(
                    ActionId(action),
                    Course::new(axis, back, Scope::Cell),
                    among,
                );
                among.without(&may.unwrap())
            };
            let within_cell = trial.game.admissible.iter().enumerate().map(never_back);
            let claims = [
                (
                    Scope::Slab,
                    advance.cells.iter().map(|it| BitSet::clone(it)).collect(),
                ),
                (Scope::Cell, within_cell.collect()),
            ];
            drifts.extend(claims.map(|(scope, cells)| Drift {
                axis,
                side,
                scope,
                cells,
            }));
        }
        Self(drifts)
    }

    /// Checks a step of an admissible pair. True if it ends in a cell that it is claimed to leave.
    pub fn check(
        &self,
        trial: &Trial,
        pair: Pair,
        landing: &Landing,
        tally: &mut Tally,
    ) -> Finding<bool> {
        let (codes, mut is_leaving) = (trial.grid().codes(pair.cell), false);
        for drift in &self.0 {
            let Drift {
                axis, side, scope, ..
            } = *drift;
            let stays = |reading: &Vec<u32>| match scope {
                Scope::Cell => *reading == codes,
                Scope::Slab => reading[axis] == codes[axis],
            };
            if !landing.readings.iter().any(stays) {
                continue;
            }
            let is_claimed = drift.cells[pair.action].contains(pair.cell);
            is_leaving |= is_claimed && scope == Scope::Cell;
            tally.add_if(
                is_claimed && scope == Scope::Slab,
                "steps that advance in a slab",
            );
            if let Some(moved) = &landing.moves[axis] {
                let ahead = if side == Side::Up {
                    moved.clone()
                } else {
                    -moved
                };
                ensure!(
                    !is_claimed || is_progress(trial, &ahead),
                    "state {axis} does not move {side:?} as claimed for its {scope:?}"
                );
                drift.check_exit_time(trial, pair, &(ahead + &landing.error), tally)?;
            }
        }
        Ok(is_leaving)
    }
}

/// A state one hair from an open edge stands for that edge. So a move of a few hairs means that
/// the drift has no bound away from zero, and the plant need never leave.
fn is_progress(trial: &Trial, cells: &Rat) -> bool {
    match trial.plant.has_near_misses {
        true => *cells > Rat::ZERO,
        false => *cells > &trial.plant.hair * power_of_ten(3),
    }
}

impl Drift {
    /// As many steps as the exit time, each of this many cells, must cross a whole one.
    fn check_exit_time(
        &self,
        trial: &Trial,
        pair: Pair,
        cells: &Rat,
        tally: &mut Tally,
    ) -> Finding {
        let Self {
            axis, side, scope, ..
        } = *self;
        let (word, bit) = (pair.cell / 64, pair.cell % 64);
        let exit_times = trial.oracle.exit_times(
            ActionId(pair.action),
            Course::new(axis, side, scope),
            word,
            1 << bit,
        );
        let exit_time = exit_times.map_err(|fault| fault.message)?[bit];
        tally.add_if(exit_time < u32::MAX, "steps with an exit time");
        ensure!(
            exit_time == u32::MAX || (exit_time > 1 && cells * Rat::from(exit_time) >= Rat::ONE),
            "state {axis} moves {side:?} by {cells} cells, but its {scope:?} has the exit time {exit_time}"
        );
        Ok(())
    }
}
