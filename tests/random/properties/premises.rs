//! The final check fails once any one fact that the controller rests on is taken away.

use fastrand::Rng;
use qks_core::internals::{ActionId, Advance, BitSet, CellId, Diagram, Objective, Side};

use super::certificate::passes;
use crate::ensure;
use crate::tally::Tally;
use crate::trial::{Finding, Slabs, Trial};

/// Whether the check passes while `cell` is moved into or out of one set.
fn passes_flipped(
    trial: &mut Trial,
    diagram: &Diagram,
    cell: usize,
    set: impl for<'a> Fn(&'a mut Trial) -> &'a mut BitSet,
) -> bool {
    let before = set(trial).clone();
    match before.contains(cell) {
        true => set(trial).remove(cell),
        false => set(trial).insert(cell),
    }
    let answer = passes(trial, diagram, &trial.strategy, &trial.slabs);
    *set(trial) = before;
    answer
}

pub fn check(trial: &mut Trial, diagram: &Diagram, rng: &mut Rng, tally: &mut Tally) -> Finding {
    let Some(cell) = rng.choice(trial.strategy.region.iter().collect::<Vec<_>>()) else {
        return Ok(());
    };
    tally.add("withdrawn premises");
    let action = diagram.action(&trial.grid().codes(cell)).unwrap() as usize;
    let fooled = passes_flipped(trial, diagram, cell, |trial| {
        &mut trial.game.admissible[action]
    });
    ensure!(!fooled, "it passes an action that is not admissible");
    let fooled = passes_flipped(trial, diagram, cell, |trial| &mut trial.sets.avoid);
    ensure!(!fooled, "it passes an avoided cell");

    let (rank, in_goal) = (trial.strategy.rank[cell], trial.sets.goal.contains(cell));
    if rank == 0 && trial.plant.spec.objective == Objective::Stay {
        let fooled = passes_flipped(trial, diagram, cell, |trial| &mut trial.sets.goal);
        ensure!(!fooled, "it lets the plant settle outside the goal");
    }
    if rank > 0 && !in_goal && !trial.slabs.rounds.contains_key(&rank) {
        let fooled = passes_flipped(trial, diagram, cell, |trial| &mut trial.game.loops[action]);
        ensure!(!fooled, "it passes a loop outside the goal");
    }
    check_one_round(trial, diagram)
}

/// Even if every pair advanced, one round of slab progress could not span several slabs.
fn check_one_round(trial: &Trial, diagram: &Diagram) -> Finding {
    let (game, grid, mut forged) = (&trial.game, trial.grid(), trial.strategy.clone());
    forged
        .rank
        .iter_mut()
        .for_each(|rank| *rank = (*rank).min(1));
    let leaves_its_slab = |cell| {
        let action = diagram.action(&grid.codes(cell)).unwrap() as usize;
        game.successors(CellId(cell), ActionId(action)).any(|next| {
            forged.rank[next] == 1
                && !trial.sets.goal.contains(next)
                && grid.code(next, 0) != grid.code(cell, 0)
        })
    };
    let slabs = Slabs {
        advances: vec![Advance {
            axis: 0,
            side: Side::Up,
            cells: game.admissible.iter().cloned().map(Into::into).collect(),
        }],
        rounds: [(1, 0)].into(),
    };
    let is_wrong = forged.region.iter().any(leaves_its_slab);
    ensure!(
        !is_wrong || !passes(trial, diagram, &forged, &slabs),
        "it passes a round that spans slabs"
    );
    Ok(())
}
