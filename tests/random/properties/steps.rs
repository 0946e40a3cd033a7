//! The abstraction holds every concrete step, and what it claims of drift is true of each.

use fastrand::Rng;
use qks_core::internals::{BitSet, Rat, Scope, Side};

use crate::ensure;
use crate::plant::{Point, magnitude, power_of_ten};
use crate::tally::Tally;
use crate::trial::{Finding, Trial, show};

const STEPS: usize = 400;
/// A step with `der` sums a long series.
const CONTINUOUS_STEPS: usize = 60;

/// The pairs that are claimed to move one state strictly one way, on every step within a scope.
struct Drift {
    axis: usize,
    scope: Scope,
    /// For each action.
    cells: Vec<BitSet>,
    /// The way, once it is known.
    rises: Option<bool>,
}

struct Step {
    cell: usize,
    action: usize,
    from: Point,
    to: Point,
}

pub fn check(trial: &Trial, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let (plant, game) = (trial.plant, &trial.game);
    let mut drifts = drifts(trial);
    let steps = if plant.period.is_some() {
        CONTINUOUS_STEPS
    } else {
        STEPS
    };
    for _ in 0..steps {
        let (cell, action) = pair(trial, rng);
        let codes = trial.grid().codes(cell);
        let from = plant.sample_state(&codes, rng);
        let place = |from: &[Rat]| format!("action {action} in {codes:?} at {}", show(from));
        let admitted = game.admissible[action].contains(cell);
        let Some(next) = plant.step(&from, action, rng) else {
            tally.add("states without a successor");
            ensure!(!admitted, "admitted without a successor: {}", place(&from));
            continue;
        };
        let Some(to) = plant.land(&next) else {
            tally.add("escapes");
            ensure!(
                !admitted,
                "admitted escape to {}: {}",
                show(&next),
                place(&from)
            );
            continue;
        };
        tally.add_if(admitted, "admitted steps");
        tally.add_if(admitted && to != next, "steps that wrap");
        let step = Step {
            cell,
            action,
            from,
            to,
        };
        check_step(trial, &step, &mut drifts, tally)
            .map_err(|fault| format!("{fault}: {} to {}", place(&step.from), show(&step.to)))?;
    }
    Ok(())
}

/// Favours the end cells, and the pairs about which there is a promise.
fn pair(trial: &Trial, rng: &mut Rng) -> (usize, usize) {
    let mut draw = || {
        let code = |&size: &usize| match rng.u8(0..10) {
            0 => 0,
            1 => size as u32 - 1,
            _ => rng.u32(..size as u32),
        };
        let codes: Vec<u32> = trial.grid().sizes().iter().map(code).collect();
        (
            trial.grid().index(&codes),
            rng.usize(..trial.game.actions()),
        )
    };
    let draws = [draw(), draw()];
    let is_admitted =
        |&(cell, action): &(usize, usize)| trial.game.admissible[action].contains(cell);
    draws.into_iter().find(is_admitted).unwrap_or(draws[0])
}

fn drifts(trial: &Trial) -> Vec<Drift> {
    let game = &trial.game;

    let mut drifts = Vec::new();
    for advance in &trial.advances {
        drifts.push(Drift {
            axis: advance.axis,
            scope: Scope::Slab,
            cells: advance.cells.clone(),
            rises: None,
        });
    }
    let reals = trial.plant.states.iter().filter(|state| state.is_real());
    for (axis, side) in reals.flat_map(|state| Side::BOTH.map(|side| (state.slot, side))) {
        let never = |(action, among): (usize, &BitSet)| {
            let may = trial.oracle.drifts(action, axis, side, Scope::Cell, among);
            among.without(&may.unwrap())
        };
        drifts.push(Drift {
            axis,
            scope: Scope::Cell,
            cells: game.admissible.iter().enumerate().map(never).collect(),
            rises: Some(side == Side::Down),
        });
    }
    drifts
}

fn check_step(trial: &Trial, step: &Step, drifts: &mut [Drift], tally: &mut Tally) -> Finding {
    let (&Step { cell, action, .. }, grid) = (step, trial.grid());
    let targets = trial.cells_of(&step.to);
    if trial.favourable.present.contains(cell) {
        let known: Vec<usize> = trial.optimistic.successors(cell, action).collect();
        let is_known = targets.iter().all(|target| known.contains(target));
        ensure!(is_known, "lost from the optimistic game");
    }
    if !trial.game.admissible[action].contains(cell) {
        return Ok(());
    }
    let known: Vec<usize> = trial.game.successors(cell, action).collect();
    let mut has_left = false;
    for drift in drifts
        .iter_mut()
        .filter(|drift| drift.cells[action].contains(cell))
    {
        let within = |&target: &usize| match drift.scope {
            Scope::Cell => target == cell,
            Scope::Slab => grid.code(target, drift.axis) == grid.code(cell, drift.axis),
        };
        if targets.iter().any(within) {
            check_drift(trial, step, drift)?;
            has_left |= drift.scope == Scope::Cell;
            tally.add_if(drift.scope == Scope::Slab, "steps that advance in a slab");
        }
    }
    tally.add_if(has_left, "steps on a dropped loop");
    for target in targets {
        let is_kept = known.contains(&target) || (target == cell && has_left);
        ensure!(is_kept, "no transition to {:?}", grid.codes(target));
    }
    Ok(())
}

/// A state one hair from an open edge stands for that edge. So a move of a few hairs means that
/// the drift has no bound away from zero, and the plant need never leave.
fn check_drift(trial: &Trial, step: &Step, drift: &mut Drift) -> Finding {
    let (plant, axis, scope) = (trial.plant, drift.axis, drift.scope);
    let moved = (&step.to[axis] - &step.from[axis]) / &plant.states[axis].step;
    let rises = moved > Rat::ZERO;
    ensure!(
        !moved.is_zero() && *drift.rises.get_or_insert(rises) == rises,
        "x{axis} does not move the way claimed for its {scope:?}"
    );
    ensure!(
        plant.has_near_misses || magnitude(moved) > &plant.hair * power_of_ten(3),
        "the drift of x{axis} in its {scope:?} vanishes on the closure"
    );
    Ok(())
}
