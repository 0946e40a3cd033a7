//! Sorts the uncovered cells by cause.

use super::{Cause, typical};
use crate::abstraction::{Hazard, Oracle, hazards};
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::game::{Arena, Attractor, safe_set};
use crate::model::{Model, Objective};
use crate::sets::CellSets;

/// How many cells are looked at to tell whether steps are too small.
const SAMPLE: u64 = 4096;

/// What is known about a failed synthesis.
pub struct Evidence<'a> {
    pub model: &'a Model,
    pub oracle: &'a dyn Oracle,
    pub arena: &'a Arena<'a>,
    pub sets: &'a CellSets,
    /// The cells with a path in the optimistic game.
    pub hopeful: &'a BitSet,
}

impl Evidence<'_> {
    /// Gives each uncovered cell the most direct cause that fits it, the commonest cause first.
    pub fn causes(&self, uncovered: &BitSet) -> Result<Vec<(Cause, BitSet)>, Diagnostic> {
        let (objective, goal) = (self.model.spec.objective, &self.sets.goal);
        let everywhere = BitSet::full(self.arena.abstraction.grid.count());
        let mut sorted = Sorted {
            left: uncovered.clone(),
            causes: Vec::new(),
        };
        sorted.take(Cause::Avoided, &self.sets.avoid);
        let refused = self.refused()?;
        refused
            .iter()
            .for_each(|(hazard, cells)| sorted.take(Cause::Refused(*hazard), cells));
        if objective != Objective::Safe && goal.is_empty() {
            sorted.take(Cause::NoGoalCell, &everywhere);
        }
        if objective != Objective::Safe {
            sorted.take(Cause::NoPath, &self.hopeful.complement());
        }
        if matches!(objective, Objective::Recur | Objective::Stay) && !sorted.left.is_empty() {
            let mut once = Attractor::new(self.arena, goal, &everywhere)?;
            once.run();
            sorted.take(Cause::NotHeld, &once.strategy.region);
        }
        if !sorted.left.is_empty() {
            let exempt = if objective == Objective::Reach {
                goal.clone()
            } else {
                everywhere.complement()
            };
            let doomed = safe_set(self.arena, &everywhere, &exempt).0.complement();
            let lost = sorted.left.and(&doomed);
            // On a coarse grid, a state that hardly moves seems to be free to drift out of range.
            let end = self.doom(&lost, &doomed, &refused);
            let slow = self.slow_axis(&lost, 0.5).filter(|&axis| {
                lost.without(self.hopeful).is_empty()
                    && matches!(end, Some(Hazard::Escape(own, _)) if own == axis)
            });
            sorted.take(slow.map_or(Cause::Doomed(end), Cause::StepTooSmall), &lost);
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

    /// For each hazard, the cells without an admissible action in which some action runs it.
    /// Those in which every action runs it come first.
    fn refused(&self) -> Result<Vec<(Hazard, BitSet)>, Diagnostic> {
        let mut stuck = self.sets.avoid.complement();
        self.arena
            .abstraction
            .admissible
            .iter()
            .for_each(|cells| stuck.subtract(cells));
        let (mut every, mut some) = (Vec::new(), Vec::new());
        for hazard in hazards(self.model) {
            let (mut all, mut none) = (stuck.clone(), stuck.clone());
            for action in 0..self.oracle.actions() {
                let cells = self.oracle.hazard(action, hazard, &stuck)?;
                all.keep(&cells);
                none.subtract(&cells);
            }
            every.push((hazard, all));
            some.push((hazard, stuck.without(&none)));
        }
        every.append(&mut some);
        Ok(every)
    }

    /// The hazard of the nearest refused cell that a typical one of `cells` may be driven to.
    /// `None` if an avoided cell is nearer.
    fn doom(
        &self,
        cells: &BitSet,
        doomed: &BitSet,
        refused: &[(Hazard, BitSet)],
    ) -> Option<Hazard> {
        let game = self.arena.abstraction;
        let (mut unseen, mut front) = (doomed.clone(), vec![typical(&game.grid, cells)?]);
        while !front.is_empty() && !front.iter().any(|&cell| self.sets.avoid.contains(cell)) {
            if let Some((hazard, _)) = refused
                .iter()
                .find(|(_, cells)| front.iter().any(|&cell| cells.contains(cell)))
            {
                return Some(*hazard);
            }
            for cell in std::mem::take(&mut front) {
                for next in self
                    .actions(cell)
                    .flat_map(|action| game.successors(cell, action))
                {
                    if unseen.contains(next) {
                        unseen.remove(next);
                        front.push(next);
                    }
                }
            }
        }
        None
    }

    fn actions(&self, cell: usize) -> impl Iterator<Item = usize> {
        let game = self.arena.abstraction;
        (0..game.actions()).filter(move |&action| game.admissible[action].contains(cell))
    }

    /// The real state whose code is most often free to stay whatever the action, if that is so in
    /// more than `share` of these cells.
    fn slow_axis(&self, cells: &BitSet, share: f64) -> Option<usize> {
        let game = self.arena.abstraction;
        let sample: Vec<usize> = cells
            .iter()
            .step_by((cells.count() / SAMPLE) as usize + 1)
            .collect();
        let may_stay = |cell: usize, axis: usize| {
            let same = |next| game.grid.code(next, axis) == game.grid.code(cell, axis);
            self.actions(cell)
                .all(|action| game.successors(cell, action).any(same))
        };
        let reals =
            (0..self.model.states.len()).filter(|&axis| self.model.states[axis].real().is_some());
        let (count, axis) = reals
            .map(|axis| {
                (
                    sample.iter().filter(|&&cell| may_stay(cell, axis)).count(),
                    axis,
                )
            })
            .max()?;
        (count as f64 > share * sample.len() as f64).then_some(axis)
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
