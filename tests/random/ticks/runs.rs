//! Every run that the outcome makes a promise about, under every reading and every proposal.

use qks_core::Verdict;
use qks_core::internals::{Objective, Outcome};

use super::board::Board;
use super::graph::Graph;
use super::plant::{Point, holds};
use crate::ensure;
use crate::tally::Tally;
use crate::trial::Finding;

/// Each point has two nodes: one for the first sample of a run, which only some readings may
/// begin, and one for later samples. Nodes that no run visits have no arcs.
pub struct Runs<'a> {
    pub board: &'a Board<'a>,
    pub graph: Graph,
}

/// The numbers of the actions that may answer a reading.
pub type Answers<'a> = &'a dyn Fn(&[u32]) -> Finding<Vec<usize>>;

impl<'a> Runs<'a> {
    /// Fails if a run is unsafe, or meets a reading without an action.
    pub fn new(
        board: &'a Board,
        outcome: &Outcome,
        answers: Answers,
        tally: &mut Tally,
    ) -> Finding<Self> {
        let (plant, count) = (board.plant, board.points.len());
        let (mut arcs, mut is_seen) = (vec![Vec::new(); 2 * count], vec![false; count]);
        let mut work: Vec<usize> = (count..2 * count).collect();
        while let Some(node) = work.pop() {
            let (point, is_first) = (&board.points[node % count], node >= count);
            let mut readings = board.readings(point);
            let is_promised =
                outcome.summary.verdict == Verdict::Solved && holds(&plant.initial, point);
            if is_first && !is_promised {
                readings.retain(|reading| outcome.diagram.is_controllable(reading));
            }
            let has_ended =
                !is_first && plant.objective == Objective::Reach && plant.meets_goal(point);
            if has_ended || readings.is_empty() {
                continue;
            }
            let place = if is_first { "starting at" } else { "later at" };
            arcs[node] = targets(board, (point, &readings), answers, tally)
                .map_err(|fault| format!("{place} ticks {point:?}: {fault}"))?;
            for &next in &arcs[node] {
                work.extend((!std::mem::replace(&mut is_seen[next], true)).then_some(next));
            }
        }
        Ok(Self {
            board,
            graph: Graph(arcs),
        })
    }

    pub fn nodes(&self) -> std::ops::Range<usize> {
        0..self.graph.0.len()
    }

    /// The nodes at which a run begins.
    pub fn starts(&self) -> impl Iterator<Item = usize> {
        let firsts = self.nodes().filter(|&node| self.is_first(node));
        firsts.filter(|&node| !self.graph.0[node].is_empty())
    }

    pub fn point(&self, node: usize) -> &Point {
        &self.board.points[node % self.board.points.len()]
    }

    pub fn is_first(&self, node: usize) -> bool {
        node >= self.board.points.len()
    }
}

/// The points that may follow one, under any answer to any of its readings.
fn targets(
    board: &Board,
    (point, readings): (&[i64], &[Vec<u32>]),
    answers: Answers,
    tally: &mut Tally,
) -> Finding<Vec<usize>> {
    ensure!(!board.plant.is_avoided(point), "it is in `avoid`");
    let mut applied = Vec::new();
    for reading in readings {
        applied.extend(answers(reading)?);
    }
    applied.sort_unstable();
    applied.dedup();
    tally.add_if(applied.len() > 1, "points with several actions");
    let mut targets = Vec::new();
    for action in applied.into_iter().map(|action| &board.actions[action]) {
        let steps = board.steps(point, action);
        if let Some(hazard) = steps.hazard {
            return Err(format!("the action {action:?} {hazard}"));
        }
        assert!(!steps.targets.is_empty(), "some step ends on a tick");
        targets.extend(steps.targets);
    }
    targets.sort_unstable();
    targets.dedup();
    Ok(targets)
}
