//! Goes on from a stalled attractor by changing the law.
//!
//! A cell that has an action into the won cells gives it to its readings, unless a won cell relies
//! on what they have. When no cell can, those nearest the goal force their way. That may break what
//! was won, which the next pass mends; forced readings are pinned, so that it does not just undo them.

mod claim;

use std::collections::BTreeMap;

use self::claim::Force;
use super::aim::Aim;
use super::law::Law;
use super::problem::Problem;
use crate::bitset::{BitSet, ones};
use crate::error::Diagnostic;
use crate::game::{Attractor, run_slabs};
use crate::grid::ActionId;
use crate::model::Objective;
use crate::proof::{Reading, Readings};

/// How many cells force their way at the first stall. The number doubles with each.
const FIRST_BATCH: usize = 4;

/// One pass over the whole attractor.
pub struct Repair<'a> {
    problem: &'a Problem<'a>,
    aim: &'a Aim,
    law: &'a mut Law,
    /// The readings that were forced, in this pass or an earlier one.
    pinned: &'a mut Readings,
    applied: Vec<BitSet>,
    attractor: Attractor,
    /// The goal cells that count as arrived.
    target: BitSet,
    /// The cells that are won, or will be once the law's changes take effect.
    claimed: BitSet,
    /// For each cell as a successor, its rank; `u32::MAX` unless it is good.
    levels: Vec<u32>,
    /// The cells whose level is known.
    levelled: BitSet,
    /// The round up to which stalled cells have been looked at.
    since: u32,
    /// The cells whose ways into the won ones were refused, nearest to the goal first.
    refused: BTreeMap<(u32, usize), Vec<usize>>,
    /// How many cells have forced their way.
    forced: usize,
}

impl<'a> Repair<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        aim: &'a Aim,
        law: &'a mut Law,
        pinned: &'a mut Readings,
    ) -> Result<Self, Diagnostic> {
        let (task, applied) = (problem.task, law.applied(problem));
        let goal = match task.objective {
            Objective::Recur => task.goal.and(&aim.region),
            _ => task.goal.clone(),
        };
        let closed = problem.game.untimed().under(&applied);
        let attractor = Attractor::toward(closed, task.objective, &goal, &aim.region)?;
        let (target, mut levels) = (attractor.good.clone(), vec![u32::MAX; goal.bound()]);
        target.each_run(|first, last| levels[first..=last].fill(0));
        Ok(Self {
            problem,
            aim,
            law,
            pinned,
            applied,
            attractor,
            claimed: BitSet::empty(goal.bound()),
            levels,
            levelled: target.clone(),
            target,
            since: 0,
            refused: BTreeMap::new(),
            forced: 0,
        })
    }

    /// Says whether the law has changed.
    pub fn run(mut self, may_force: bool) -> Result<bool, Diagnostic> {
        let (open, sensor) = (self.problem.game.untimed(), self.problem.sensor);
        let (mut is_slab_turn, mut has_changed) = (self.aim.needs_slabs, false);
        loop {
            let game = open.under(&self.applied);
            self.attractor.run(game);
            if is_slab_turn {
                run_slabs(game, &mut self.attractor, self.problem.advances.get(open)?);
            }
            let mut changed = self.ask();
            if changed.is_empty() && (is_slab_turn || !self.aim.needs_slabs) {
                changed = if may_force { self.force() } else { changed };
                if changed.is_empty() {
                    return Ok(has_changed);
                }
            }
            (is_slab_turn, has_changed) = (changed.is_empty(), has_changed || !changed.is_empty());
            let mut readings = sensor.no_readings();
            changed
                .into_iter()
                .for_each(|reading| readings.insert(reading));
            let cells = sensor.cells_giving(&readings).and(&self.attractor.open);
            self.apply(&cells);
            self.attractor.reconsider(open.under(&self.applied), &cells);
        }
    }

    /// Brings the actions of these cells up to date.
    fn apply(&mut self, cells: &BitSet) {
        for word in cells.occupied_words() {
            let bits = cells.words()[word];
            self.applied
                .iter_mut()
                .for_each(|applied| applied.words_mut()[word] &= !bits);
            for cell in ones(bits).map(|bit| word * 64 + bit) {
                for reading in self.problem.sensor.readings_at(cell) {
                    self.applied[self.law[reading] as usize].insert(cell);
                }
            }
        }
    }

    /// Tries to win each cell that has a new way into the good ones. Gives the readings that changed.
    fn ask(&mut self) -> Vec<Reading> {
        let attractor = &self.attractor;
        self.claimed.clone_from(&attractor.strategy.region);
        for cell in attractor.good.without(&self.levelled).iter() {
            self.levels[cell] = attractor.strategy.rank[cell];
        }
        self.levelled.clone_from(&attractor.good);
        let mut changed = Vec::new();
        for (cell, actions) in self.new_ways() {
            match self.claim(cell, &actions, Force::NONE) {
                Some(readings) => changed.extend(readings),
                None => _ = self.refused.insert((self.aim.rank[cell], cell), actions),
            }
        }
        changed
    }

    /// The stalled cells whose successors have changed, with their actions into the good cells.
    fn new_ways(&mut self) -> BTreeMap<usize, Vec<usize>> {
        let (game, attractor) = (self.problem.game.abstraction(), &self.attractor);
        let (open, good) = (attractor.open.words(), attractor.good.words());
        let since = std::mem::replace(&mut self.since, attractor.round);
        let mut ways: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for word in attractor
            .open
            .occupied_words()
            .filter(|&word| attractor.woken[word] >= since)
        {
            for action in 0..game.actions() {
                let kept = game.loops[action].words()[word] & !good[word];
                let cells = open[word] & game.admissible[action].words()[word] & !kept;
                for bit in ones(
                    game.transitions
                        .confined(word, ActionId(action), cells, good),
                ) {
                    ways.entry(word * 64 + bit).or_default().push(action);
                }
            }
        }
        ways
    }

    /// Wins a few refused cells with the least force that wins any. Gives the readings that changed.
    fn force(&mut self) -> Vec<Reading> {
        let (mut refused, mut changed) = (std::mem::take(&mut self.refused), Vec::new());
        refused.retain(|&(_, cell), _| self.attractor.open.contains(cell));
        let most = FIRST_BATCH + 2 * self.forced;
        for force in Force::LADDER {
            for (&(_, cell), actions) in &refused {
                let readings = self.claim(cell, actions, force).unwrap_or_default();
                self.forced += usize::from(!readings.is_empty());
                changed.extend(readings);
                if self.forced == most {
                    break;
                }
            }
            if !changed.is_empty() {
                break;
            }
        }
        self.refused = refused;
        changed
            .iter()
            .for_each(|&reading| self.pinned.insert(reading));
        changed
    }
}
