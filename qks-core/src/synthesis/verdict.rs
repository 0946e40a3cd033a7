//! Tells `no-solution` from `unknown`, and finds out why cells are uncovered.

use super::configurations::{Level, names_proof_grid};
use super::stages::{Run, Solution};
use crate::abstraction::Abstraction;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::explain::{Evidence, Loss, explanation};
use crate::game::{Arena, Game, optimistic_region};
use crate::outcome::Verdict;
use crate::progress::{Reporter, Stage};
use crate::sets::OptimisticSets;

pub struct Judgement {
    pub verdict: Verdict,
    pub losses: Vec<Loss>,
    pub explanation: String,
}

pub fn judge(
    run: &Run,
    solution: &Solution,
    until: Level,
    progress: &Reporter,
) -> Result<Judgement, Diagnostic> {
    let uncovered = run.sets.initial.without(&solution.strategy.region);
    if uncovered.is_empty() {
        return Ok(Judgement {
            verdict: Verdict::Solved,
            losses: Vec::new(),
            explanation: String::new(),
        });
    }
    progress.enter(Stage::Explanation);
    let (model, grid) = (&run.proof.model, &run.sensor.cells);
    let sets = OptimisticSets::new(model, grid)?;
    // A cell that is won only within the goal's tolerance is no proof either way.
    let suspects = solution
        .ideal
        .as_ref()
        .map_or(uncovered.clone(), |ideal| uncovered.without(ideal));
    let winnable = winnable_cells(run.game, &sets, &suspects)?;
    let verdict = match sets.initial.and(&suspects).is_subset(&winnable) {
        true => Verdict::Unknown,
        false => Verdict::NoSolution,
    };
    let evidence = Evidence {
        model: run.model,
        game: run.game,
        sets: &run.sets,
        optimistic: &winnable,
        ideal: solution.ideal.as_ref(),
    };
    let losses: Vec<Loss> = evidence
        .causes(&uncovered)?
        .into_iter()
        .map(|(cause, cells)| cause.loss(run.model, verdict, cells))
        .collect();
    let mut explanation = explanation(model, grid, verdict, &uncovered, &losses);
    // With `partial`, the true state would be followed only until there is some region.
    let is_searched = solution.ideal.is_some() && until == Level::Decided;
    if is_searched && !names_proof_grid(run.model) && !solution.strategy.region.is_empty() {
        explanation += "\nnote: with noise, `partial` keeps a region as large as this one only if `proof_bits` is named too";
    }
    Ok(Judgement {
        verdict,
        losses,
        explanation,
    })
}

/// The cells that have a path in the optimistic game, or at least all the `suspects` among them.
fn winnable_cells(
    game: Game,
    sets: &OptimisticSets,
    suspects: &BitSet,
) -> Result<BitSet, Diagnostic> {
    // The game at hand is a part of that one, and mostly has paths enough.
    let winnable = optimistic_region(game, sets.goal.as_ref());
    if suspects.is_subset(&winnable) {
        return Ok(winnable);
    }
    let optimistic = Abstraction::optimistic(game.oracle, &sets.present, game.threads)?;
    let arena = Arena::new(&optimistic, game.threads, game.arena.progress)?;
    Ok(optimistic_region(
        Game {
            arena: &arena,
            ..game
        },
        sets.goal.as_ref(),
    ))
}
