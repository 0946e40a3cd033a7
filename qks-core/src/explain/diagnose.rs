//! Sorts the uncovered cells by cause.

use super::cause::Cause;
use super::motion::Motion;
use crate::abstraction::{Hazard, hazards};
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::game::{Attractor, Game, safe_set};
use crate::grid::ActionId;
use crate::model::{Model, Objective};
use crate::sets::CellSets;

/// What is known about a failed synthesis.
pub struct Evidence<'a> {
    pub model: &'a Model,
    pub game: Game<'a>,
    pub sets: &'a CellSets,
    /// The cells with a path in the optimistic game.
    pub optimistic: &'a BitSet,
    /// The cells that a controller could win if it knew the cell, where it does not.
    pub ideal: Option<&'a BitSet>,
}

impl Evidence<'_> {
    /// Gives each uncovered cell the most direct cause that fits it, the commonest cause first.
    pub fn causes(&self, uncovered: &BitSet) -> Result<Vec<(Cause, BitSet)>, Diagnostic> {
        let (objective, goal) = (self.model.spec.objective, &self.sets.goal);
        let everywhere = BitSet::full(self.game.abstraction().grid.count());
        let mut sorted = Sorted {
            left: uncovered.clone(),
            causes: Vec::new(),
        };
        sorted.take(Cause::Avoided, &self.sets.avoid);
        if let Some(ideal) = self.ideal {
            sorted.take(Cause::Sensors, ideal);
        }
        let mut stuck = everywhere.clone();
        self.game
            .abstraction()
            .admissible
            .iter()
            .for_each(|cells| stuck.subtract(cells));
        let refused = self.refused(&stuck.without(&self.sets.avoid))?;
        refused
            .iter()
            .for_each(|(hazard, cells)| sorted.take(Cause::Refused(*hazard), cells));
        if objective != Objective::Safe && goal.is_empty() {
            sorted.take(Cause::NoGoalCell, &everywhere);
        }
        if objective != Objective::Safe {
            sorted.take(Cause::NoPath, &self.optimistic.complement());
        }
        if let Some((axis, var)) = Motion::new(self.game, &sorted.left).outweighed(self.model) {
            sorted.take(Cause::Outweighed(axis, var), &everywhere);
        }
        if matches!(objective, Objective::Recur | Objective::Stay) && !sorted.left.is_empty() {
            let mut once = Attractor::new(self.game.untimed(), goal, &everywhere)?;
            once.run(self.game.untimed());
            sorted.take(Cause::NotHeld, &once.strategy.region);
        }
        if !sorted.left.is_empty() {
            self.sort_doomed(&mut sorted, &stuck, &refused);
            sorted.take(
                self.slow_axis(&sorted.left, 0.0)
                    .map_or(Cause::Spread, Cause::StepTooSmall),
                &everywhere,
            );
        }
        sorted
            .causes
            .sort_by_key(|(_, cells)| std::cmp::Reverse(cells.count()));
        Ok(sorted.causes)
    }

    /// Sorts the cells from which the plant cannot be kept away from the `stuck` ones.
    fn sort_doomed(&self, sorted: &mut Sorted, stuck: &BitSet, refused: &[(Hazard, BitSet)]) {
        let everywhere = BitSet::full(self.game.abstraction().grid.count());
        let exempt = if self.model.spec.objective == Objective::Reach {
            self.sets.goal.clone()
        } else {
            everywhere.complement()
        };
        let doomed = safe_set(self.game, &everywhere, &exempt).0.complement();
        // On a coarse grid, a state that hardly moves seems unable to stop another from escaping.
        let in_doubt = doomed.and(self.optimistic);
        if let Some(axis) = self.slow_axis(&in_doubt, 0.1) {
            sorted.take(Cause::StepTooSmall(axis), &in_doubt);
        }
        // Make one hazard after another fatal. Each claims the cells that this loses.
        let mut fatal = everywhere.complement();
        let ends = refused.iter().map(|(hazard, cells)| (Some(*hazard), cells));
        for (end, cells) in ends.chain([(None, &self.sets.avoid)]) {
            if !cells.without(&fatal).is_empty() && !sorted.left.and(&doomed).is_empty() {
                fatal.add(cells);
                let mut spared = stuck.without(&fatal);
                spared.add(&exempt);
                sorted.take(
                    Cause::Doomed(end),
                    &safe_set(self.game, &everywhere, &spared).0.complement(),
                );
            }
        }
    }

    /// Under `safe` nothing has to move.
    fn slow_axis(&self, cells: &BitSet, share: f64) -> Option<usize> {
        (self.model.spec.objective != Objective::Safe)
            .then(|| Motion::new(self.game, cells).slow_axis(share))?
    }

    /// For each hazard, the `stuck` cells in which some action runs it.
    /// Those in which every action runs it come first.
    fn refused(&self, stuck: &BitSet) -> Result<Vec<(Hazard, BitSet)>, Diagnostic> {
        let (mut every, mut some) = (Vec::new(), Vec::new());
        for hazard in hazards(self.game.model) {
            let (mut all, mut none) = (stuck.clone(), stuck.clone());
            for action in 0..self.game.oracle.actions() {
                let cells = self.game.oracle.hazard(ActionId(action), hazard, stuck)?;
                all.keep(&cells);
                none.subtract(&cells);
            }
            every.push((hazard, all));
            some.push((hazard, stuck.without(&none)));
        }
        every.append(&mut some);
        Ok(every)
    }
}

struct Sorted {
    left: BitSet,
    causes: Vec<(Cause, BitSet)>,
}

impl Sorted {
    /// Puts those of `cells` that have no cause yet down to this one.
    fn take(&mut self, cause: Cause, cells: &BitSet) {
        let cells = self.left.and(cells);
        self.left.subtract(&cells);
        match self.causes.iter_mut().find(|(known, _)| *known == cause) {
            Some((_, known)) => known.add(&cells),
            None if !cells.is_empty() => self.causes.push((cause, cells)),
            None => {}
        }
    }
}
