//! A depth-first search through the cases of a formula.
//!
//! Whatever follows without a choice is drawn first, so a wrong case is dropped before the next
//! one is opened, and independent cases cost their sum and not their product.

use super::project::INSET;
use super::system::Mark;
use super::{Ends, Formula, Problem, Relation, Row, System, between};
use crate::simulator::chance::{Chance, Uncertainty};

/// Cases that one attempt may open.
const BUDGET: u32 = 20_000;
/// Dead ends after which it pays to test the inequalities together before each choice.
const PATIENCE: u32 = 8;
/// How far from a whole number rounding may take an integer.
const NEARLY_WHOLE: f64 = 1e-9;

pub struct Search<'a> {
    pub problem: &'a Problem,
    pub system: System,
    pub chance: &'a mut Chance,
    /// How many attempts have failed before this one.
    pub attempt: u32,
    /// Whether a failure proves that there is no solution.
    pub is_exhaustive: bool,
    /// The bounded reals that were chosen, and not determined.
    pub free: Vec<usize>,
    opened: u32,
    dead_ends: u32,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, system: System, chance: &'a mut Chance, attempt: u32) -> Self {
        Self {
            problem,
            system,
            chance,
            attempt,
            is_exhaustive: true,
            free: Vec::new(),
            opened: 0,
            dead_ends: 0,
        }
    }

    /// The unknowns that have no value yet.
    pub fn open(&self) -> impl Iterator<Item = usize> {
        let unknowns = self.problem.unknowns.iter().copied();
        unknowns.filter(|&slot| !self.system.is_known(slot))
    }

    /// Gives every unknown a value such that all of `agenda` holds, or else changes nothing.
    pub fn explore(&mut self, agenda: Vec<&'a Formula>) -> bool {
        self.explore_with(agenda, &[])
    }

    /// The same, with some slots fixed.
    pub fn explore_with(&mut self, mut agenda: Vec<&'a Formula>, fixed: &[(usize, f64)]) -> bool {
        if self.is_spent() {
            return false;
        }
        self.opened += 1;
        let mark = self.system.mark();
        let is_found = (fixed.iter()).all(|&(slot, value)| self.equate(Row::offset(slot, value)))
            && self.propagate(&mut agenda)
            && self.choose(&agenda);
        if !is_found {
            self.system.undo(mark);
            self.dead_ends += 1;
        }
        is_found
    }

    pub fn is_spent(&mut self) -> bool {
        self.is_exhaustive &= self.opened < BUDGET;
        self.opened >= BUDGET
    }

    fn equate(&mut self, row: Row) -> bool {
        let (mark, slots) = (self.system.mark(), &self.problem.slots);
        self.system.equate(row, |slot| slots[slot].rank()) && self.admit(mark)
    }

    /// Whether the values found since `mark` are within their bounds, and whole where they must be.
    fn admit(&mut self, mark: Mark) -> bool {
        (0..self.system.learnt_since(mark).len()).all(|at| {
            let slot = self.system.learnt_since(mark)[at];
            let (about, value) = (&self.problem.slots[slot], self.system.values[slot]);
            if about.integer {
                self.system.values[slot] = value.round() + 0.0;
            }
            let [lo, hi] = about.bounds;
            let margin = self.system.tolerance * lo.abs().max(hi.abs());
            let is_whole = (value - value.round()).abs() <= NEARLY_WHOLE * value.abs().max(1.0);
            (is_whole || !about.integer) && lo - margin <= value && value <= hi + margin
        })
    }

    /// Solves the linear equations and opens each disjunction that has one case left, until nothing
    /// more follows. False at a contradiction.
    fn propagate(&mut self, agenda: &mut Vec<&'a Formula>) -> bool {
        loop {
            let (mark, mut kept, mut next) = (self.system.mark(), 0, 0);
            while let Some(&formula) = agenda.get(next) {
                next += 1;
                match self.simplify(formula, agenda) {
                    Some(true) => {}
                    Some(false) => return false,
                    None => {
                        agenda[kept] = formula;
                        kept += 1;
                    }
                }
            }
            agenda.truncate(kept);
            if agenda.is_empty() || self.system.learnt_since(mark).is_empty() {
                return true;
            }
        }
    }

    /// True if `formula` is dealt with, perhaps by adding to the agenda, and `None` if it must wait.
    fn simplify(&mut self, formula: &'a Formula, agenda: &mut Vec<&'a Formula>) -> Option<bool> {
        let (values, tolerance) = (&self.system.values, self.system.tolerance);
        match formula {
            Formula::Atom(atom) if atom.relation == Relation::Equal => {
                let row = atom.linear(values)?;
                Some(self.equate(row))
            }
            Formula::Atom(_) => formula.truth(values, tolerance),
            Formula::All(parts) => {
                agenda.extend(parts);
                Some(true)
            }
            Formula::Any(_, cases) => {
                let mut left = None;
                for case in cases {
                    match case.truth(values, tolerance) {
                        Some(true) => return Some(true),
                        Some(false) => {}
                        None if left.is_some() => return None,
                        None => left = Some(case),
                    }
                }
                agenda.extend(left);
                Some(left.is_some())
            }
        }
    }

    /// Makes the next choice: of a mode, then of a case, then of any other value.
    fn choose(&mut self, agenda: &[&'a Formula]) -> bool {
        if self.open().next().is_none() {
            // What still waits is undefined here.
            let holds = |formula: &&Formula| formula.holds(&self.system.values);
            return agenda.iter().all(holds);
        }
        if self.dead_ends > PATIENCE && self.range(agenda, Row::default()).is_none() {
            return false;
        }
        let slots = &self.problem.slots;
        let integers = || self.open().filter(|&slot| slots[slot].integer);
        let mode = integers().find(|&slot| slots[slot].is_bounded());
        let disjunction = (agenda.iter().enumerate()).find_map(|(at, formula)| match formula {
            Formula::Any(slot, cases) if mode.is_none() => Some((at, *slot, cases)),
            _ => None,
        });
        let integer = mode.or_else(|| integers().next());
        if let Some((at, slot, cases)) = disjunction {
            let wish = self.chance.case(slot, cases.len());
            self.try_each(slot, [0, cases.len() as i64 - 1], wish, |search, case| {
                let mut agenda = agenda.to_vec();
                agenda[at] = &cases[case as usize];
                search.explore(agenda)
            })
        } else if let Some(slot) = integer {
            self.choose_integer(agenda, slot)
        } else {
            self.choose_reals(agenda)
        }
    }

    fn try_each(
        &mut self,
        slot: usize,
        [lo, hi]: [i64; 2],
        wish: i64,
        mut attempt: impl FnMut(&mut Self, i64) -> bool,
    ) -> bool {
        let first = self.chance.first_try(slot, wish).clamp(lo, hi);
        for value in (first..=hi).chain((lo..first).rev()) {
            if attempt(self, value) {
                self.chance.note(slot, first, value);
                return true;
            } else if self.is_spent() {
                break;
            }
        }
        false
    }

    fn choose_integer(&mut self, agenda: &[&'a Formula], slot: usize) -> bool {
        let bounds = self.problem.slots[slot].bounds;
        let ends = match bounds[1] - bounds[0] <= 1.0 {
            true => Some(bounds),
            false => self.finite_range(agenda, slot),
        };
        // A whole number may lie nearer to a strict bound than the range does.
        let whole = |[lo, hi]: Ends| {
            let margin = (2.0 * INSET * (1.0 + lo.abs() + hi.abs())).min(0.5);
            [(lo - margin).ceil(), (hi + margin).floor()]
        };
        let Some([lo, hi]) = ends.map(whole).filter(|[lo, hi]| lo <= hi) else {
            return false;
        };
        let wish = (between([lo - 0.5, hi + 0.5], self.chance.share(slot)) - 0.5).ceil();
        let wish = wish.clamp(lo, hi) as i64;
        self.try_each(slot, [lo as i64, hi as i64], wish, |search, value| {
            search.explore_with(agenda.to_vec(), &[(slot, value as f64)])
        })
    }

    /// Picks a value for a real that nothing determines.
    pub fn choose_real(&mut self, agenda: &[&'a Formula], slot: usize) -> bool {
        let Some([lo, hi]) = self.finite_range(agenda, slot) else {
            return false;
        };
        let about = self.problem.slots[slot];
        let is_nominal = self.chance.uncertainty == Uncertainty::Nominal && about.is_bounded();
        for retry in 0..2 + 2 * self.attempt.min(3) {
            let value = match (self.attempt, retry) {
                (0, 0) if is_nominal => between(about.bounds, 0.5).clamp(lo, hi),
                (0, 0) => between([lo, hi], self.chance.share(slot)),
                (1, 0) => between([lo, hi], 0.5),
                _ => between([lo, hi], self.chance.fresh()),
            };
            if self.explore_with(agenda.to_vec(), &[(slot, value)]) {
                self.free.extend(about.is_bounded().then_some(slot));
                return true;
            }
        }
        self.is_exhaustive = false;
        false
    }

    /// The values that are left to `slot`, cut short where they have no end.
    fn finite_range(&mut self, agenda: &[&Formula], slot: usize) -> Option<Ends> {
        let [lo, hi] = self.range(agenda, Row::offset(slot, 0.0))?;
        let [least, most] = self.problem.slots[slot].likely;
        self.is_exhaustive &= lo.is_finite() && hi.is_finite();
        Some([
            if lo.is_finite() {
                lo
            } else {
                least.min(hi - (most - least))
            },
            if hi.is_finite() {
                hi
            } else {
                most.max(lo + (most - least))
            },
        ])
    }
}
