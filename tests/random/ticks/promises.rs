//! What the outcome says of all runs, against the worst of them.

use qks_core::internals::{Objective, Outcome};

use super::board::Board;
use super::graph::Graph;
use super::plant::holds;
use super::runs::Runs;
use crate::ensure;
use crate::tally::Tally;
use crate::trial::Finding;

fn negated(set: Vec<bool>) -> Vec<bool> {
    set.into_iter().map(|is_in| !is_in).collect()
}

/// No run keeps from the goal for ever. Returns the longest that one takes from each node.
pub fn progress(runs: &Runs) -> Finding<Vec<u64>> {
    let plant = runs.board.plant;
    let counts = |node| plant.objective != Objective::Reach || !runs.is_first(node);
    let is_met = |node| counts(node) && plant.meets_goal(runs.point(node));
    let mut ends: Vec<bool> = runs.nodes().map(is_met).collect();
    match plant.objective {
        Objective::Safe => ends.fill(true),
        Objective::Stay => ends = negated(runs.graph.reversed().closure(negated(ends))),
        Objective::Reach | Objective::Recur => {}
    }
    let circling = |node| {
        format!(
            "it can circle for ever through ticks {:?}",
            runs.point(node)
        )
    };
    runs.graph.longest_paths(&ends).map_err(circling)
}

/// The shield answers nowhere else than `step` does.
pub fn shield(board: &Board, outcome: &Outcome, tally: &mut Tally) -> Finding {
    ensure!(
        outcome.shield.is_some() == board.plant.has_shield,
        "the shield is not as asked"
    );
    let Some(shield) = &outcome.shield else {
        return Ok(());
    };
    for reading in board.points.iter().flat_map(|point| board.readings(point)) {
        ensure!(
            shield.limits(&reading).is_some() == outcome.diagram.action(&reading).is_some(),
            "`shield` and `step` differ on whether {reading:?} has an action"
        );
    }
    let is_wide = shield.boxes.iter().flatten().any(|[lo, hi]| lo < hi);
    tally.add_if(is_wide, "with a shield that leaves a choice");
    Ok(())
}

/// `no-solution` rests on a cell from which not even a willing plant succeeds. Such a cell holds
/// an initial point, since the sets end on ticks.
pub fn hopelessness(board: &Board) -> Finding {
    let (plant, actions) = (board.plant, &board.actions);
    let targets = |point: &Vec<i64>| {
        let actions = actions.iter().filter(|_| !plant.is_avoided(point));
        (actions.flat_map(|action| board.steps(point, action).targets)).collect()
    };
    let graph = Graph(board.points.iter().map(targets).collect());
    let hopeful = match plant.objective {
        Objective::Safe => graph.reversed().recurring(),
        _ => {
            let is_goal = |&target: &usize| plant.is_in_goal(&board.points[target]);
            let arrives = graph.0.iter().map(|targets| targets.iter().any(is_goal));
            graph.reversed().closure(arrives.collect())
        }
    };
    let mut points = board.points.iter().zip(hopeful);
    ensure!(
        points.any(|(point, is_hopeful)| holds(&plant.initial, point) && !is_hopeful),
        "no-solution, but a path from every initial point succeeds"
    );
    Ok(())
}
