//! How the states can move from a sample of cells.

use super::disturbance;
use crate::bitset::BitSet;
use crate::game::Game;
use crate::grid::{ActionId, CellId};
use crate::model::{Model, Var};

/// How many pairs of a cell and an action are looked at, but at least [`LEAST_CELLS`] cells.
const PAIRS: u64 = 8192;
const LEAST_CELLS: u64 = 64;

/// What one action does to one state's code.
#[derive(Clone, Copy, Default)]
struct Change {
    may_keep: bool,
    /// The least and the greatest change.
    ends: [i64; 2],
}

/// For each sampled cell, for each admissible action, for each state.
pub struct Motion<'a> {
    plant: &'a Model,
    cells: Vec<Vec<Vec<Change>>>,
}

impl<'a> Motion<'a> {
    pub fn new(game: Game<'a>, cells: &BitSet) -> Self {
        let abstraction = game.abstraction();
        let most = (PAIRS / abstraction.actions() as u64).max(LEAST_CELLS);
        let changes = |cell: usize| {
            let actions = (0..abstraction.actions())
                .filter(|&action| abstraction.admissible[action].contains(cell));
            actions
                .map(|action| {
                    (0..game.model.states.len())
                        .map(|axis| change(game, cell, action, axis))
                        .collect()
                })
                .collect()
        };
        let sample = cells.iter().step_by((cells.count() / most) as usize + 1);
        Self {
            plant: game.model,
            cells: sample.map(changes).collect(),
        }
    }

    /// In how many cells every action's change to a state passes `test`, given them all.
    fn count(&self, axis: usize, test: impl Fn(&[Change]) -> bool) -> usize {
        let passes = |actions: &&Vec<Vec<Change>>| {
            !actions.is_empty()
                && test(
                    &actions
                        .iter()
                        .map(|changes| changes[axis])
                        .collect::<Vec<_>>(),
                )
        };
        self.cells.iter().filter(passes).count()
    }

    /// The real state whose code is most often free to stay whatever the action, if that is so in
    /// more than `share` of the cells.
    pub fn slow_axis(&self, share: f64) -> Option<usize> {
        let reals =
            (0..self.plant.states.len()).filter(|&axis| self.plant.states[axis].real().is_some());
        // A state that never moves is a constant, not a slow one.
        let moving = reals.filter(|&axis| {
            self.count(axis, |all| all.iter().any(|change| change.ends != [0, 0])) > 0
        });
        let (count, axis) = moving
            .map(|axis| {
                (
                    self.count(axis, |all| all.iter().all(|change| change.may_keep)),
                    axis,
                )
            })
            .max()?;
        (count as f64 > share * self.cells.len() as f64).then_some(axis)
    }

    /// A state that most cells cannot steer, and the uncertain value that moves it.
    pub fn outweighed(&self, model: &Model) -> Option<(usize, Var)> {
        let sets = model.spec.goal.iter().chain(&model.spec.avoid);
        let named: Vec<Var> = sets.flat_map(|set| set.cond.vars()).collect();
        (0..self.plant.states.len()).find_map(|axis| {
            let count = match self.plant.states[axis].real() {
                // A change of one code may come from the cell's width alone.
                Some(_) => self.count(axis, |all| {
                    all.iter()
                        .all(|change| change.ends[0] < -1 && change.ends[1] > 1)
                }),
                None if named.contains(&Var::State(axis)) => self.count(axis, |all| {
                    all.iter()
                        .all(|change| change.ends[0] < change.ends[1] && change.ends == all[0].ends)
                }),
                None => 0,
            };
            (2 * count > self.cells.len())
                .then(|| Some((axis, disturbance::widest(model, axis)?)))?
        })
    }
}

fn change(game: Game, cell: usize, action: usize, axis: usize) -> Change {
    let (abstraction, mut change) = (game.abstraction(), Change::default());
    let (grid, is_wrapping) = (&abstraction.grid, game.model.states[axis].wraps());
    let (size, own) = (grid.sizes()[axis] as i64, i64::from(grid.code(cell, axis)));
    let (base, runs, _) = abstraction.transitions.runs(CellId(cell), ActionId(action));
    // The ends of a run stand for it, and so does its cell nearest to this one along a grid line.
    let probes = runs.iter().flat_map(|run| {
        let cells = run.cells(base);
        let nearest =
            (cells.start as i64 + own - i64::from(grid.code(cells.start, axis))).max(0) as usize;
        [
            cells.start,
            nearest.clamp(cells.start, cells.end - 1),
            cells.end - 1,
        ]
    });
    change.ends = [i64::MAX, i64::MIN];
    for next in probes.chain(abstraction.loops[action].contains(cell).then_some(cell)) {
        let by = i64::from(grid.code(next, axis)) - own;
        let by = if is_wrapping {
            (by + size / 2).rem_euclid(size) - size / 2
        } else {
            by
        };
        change.may_keep |= by == 0;
        change.ends = [by.min(change.ends[0]), by.max(change.ends[1])];
    }
    change
}
