//! What a law should steer for, and how far from it each cell is in the open game.
//!
//! A law aims well inside the set that it must hold. The margin is what absorbs the noise.

use super::problem::Problem;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::game::{self, Task, safe_set};
use crate::model::Objective;
use crate::proof::Reach;

/// How far inside the goal to aim.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Margin {
    Widest,
    Half,
    None,
}

impl Margin {
    /// In the order in which they are tried.
    pub const ALL: [Self; 3] = [Self::Widest, Self::Half, Self::None];
}

/// The open game's solution for one target.
pub struct Aim {
    pub region: BitSet,
    /// For each action, the cells in which it is as good as any.
    pub best: Vec<BitSet>,
    /// What is left to go from each cell of the region.
    pub rank: Vec<u32>,
    /// The same for a cell as a successor; `u32::MAX` outside the region.
    pub levels: Vec<u32>,
    pub needs_slabs: bool,
}

/// The cells that lie at least `depth` cells inside a set, along each axis that noise dilates.
fn interior(problem: &Problem, cells: &BitSet, depth: usize) -> BitSet {
    let (grid, mut outside) = (&problem.sensor.cells, cells.complement());
    let dilated = problem
        .sensor
        .to_cells
        .iter()
        .enumerate()
        .filter(|(_, reach)| !reach.is_identity());
    for (axis, reach) in dilated {
        let (size, stride) = (grid.sizes()[axis], grid.strides()[axis]);
        let near = Reach {
            times: 1,
            over: 1,
            below: depth as i64,
            above: depth as i64,
            ..*reach
        };
        outside = near.image(&outside, size, stride);
        let rim = if reach.wrap {
            0
        } else {
            depth.min(size) * stride
        };
        for start in (0..grid.count()).step_by(size * stride).filter(|_| rim > 0) {
            outside.insert_range(start, start + rim - 1);
            outside.insert_range(start + size * stride - rim, start + size * stride - 1);
        }
    }
    outside.complement()
}

/// The last of `0..limit` that `holds`, which is true up to some point. Zero is not tried.
fn deepest(limit: usize, holds: impl Fn(usize) -> bool) -> usize {
    let (mut good, mut bad) = (0, 1);
    while bad < limit && holds(bad) {
        (good, bad) = (bad, 2 * bad);
    }
    bad = bad.min(limit);
    while good + 1 < bad {
        let middle = (good + bad) / 2;
        *(if holds(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}

/// The cells to aim at.
pub fn target(problem: &Problem, margin: Margin) -> BitSet {
    let (cells, objective) = (problem.task.goal.bound(), problem.task.objective);
    let held = |set: &BitSet| safe_set(problem.game, set, &BitSet::empty(cells)).0;
    let is_held = matches!(objective, Objective::Stay | Objective::Safe);
    let whole = match objective {
        Objective::Safe => held(&BitSet::full(cells)),
        _ => problem.task.goal.clone(),
    };
    match (margin, is_held) {
        (Margin::None, _) => return whole,
        (Margin::Widest, false) if *problem.true_goal != whole => return problem.true_goal.clone(),
        _ => {}
    }
    let limit = problem
        .sensor
        .cells
        .sizes()
        .iter()
        .copied()
        .max()
        .unwrap_or(1);
    let depth = deepest(limit, |depth| {
        let inner = interior(problem, &whole, depth);
        !(if is_held { held(&inner) } else { inner }).is_empty()
    });
    // A goal that need only be visited is missed if it is cut to a point.
    let is_halved = (margin == Margin::Half) == is_held;
    interior(problem, &whole, if is_halved { depth / 2 } else { depth })
}

impl Aim {
    pub fn new(problem: &Problem, target: &BitSet) -> Result<Self, Diagnostic> {
        let task = problem.task;
        let objective = match task.objective {
            Objective::Safe => Objective::Stay,
            other => other,
        };
        let mut this = Self::solve(
            problem,
            Task {
                objective,
                goal: target,
                ..task
            },
        )?;
        if task.objective == Objective::Safe
            || (!task.initial.is_subset(&this.region) && target != task.goal)
        {
            this.extend(Self::solve(problem, task)?);
        }
        Ok(this)
    }

    fn solve(problem: &Problem, task: Task) -> Result<Self, Diagnostic> {
        let (strategy, slabs) = game::solve(problem.game, task, problem.advances)?;
        Ok(Self {
            levels: strategy.levels(task.objective, task.goal),
            region: strategy.region,
            best: strategy.allowed,
            rank: strategy.rank,
            needs_slabs: !slabs.is_empty(),
        })
    }

    /// Lets the cells that cannot get to the target make for the whole goal.
    fn extend(&mut self, wider: Self) {
        let beyond = self.rank.iter().max().map_or(0, |rank| rank + 1);
        let later = |rank: u32| rank.saturating_add(beyond).min(u32::MAX - 1);
        let extra = wider.region.without(&self.region);
        extra
            .iter()
            .for_each(|cell| self.rank[cell] = later(wider.rank[cell]));
        for (level, &other) in self.levels.iter_mut().zip(&wider.levels) {
            if *level == u32::MAX && other != u32::MAX {
                *level = later(other);
            }
        }
        for (best, other) in self.best.iter_mut().zip(&wider.best) {
            best.add(&other.and(&extra));
        }
        self.region.add(&extra);
        self.needs_slabs |= wider.needs_slabs;
    }
}
