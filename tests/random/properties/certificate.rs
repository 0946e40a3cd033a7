//! The final check passes the engine's result, and no corruption of it that breaks the promise.
//!
//! Whether a corrupted controller still keeps the promise is decided here without ranks.

use std::collections::BTreeMap;

use fastrand::Rng;
use qks_core::internals::{
    ActionId, Actuator, CellId, Certificate, Claim, Diagram, Edge, Emitted, Method, Objective,
    Sensor, SlabSet, Strategy, TIMELESS, Test,
};

use super::fixpoint::greatest;
use crate::ensure;
use crate::tally::Tally;
use crate::trial::{Finding, Slabs, Trial, one_thread};

const CORRUPTIONS: usize = 6;

pub fn passes(trial: &Trial, diagram: &Diagram, strategy: &Strategy, slabs: &Slabs) -> bool {
    let (model, mut certificate) = (&trial.model, Certificate::new(strategy.rank.clone()));
    // The rounds of slab progress are an order, and no time.
    if !trial.slabs.rounds.is_empty() {
        for rank in &mut certificate.rank {
            let set = slabs.rounds.keys().position(|round| round == rank);
            certificate
                .set_of
                .push(set.map_or(0, |index| index as u32 + 1));
            *rank = if *rank == 0 {
                0
            } else {
                rank.saturating_add(TIMELESS)
            };
        }
        certificate.sets = slabs
            .rounds
            .values()
            .map(|&advance| SlabSet {
                advance,
                exit_time: 1,
            })
            .collect();
    }
    let sensor = Sensor::new(model, Method::Readings, trial.grid());
    let Ok(emitted) = Emitted::new(diagram, &sensor, &Actuator::new(model, model), one_thread())
    else {
        return false;
    };
    let claim = Claim {
        source: model,
        plant: model,
        abstraction: &trial.game,
        oracle: trial.oracle,
        advances: &slabs.advances,
        sets: &trial.sets,
        sensor: &sensor,
        region: &strategy.region,
        certificate: &certificate,
        emitted: &emitted,
    };
    claim.check(one_thread(), &|_| {}).is_ok()
}

/// The same diagram, but for one cell.
fn with_answer(diagram: &Diagram, codes: &[u32], answer: Edge) -> Diagram {
    let mut changed = Diagram {
        tests: diagram.tests.clone(),
        root: answer,
    };
    for (axis, code) in (0..).zip(codes) {
        for bit in 0..8 {
            let (clear, set) = match code >> bit & 1 {
                0 => (changed.root, diagram.root),
                _ => (diagram.root, changed.root),
            };
            changed.root = Edge::Test(changed.tests.len() as u32);
            changed.tests.push(Test {
                axis,
                bit,
                clear,
                set,
            });
        }
    }
    changed
}

/// Whether the closed loop on the abstraction stays where it should and, slabs aside, has no
/// cycle that misses the goal.
fn keeps_promise(trial: &Trial, diagram: &Diagram) -> bool {
    let (game, goal, objective) = (&trial.game, &trial.sets.goal, trial.plant.spec.objective);
    let cells = 0..trial.grid().count();
    let action = |cell| Some(diagram.action(&trial.grid().codes(cell))? as usize);
    let actions: Vec<Option<usize>> = cells.clone().map(action).collect();
    let is_admitted = |cell: usize| {
        actions[cell].is_none_or(|a| a < game.actions() && game.admissible[a].contains(cell))
    };
    if !cells.clone().all(is_admitted) {
        return false;
    }
    let next = |cell: usize| {
        actions[cell]
            .into_iter()
            .flat_map(move |a| game.successors(CellId(cell), ActionId(a)))
    };
    let may_end = |cell| objective == Objective::Reach && goal.contains(cell);
    if !cells
        .clone()
        .flat_map(next)
        .all(|cell| actions[cell].is_some() || may_end(cell))
    {
        return false;
    }
    let mut arrived: Vec<bool> = cells.map(|cell| goal.contains(cell)).collect();
    match objective {
        Objective::Safe => return true,
        Objective::Stay => arrived = greatest(arrived, |cell, set| next(cell).all(|to| set[to])),
        Objective::Reach | Objective::Recur => {}
    }
    let astray = arrived.iter().map(|arrived| !arrived).collect();
    !greatest(astray, |cell, set| next(cell).any(|to| set[to])).contains(&true)
}

pub fn check(trial: &Trial, diagram: &Diagram, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let (strategy, slabs) = (&trial.strategy, &trial.slabs);
    ensure!(
        passes(trial, diagram, strategy, slabs),
        "the true result fails"
    );
    if !slabs.rounds.is_empty() {
        return check_slab_records(trial, diagram, rng, tally);
    }
    ensure!(
        keeps_promise(trial, diagram),
        "the true result breaks its promise"
    );
    for _ in 0..CORRUPTIONS {
        // The strategy is forged to match, so that only the promise itself can give it away.
        let (cell, mut forged) = (rng.usize(..trial.grid().count()), strategy.clone());
        let action = rng.u32(..trial.game.actions() as u32 + 2).checked_sub(1);
        match action {
            Some(_) => forged.region.insert(cell),
            None => forged.region.remove(cell),
        }
        let rank = forged.rank[cell];
        forged.rank[cell] = rng.choice([rank, rank + 1, 0, 1, 1000, u32::MAX]).unwrap();
        let codes = trial.grid().codes(cell);
        let corrupt = with_answer(diagram, &codes, action.map_or(Edge::Outside, Edge::Action));
        if !keeps_promise(trial, &corrupt) {
            tally.add("corrupted diagrams");
            let is_fooled = [strategy, &forged]
                .iter()
                .any(|s| passes(trial, &corrupt, s, slabs));
            ensure!(!is_fooled, "it passes the action {action:?} in {codes:?}");
        }
    }
    // Ranks are least, so no lower one is a certificate.
    let ranked: Vec<usize> = strategy
        .region
        .iter()
        .filter(|&c| strategy.rank[c] > 0)
        .collect();
    if let Some(cell) = rng.choice(ranked) {
        tally.add("corrupted ranks");
        let mut forged = strategy.clone();
        forged.rank[cell] -= 1;
        ensure!(
            !passes(trial, diagram, &forged, slabs),
            "it passes too low a rank"
        );
    }
    Ok(())
}

/// A round that slab progress won has a cycle, which only its own direction excuses.
fn check_slab_records(
    trial: &Trial,
    diagram: &Diagram,
    rng: &mut Rng,
    tally: &mut Tally,
) -> Finding {
    let (&round, &index) = rng.choice(&trial.slabs.rounds).unwrap();
    let passes_with = |change: &dyn Fn(&mut Slabs)| {
        let mut slabs = Slabs {
            advances: trial.advances.clone(),
            rounds: BTreeMap::clone(&trial.slabs.rounds),
        };
        change(&mut slabs);
        passes(trial, diagram, &trial.strategy, &slabs)
    };
    tally.add("corrupted slab records");
    ensure!(
        !passes_with(&|slabs| _ = slabs.rounds.remove(&round)),
        "it needs no slab record"
    );
    ensure!(
        !passes_with(&|slabs| _ = slabs.rounds.insert(round, index ^ 1)),
        "it passes the wrong direction"
    );
    Ok(())
}
