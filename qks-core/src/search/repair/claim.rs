//! A stalled cell's claim on its readings, against the won cells that share them.

use super::Repair;
use crate::game::Outlook;
use crate::proof::Reading;

/// What a new action must do in a cell that is already won.
#[derive(Clone, Copy)]
enum Demand {
    /// Lead to lower ranks, so that the cell stays won.
    Progress,
    /// Lead to won cells, which may close a cycle.
    Won,
    /// Stay in the open game's region.
    Safe,
}

/// How much a claim may override.
#[derive(Clone, Copy)]
pub struct Force {
    demand: Demand,
    heeds_pins: bool,
}

impl Force {
    /// It breaks nothing.
    pub const NONE: Self = Self::new(Demand::Progress, true);
    /// From the mildest on.
    pub const LADDER: [Self; 5] = [
        Self::new(Demand::Won, true),
        Self::new(Demand::Safe, true),
        Self::new(Demand::Progress, false),
        Self::new(Demand::Won, false),
        Self::new(Demand::Safe, false),
    ];

    const fn new(demand: Demand, heeds_pins: bool) -> Self {
        Self { demand, heeds_pins }
    }
}

impl Repair<'_> {
    /// Gives the readings of a cell one of `actions` where they have another, if they can all take
    /// it, and lists those.
    pub(super) fn claim(
        &mut self,
        cell: usize,
        actions: &[usize],
        force: Force,
    ) -> Option<Vec<Reading>> {
        let returns = &self.problem.game.abstraction().returns;
        let stays = |action: usize| returns[action].contains(cell) && !self.target.contains(cell);
        let readings: Vec<Reading> = self.problem.sensor.readings_at(cell).collect();
        let mut uses = vec![0_usize; returns.len()];
        readings
            .iter()
            .for_each(|&reading| uses[self.law[reading] as usize] += 1);
        let mut order = actions.to_vec();
        order.sort_by_key(|&action| {
            (
                usize::MAX - uses[action],
                !self.aim.best[action].contains(cell),
            )
        });
        for action in order {
            // Two actions that can each return might hold the plant by turns.
            let is_fine = |has: usize| has == action || (!stays(has) && actions.contains(&has));
            let mut wrong = readings.clone();
            wrong.retain(|&reading| !is_fine(self.law[reading] as usize));
            if wrong
                .iter()
                .all(|&reading| self.may_take(reading, action, force))
            {
                wrong
                    .iter()
                    .for_each(|&reading| self.law[reading] = action as u16);
                self.claimed.insert(cell);
                return Some(wrong);
            }
        }
        None
    }

    fn may_take(&self, reading: Reading, action: usize, force: Force) -> bool {
        let agrees = |&cell: &usize| {
            !self.claimed.contains(cell) || self.tolerates(cell, action, force.demand)
        };
        !(force.heeds_pins && self.pinned.contains(reading))
            && self.problem.sensor.cells_at(reading).iter().all(agrees)
    }

    fn tolerates(&self, cell: usize, action: usize, demand: Demand) -> bool {
        let (game, strategy) = (self.problem.game.abstraction(), &self.attractor.strategy);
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
        match demand {
            _ if rank == 0 => highest(&self.levels) == 0,
            Demand::Progress if !self.target.contains(cell) => {
                !game.returns[action].contains(cell) && highest(&self.levels) < rank
            }
            Demand::Progress | Demand::Won => highest(&self.levels) < u32::MAX,
            Demand::Safe => highest(&self.aim.levels) < u32::MAX,
        }
    }
}
