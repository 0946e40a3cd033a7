//! The abstraction holds every concrete step, and what it claims of drift is true of each.

use fastrand::Rng;

use super::drift::Drifts;
use crate::ensure;
use crate::tally::Tally;
use crate::trial::{Finding, Pair, Trial, show};
use crate::witness::{End, Landing, Witness, any_codes};
use qks_core::internals::{ActionId, CellId};

const STEPS: usize = 400;
/// A step with `der` sums a long series.
const CONTINUOUS_STEPS: usize = 60;

pub fn check(trial: &Trial, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let steps = match trial.plant.period {
        Some(_) => CONTINUOUS_STEPS,
        None => STEPS,
    };
    let witnesses = (0..steps).filter_map(|_| {
        let Pair { cell, action } = pair(trial, rng);
        Witness::new(trial.plant, trial.grid().codes(cell), action, rng)
    });
    check_all(trial, witnesses, tally)
}

/// The witnesses give their codes in the order of the trial's model.
pub fn check_all(
    trial: &Trial,
    witnesses: impl Iterator<Item = Witness>,
    tally: &mut Tally,
) -> Finding {
    let drifts = Drifts::new(trial);
    for witness in witnesses {
        check_step(trial, &witness, &drifts, tally).map_err(|fault| {
            let (action, codes, from) = (&witness.action, &witness.codes, show(&witness.from));
            format!("action {action:?} in {codes:?} at {from}: {fault}")
        })?;
    }
    Ok(())
}

/// Favours the pairs about which there is a promise.
fn pair(trial: &Trial, rng: &mut Rng) -> Pair {
    let mut draw = || Pair {
        cell: trial.grid().index(&any_codes(&trial.plant.states, rng)),
        action: rng.usize(..trial.game.actions()),
    };
    let draws = [draw(), draw()];
    let is_admitted = |pair: &Pair| trial.game.admissible[pair.action].contains(pair.cell);
    draws.into_iter().find(is_admitted).unwrap_or(draws[0])
}

fn check_step(trial: &Trial, witness: &Witness, drifts: &Drifts, tally: &mut Tally) -> Finding {
    let pair = Pair {
        cell: trial.grid().index(&witness.codes),
        action: trial.actions.index(&witness.action),
    };
    let admitted = trial.game.admissible[pair.action].contains(pair.cell);
    match &witness.end {
        End::Blocked => {
            tally.add("states without a successor");
            ensure!(!admitted, "admitted without a successor");
        }
        End::Escape(to) => {
            tally.add("escapes");
            ensure!(!admitted, "admitted, but escapes to {}", show(to));
        }
        End::Landing(landing) => {
            tally.add_if(admitted, "admitted steps");
            tally.add_if(admitted && landing.wraps, "steps that wrap");
            tally.add_if(landing.strays, "steps that stray between samples");
            ensure!(
                !admitted || !landing.strays,
                "admitted, but strays on its way"
            );
            check_landing(trial, pair, landing, drifts, tally)
                .map_err(|fault| format!("{fault}, going to {}", show(&landing.at)))?;
        }
    }
    Ok(())
}

fn check_landing(
    trial: &Trial,
    Pair { cell, action }: Pair,
    landing: &Landing,
    drifts: &Drifts,
    tally: &mut Tally,
) -> Finding {
    let grid = trial.grid();
    let targets: Vec<usize> = (landing.readings.iter().map(|codes| grid.index(codes))).collect();
    if trial.optimistic_sets.present.contains(cell) {
        let known: Vec<usize> = trial
            .optimistic
            .successors(CellId(cell), ActionId(action))
            .collect();
        let is_known = targets.iter().all(|target| known.contains(target));
        ensure!(is_known, "lost from the optimistic game");
    }
    if !trial.game.admissible[action].contains(cell) {
        return Ok(());
    }
    let known: Vec<usize> = trial
        .game
        .successors(CellId(cell), ActionId(action))
        .collect();
    let has_left = drifts.check(trial, Pair { cell, action }, landing, tally)?;
    tally.add_if(has_left, "steps on a dropped loop");
    for target in targets {
        let is_kept = known.contains(&target) || (target == cell && has_left);
        ensure!(is_kept, "no transition to {:?}", grid.codes(target));
    }
    Ok(())
}
