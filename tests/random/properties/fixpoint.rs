//! The solver agrees with the textbook fixpoints over stored arcs.

use qks_core::internals::{Abstraction, ActionId, Advance, BitSet, CellId, Grid, Objective};

use crate::ensure;
use crate::trial::{Finding, Trial};

type Cells = Vec<bool>;

/// For each cell, its admissible actions with their successors.
pub struct Arcs(Vec<Vec<(usize, Vec<usize>)>>);

/// For each cell that is won, its round and its actions. Those of a slab are not recorded.
type Wins = Vec<Option<(u32, Vec<usize>)>>;

pub fn members(set: &BitSet, count: usize) -> Cells {
    (0..count).map(|cell| set.contains(cell)).collect()
}

fn region(wins: &Wins) -> Cells {
    wins.iter().map(Option::is_some).collect()
}

/// Removes cells until `keep` keeps them all.
pub fn greatest(mut set: Cells, keep: impl Fn(usize, &Cells) -> bool) -> Cells {
    loop {
        let mut is_stable = true;
        for cell in 0..set.len() {
            if set[cell] && !keep(cell, &set) {
                (set[cell], is_stable) = (false, false);
            }
        }
        if is_stable {
            return set;
        }
    }
}

impl Arcs {
    pub fn new(game: &Abstraction) -> Self {
        let moves = |cell| {
            (0..game.actions())
                .filter(|&action| game.admissible[action].contains(cell))
                .map(|action| {
                    (
                        action,
                        game.successors(CellId(cell), ActionId(action)).collect(),
                    )
                })
                .collect()
        };
        Self((0..game.grid.count()).map(moves).collect())
    }

    pub fn successors(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.0[cell].iter().flat_map(|(_, next)| next).copied()
    }

    /// The actions whose successors are all accepted.
    fn forcing(&self, cell: usize, accepted: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut actions = Vec::new();
        for (action, successors) in &self.0[cell] {
            if successors.iter().all(|&next| accepted(next)) {
                actions.push(*action);
            }
        }
        actions
    }

    fn safe(&self, within: Cells) -> Wins {
        let actions = |cell, set: &Cells| self.forcing(cell, |next| set[next]);
        let set = greatest(within, |cell, set| !actions(cell, set).is_empty());
        (0..set.len())
            .map(|cell| set[cell].then(|| (0, actions(cell, &set))))
            .collect()
    }
}

struct Solver<'a> {
    arcs: &'a Arcs,
    grid: &'a Grid,
    advances: &'a [Advance],
}

impl Solver<'_> {
    fn attractor(&self, target: &Cells, mut wins: Wins) -> Wins {
        for round in 1.. {
            let won = region(&wins);
            let good: Cells = won.iter().zip(target).map(|(a, b)| a | b).collect();
            for cell in (0..won.len()).filter(|&cell| !won[cell]) {
                let actions = self.arcs.forcing(cell, |next| good[next]);
                wins[cell] = (!actions.is_empty()).then_some((round, actions));
            }
            if region(&wins) == won {
                let sets = self.advances.iter().map(|way| self.slabs(way, &won, &good));
                let Some(set) = sets.into_iter().find(|set| set.contains(&true)) else {
                    break;
                };
                for cell in (0..won.len()).filter(|&cell| set[cell]) {
                    wins[cell] = Some((round, Vec::new()));
                }
            }
        }
        wins
    }

    fn slabs(&self, advance: &Advance, won: &Cells, good: &Cells) -> Cells {
        let slab = |cell| self.grid.code(cell, advance.axis);
        greatest(won.iter().map(|won| !won).collect(), |cell, set| {
            let accepted = |next: usize| good[next] || (set[next] && slab(next) == slab(cell));
            let actions = self.arcs.forcing(cell, accepted);
            actions
                .iter()
                .any(|&action| advance.cells[action].contains(cell))
        })
    }

    fn solve(&self, objective: Objective, mut goal: Cells) -> Wins {
        let nothing = vec![None; goal.len()];
        match objective {
            Objective::Safe => self.arcs.safe(vec![true; goal.len()]),
            Objective::Reach => self.attractor(&goal, nothing),
            Objective::Stay => {
                let core = self.arcs.safe(goal);
                self.attractor(&region(&core), core)
            }
            Objective::Recur => loop {
                let wins = self.attractor(&goal, nothing.clone());
                let kept: Cells = region(&wins)
                    .iter()
                    .zip(&goal)
                    .map(|(a, b)| a & b)
                    .collect();
                if kept == goal {
                    return wins;
                }
                goal = kept;
            },
        }
    }
}

pub fn check(trial: &Trial) -> Finding {
    let (game, strategy, grid) = (&trial.game, &trial.untimed, trial.grid());
    let arcs = &Arcs::new(game);
    let solve = |advances: &[Advance]| {
        let goal = members(&trial.sets.goal, grid.count());
        Solver {
            arcs,
            grid,
            advances,
        }
        .solve(trial.plant.spec.objective, goal)
    };
    ensure!(
        strategy.region == trial.strategy.region,
        "counting samples changes the region"
    );
    let plain = solve(&[]);
    let mut expected = region(&plain);
    if trial.sets.initial.iter().any(|cell| !expected[cell]) {
        expected = region(&solve(&trial.advances));
    }
    for cell in 0..grid.count() {
        let (is_won, codes) = (strategy.region.contains(cell), || grid.codes(cell));
        ensure!(
            is_won == expected[cell],
            "the region has {:?}: {is_won}",
            codes()
        );
        if trial.slabs.rounds.is_empty() {
            let allowed = (0..game.actions()).filter(|&a| strategy.allowed[a].contains(cell));
            let found = is_won.then(|| (strategy.rank[cell], allowed.collect()));
            let wanted = &plain[cell];
            ensure!(
                found == *wanted,
                "{:?} has {found:?}, not {wanted:?}",
                codes()
            );
        }
    }
    Ok(())
}
