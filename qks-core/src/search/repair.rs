//! Goes on from a stalled attractor by changing the law.
//!
//! A cell that has an action into the won cells gives it to its readings, unless a won cell relies
//! on what they have.

use std::collections::BTreeMap;

use super::Search;
use super::aim::Aim;
use super::law::Law;
use crate::bitset::{BitSet, ones};
use crate::error::Diagnostic;
use crate::game::{Attractor, Outlook, run_slabs};
use crate::model::Objective;
use crate::proof::Reading;

/// What a new action must do in a cell that is already won.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Boldness {
    /// Lead to lower ranks, so that the cell stays won.
    Careful,
    /// Lead to won cells. That may close a cycle, which the next verification finds.
    Cyclic,
    /// Stay in the open game's region.
    Safe,
}

impl Boldness {
    /// After the boldest, what that broke has to be mended.
    pub fn bolder(self) -> Self {
        match self {
            Self::Careful => Self::Cyclic,
            Self::Cyclic => Self::Safe,
            Self::Safe => Self::Careful,
        }
    }
}

/// One pass over the whole attractor.
pub struct Repair<'a> {
    search: &'a Search<'a>,
    aim: &'a Aim,
    law: &'a mut Law,
    boldness: Boldness,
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
}

impl<'a> Repair<'a> {
    pub fn new(
        search: &'a Search<'a>,
        aim: &'a Aim,
        law: &'a mut Law,
        boldness: Boldness,
    ) -> Result<Self, Diagnostic> {
        let (task, applied) = (search.task, law.applied(search));
        let goal = match task.objective {
            Objective::Recur => task.goal.and(&aim.region),
            _ => task.goal.clone(),
        };
        let attractor = Attractor::toward(
            search.game.untimed().under(&applied),
            task.objective,
            &goal,
            &aim.region,
        )?;
        let (target, mut levels) = (attractor.good.clone(), vec![u32::MAX; goal.bound()]);
        target.each_run(|first, last| levels[first..=last].fill(0));
        Ok(Self {
            search,
            aim,
            law,
            boldness,
            applied,
            attractor,
            claimed: BitSet::empty(goal.bound()),
            levels,
            levelled: target.clone(),
            target,
            since: 0,
        })
    }

    pub fn run(mut self) -> Result<(), Diagnostic> {
        let (open, sensor) = (self.search.game.untimed(), self.search.sensor);
        let mut is_slab_turn = self.aim.needs_slabs;
        loop {
            let game = open.under(&self.applied);
            self.attractor.run(game);
            if is_slab_turn {
                run_slabs(game, &mut self.attractor, self.search.advances.get(open)?);
            }
            let changed = self.change_law();
            if changed.is_empty() && (is_slab_turn || !self.aim.needs_slabs) {
                return Ok(());
            }
            is_slab_turn = changed.is_empty();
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
                for reading in self.search.sensor.readings_at(cell) {
                    self.applied[self.law[reading] as usize].insert(cell);
                }
            }
        }
    }

    /// Tries to win each cell that has a new way into the good ones. Gives the readings that changed.
    fn change_law(&mut self) -> Vec<Reading> {
        let (game, attractor) = (self.search.game.abstraction(), &self.attractor);
        self.claimed.clone_from(&attractor.strategy.region);
        for cell in attractor.good.without(&self.levelled).iter() {
            self.levels[cell] = attractor.strategy.rank[cell];
        }
        self.levelled.clone_from(&attractor.good);

        let since = std::mem::replace(&mut self.since, attractor.round);
        let mut ways: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for word in attractor
            .open
            .occupied_words()
            .filter(|&word| attractor.woken[word] >= since)
        {
            for action in 0..game.actions() {
                let kept = game.loops[action].words()[word] & !attractor.good.words()[word];
                let cells =
                    attractor.open.words()[word] & game.admissible[action].words()[word] & !kept;
                for bit in
                    ones(
                        game.transitions
                            .confined(word, action, cells, attractor.good.words()),
                    )
                {
                    ways.entry(word * 64 + bit).or_default().push(action);
                }
            }
        }
        ways.into_iter()
            .flat_map(|(cell, actions)| self.win(cell, actions))
            .collect()
    }

    /// Gives the readings of a cell one of `actions` where they have another, if they can all take it.
    fn win(&mut self, cell: usize, mut actions: Vec<usize>) -> Vec<Reading> {
        let returns = &self.search.game.abstraction().returns;
        let stays = |action: usize| returns[action].contains(cell) && !self.target.contains(cell);
        let readings: Vec<Reading> = self.search.sensor.readings_at(cell).collect();
        let uses = |action: usize| {
            readings
                .iter()
                .filter(|&&reading| self.law[reading] as usize == action)
                .count()
        };
        actions.sort_by_cached_key(|&action| {
            (
                usize::MAX - uses(action),
                !self.aim.best[action].contains(cell),
            )
        });
        for &action in &actions {
            // Two actions that can each return might hold the plant by turns.
            let is_fine = |has: usize| has == action || (!stays(has) && actions.contains(&has));
            let wrong: Vec<Reading> = readings
                .iter()
                .copied()
                .filter(|&reading| !is_fine(self.law[reading] as usize))
                .collect();
            if wrong.iter().all(|&reading| self.may_take(reading, action)) {
                wrong
                    .iter()
                    .for_each(|&reading| self.law[reading] = action as u16);
                self.claimed.insert(cell);
                return wrong;
            }
        }
        Vec::new()
    }

    fn may_take(&self, reading: Reading, action: usize) -> bool {
        let cells = self.search.sensor.cells_at(reading);
        cells
            .iter()
            .all(|&cell| !self.claimed.contains(cell) || self.tolerates(cell, action))
    }

    fn tolerates(&self, cell: usize, action: usize) -> bool {
        let (game, strategy) = (self.search.game.abstraction(), &self.attractor.strategy);
        let is_won = strategy.region.contains(cell);
        if is_won && self.applied[action].contains(cell) {
            return true;
        }
        if !game.admissible[action].contains(cell) {
            return false;
        }
        let highest = |levels| Outlook::highest(game, cell, action, levels);
        let rank = if is_won {
            strategy.rank[cell]
        } else {
            u32::MAX
        };
        let has_arrived = self.target.contains(cell);
        match self.boldness {
            _ if rank == 0 => highest(&self.levels) == 0,
            Boldness::Careful if !has_arrived => {
                !game.returns[action].contains(cell) && highest(&self.levels) < rank
            }
            Boldness::Careful | Boldness::Cyclic => highest(&self.levels) < u32::MAX,
            Boldness::Safe => highest(&self.aim.levels) < u32::MAX,
        }
    }
}
