//! Tells `no-solution` from `unknown`, and finds out why cells are uncovered.

use super::stages::{Run, Solution};
use crate::abstraction::Abstraction;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::explain::{Evidence, Loss, explanation};
use crate::game::{Arena, Game, optimistic_region};
use crate::outcome::Verdict;
use crate::progress::{Reporter, Stage};
use crate::proof::Plan;
use crate::sets::OptimisticSets;

pub struct Judgement {
    pub verdict: Verdict,
    pub losses: Vec<Loss>,
    pub explanation: String,
}

pub fn judge(
    run: &Run,
    solution: &Solution,
    plan: Plan,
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
    let favourable = OptimisticSets::new(model, grid)?;
    // A cell that is won only within the goal's tolerance is no proof either way.
    let suspects = solution
        .ideal
        .as_ref()
        .map_or(uncovered.clone(), |ideal| uncovered.without(ideal));
    let hopeful = hopeful(run.game, &favourable, &suspects)?;
    let verdict = match favourable.initial.and(&suspects).is_subset(&hopeful) {
        true => Verdict::Unknown,
        false => Verdict::NoSolution,
    };
    let evidence = Evidence {
        model: run.model,
        game: run.game,
        sets: &run.sets,
        optimistic: &hopeful,
        ideal: solution.ideal.as_ref(),
    };
    let losses: Vec<Loss> = evidence
        .causes(&uncovered)?
        .into_iter()
        .map(|(cause, cells)| cause.loss(run.model, verdict, cells))
        .collect();
    let mut explanation = explanation(model, grid, verdict, &uncovered, &losses);
    let is_named = run
        .model
        .states
        .iter()
        .any(|state| state.real().is_some_and(|real| real.proof_cells.is_some()));
    if plan == Plan::UntilSolved && !is_named && !solution.strategy.region.is_empty() {
        explanation += "\nnote: with noise, `partial` keeps a region as large as this one only if `proof_bits` is named too";
    }
    Ok(Judgement {
        verdict,
        losses,
        explanation,
    })
}

/// The cells that have a path in the optimistic game, or at least all the `suspects` among them.
fn hopeful(
    game: Game,
    favourable: &OptimisticSets,
    suspects: &BitSet,
) -> Result<BitSet, Diagnostic> {
    // The game at hand is a part of that one, and mostly has paths enough.
    let hopeful = optimistic_region(game, favourable.goal.as_ref());
    if suspects.is_subset(&hopeful) {
        return Ok(hopeful);
    }
    let optimistic = Abstraction::optimistic(game.oracle, &favourable.present, game.threads)?;
    let arena = Arena::new(&optimistic, game.threads, game.arena.progress)?;
    Ok(optimistic_region(
        Game {
            arena: &arena,
            ..game
        },
        favourable.goal.as_ref(),
    ))
}
