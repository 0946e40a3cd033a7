//! The verdict follows its definition, and nothing contradicts `no-solution`.

use fastrand::Rng;
use qks_core::Verdict;

use super::closed_loop::is_unwieldy;
use super::fixpoint::{Arcs, greatest};
use crate::ensure;
use crate::plant::Point;
use crate::tally::Tally;
use crate::trial::{Finding, Trial, parse, show, synthesis};

const WALKS: usize = 4;
const STEPS: usize = 12;

/// The cells with no path of one or more steps to the goal; without a goal, with no endless path.
fn hopeless(trial: &Trial) -> Vec<bool> {
    let arcs = Arcs::new(&trial.optimistic);
    let all = vec![true; trial.grid().count()];
    match &trial.optimistic_sets.goal {
        Some(goal) => greatest(all, |cell, lost| {
            arcs.successors(cell)
                .all(|next| lost[next] && !goal.contains(next))
        }),
        None => {
            let alive = greatest(all, |cell, alive| {
                arcs.successors(cell).any(|next| alive[next])
            });
            alive.into_iter().map(|alive| !alive).collect()
        }
    }
}

/// The verdict by its definition, and the initial cells that prove `no-solution`.
pub fn expected(trial: &Trial) -> (Verdict, Vec<usize>) {
    let hopeless = hopeless(trial);
    let initial = &trial.optimistic_sets.initial;
    let doomed: Vec<usize> = initial.iter().filter(|&cell| hopeless[cell]).collect();
    let verdict = match trial.sets.initial.is_subset(&trial.strategy.region) {
        true => Verdict::Solved,
        false if doomed.is_empty() => Verdict::Unknown,
        false => Verdict::NoSolution,
    };
    (verdict, doomed)
}

pub fn check(trial: &Trial, verdict: Verdict, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let (expected, doomed) = expected(trial);
    ensure!(
        verdict == expected,
        "the verdict is {verdict}, not {expected}"
    );
    let is_won = |&cell: &usize| trial.strategy.region.contains(cell);
    ensure!(
        !doomed.iter().any(is_won),
        "a hopeless cell is in the region"
    );
    if doomed.is_empty() {
        return Ok(());
    }
    for _ in 0..WALKS {
        let codes = trial.grid().codes(doomed[rng.usize(..doomed.len())]);
        let start = trial.plant.sample_state(&codes, rng);
        let is_refuted = finds_a_path(trial, &start, rng);
        ensure!(
            !is_refuted,
            "no-solution, but a path from {} succeeds",
            show(&start)
        );
    }
    tally.add("finer grids");
    let finer = parse(&trial.plant.refined(rng.u32(2..=3)))?;
    let verdict = synthesis(&finer, 1)?.outcome.summary.verdict;
    ensure!(
        verdict != Verdict::Solved,
        "no-solution, but a finer grid solves it"
    );
    Ok(())
}

/// Walks at random, keeping within range and out of `avoid`, to the goal or else into a circle.
fn finds_a_path(trial: &Trial, start: &Point, rng: &mut Rng) -> bool {
    let (plant, mut path) = (trial.plant, vec![start.clone()]);
    let is_allowed = |state: &Point| {
        !plant
            .spec
            .avoid
            .as_ref()
            .is_some_and(|set| set.holds(state))
    };
    for _ in 0..STEPS {
        let state = &path[path.len() - 1];
        if !is_allowed(state) || is_unwieldy(state) {
            break;
        }
        let next = plant.step(state, rng.usize(..trial.game.actions()), rng);
        let Some(next) = next.and_then(|next| plant.land(&next)).filter(is_allowed) else {
            continue;
        };
        let goal = plant.spec.goal.as_ref();
        if goal.map_or_else(|| path.contains(&next), |goal| goal.holds(&next)) {
            return true;
        }
        path.push(next);
    }
    false
}
