//! The numbers of the actions that may answer a reading.

use fastrand::Rng;
use qks_core::internals::{Outcome, Synthesis};

use super::board::Board;
use crate::ensure;
use crate::trial::Finding;

/// What `step` gives, or with a shield all that some proposal makes it give.
pub fn emitted(board: &Board, outcome: &Outcome, reading: &[u32]) -> Finding<Vec<usize>> {
    let proved = outcome.diagram.action(reading);
    let proved = proved.ok_or_else(|| format!("`step` has no action for {reading:?}"))? as usize;
    let Some(shield) = &outcome.shield else {
        return Ok(vec![proved]);
    };
    let limits = shield.limits(reading);
    let limits = limits.ok_or_else(|| format!("`shield` has no action for {reading:?}"))?;
    let passes = |&action: &usize| {
        let mut inputs = limits.iter().zip(&board.actions[action]);
        inputs.all(|([lo, hi], code)| lo <= code && code <= hi)
    };
    ensure!(
        passes(&proved),
        "the box for {reading:?} lacks the proved action"
    );
    Ok((0..board.actions.len()).filter(passes).collect())
}

/// Any one of the actions that the exported table lists, and always the same.
pub fn exported(
    board: &Board,
    whole: &Synthesis,
    seed: u64,
    reading: &[u32],
) -> Finding<Vec<usize>> {
    // A coarser proof joins codes, and one choice serves them all.
    let stir = |seed, code: u32| Rng::with_seed(seed).u64(..) ^ u64::from(code);
    let seed = board.plant.joined(reading).into_iter().fold(seed, stir);
    let action = Rng::with_seed(seed).choice(whole.allowed(reading));
    let action = action.ok_or_else(|| format!("it has no action for {reading:?}"))?;
    Ok(vec![action as usize])
}
