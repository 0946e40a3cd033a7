//! Laws that have to be solved at each instant, and what is held meanwhile.
//!
//! A real is held only if no case determines it. A mode is kept for as long as the laws and the
//! limits allow it, or until it is wished otherwise.

use std::collections::BTreeSet;

use qks_core::internals::{Cond, Model, Var};

use super::laws::{self, Clauses};
use super::roles::Roles;
use super::walls::Walls;
use crate::simulator::chance::Chance;
use crate::simulator::layout::Layout;
use crate::simulator::solver::{
    Atom, Failure, Formula, LENIENT, Problem, ROUNDING, Relation, Slot, Term,
};

pub struct Implicit {
    /// The laws with the limits and the ranges.
    pub problem: Problem,
    /// The laws alone.
    unranged: Problem,
    /// What is solved where `problem` has no solution, with fewer limits each time.
    fallbacks: Vec<Problem>,
    /// How many problems, `problem` among them, come before the laws alone.
    limited: usize,
    pub roles: Roles,
    /// The slots that no period changes, though they may decide a guard.
    fixed: Vec<usize>,
    /// The slots of the modes, of the disjunctions that more than one case may satisfy, and of the
    /// auxiliaries that a case may leave open.
    pub open: Vec<usize>,
    pub walls: Option<Walls>,
}

/// What stays as it is for one period.
pub struct Held {
    /// NaN for all that moves.
    pub known: Vec<f64>,
    /// Held slots that no equation named at the sample, so that another mode may yet determine them.
    idle: Vec<usize>,
    /// The modes and cases at the sample.
    pub choices: Vec<(usize, i64)>,
    pub wishes: Chance,
}

/// How well some values solve the laws.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Firm,
    /// The laws have no solution here. These values are those of an edge that is near.
    Borrowed,
}

impl Implicit {
    pub fn new(model: &Model, clauses: &Clauses, layout: &Layout) -> Self {
        let Clauses { laws, limits } = clauses;
        let problem = layout.problem(&[&limits[..], laws].concat(), laws::is_unknown);
        let is_next = |slot: usize| matches!(layout.vars.get(slot), Some(Var::Next(_)));
        let with_limits = |is_kept: &dyn Fn(&Cond) -> bool| {
            let mut fewer = problem.clone();
            if let Formula::All(parts) = &mut fewer.formula {
                let mut limits = limits.iter();
                parts.retain(|_| limits.next().is_none_or(is_kept));
            }
            for slot in fewer.slots.iter_mut().filter(|slot| !slot.integer) {
                slot.bounds = Slot::UNBOUNDED.bounds;
            }
            fewer
        };
        let (unranged, roles) = (
            with_limits(&|_| false),
            Roles::new(model, clauses, &problem, layout),
        );

        // The state cannot spoil these, so they still bound what the laws leave open.
        let is_steady = |limit: &Cond| {
            limit.vars().into_iter().all(|var| match var {
                Var::State(state) => !laws::has_rate(model, state),
                _ => !matches!(var, Var::Der(_)) && !roles.always.contains(&layout.slot(var)),
            })
        };
        let has_steady = limits.iter().any(is_steady);
        let mut fallbacks = Vec::from_iter(has_steady.then(|| with_limits(&is_steady)));
        // A limit that fails frees only the rates to which it is linked.
        let groups = clauses.groups();
        let without = |group: &BTreeSet<Var>| {
            let mut fewer = with_limits(&|limit| limit.vars().is_disjoint(group));
            for (slot, var) in layout.vars.iter().enumerate() {
                if !group.contains(var) {
                    fewer.slots[slot] = problem.slots[slot];
                }
            }
            fewer
        };
        fallbacks.splice(..0, groups.iter().filter(|_| groups.len() > 1).map(without));
        fallbacks.push(unranged.clone());
        let limited = fallbacks.len();
        // A next value keeps the case that it had at the sample, unless the run outlives that.
        if uses(&unranged, &is_next) {
            fallbacks.extend([&problem, &unranged].map(|primed| Problem {
                formula: primed.formula.ignoring(&is_next),
                ..primed.clone()
            }));
        }

        let mut open = problem.unknowns.clone();
        open.retain(|&slot| {
            let is_aux = matches!(layout.vars.get(slot), Some(Var::Aux(_)));
            problem.slots[slot].integer || (is_aux && roles.sometimes.contains(&slot))
        });
        open_disjunctions(&problem.formula, &problem.unknowns, &mut open);
        let is_fixed = |var: &Var| match *var {
            Var::State(state) => !laws::has_rate(model, state),
            Var::Param(param) => model.params[param].held,
            _ => matches!(var, Var::Input(_)),
        };
        let fixed = layout.vars.iter().filter(|var| is_fixed(var));
        Self {
            fixed: fixed.map(|&var| layout.slot(var)).collect(),
            walls: Walls::new(&unranged, layout),
            problem,
            unranged,
            fallbacks,
            limited,
            roles,
            open,
        }
    }

    /// The terms that are zero where a determined auxiliary meets an end of its range.
    pub fn faces(&self) -> Vec<Term> {
        let slots = self.problem.slots.iter().enumerate();
        let ranged = slots.filter(|&(at, slot)| slot.is_bounded() && self.roles.is_determined(at));
        let face = |at, end| Term::Slot(at).minus(Term::Number(end));
        ranged
            .flat_map(|(at, slot)| slot.bounds.map(|end| face(at, end)))
            .collect()
    }

    /// Whether the laws name a slot.
    pub fn names(&self, slot: usize) -> bool {
        uses(&self.unranged, &|own| own == slot)
    }

    /// `sample` has the value of each variable at the start of the period.
    pub fn hold(&self, sample: &[f64]) -> Result<Held, Failure> {
        let Problem {
            slots, unknowns, ..
        } = &self.problem;
        let mut known = sample.to_vec();
        known.resize(slots.len(), f64::NAN);
        let mut wishes = Chance::wishing(vec![0.5; slots.len()], &[]);
        let completed = self.problem.solve(&known, &mut wishes);
        let mut known = completed.map_err(|_| Failure::NotFound)?;

        let (mut equations, mut choices) = (Vec::new(), Vec::new());
        in_force(&self.problem.formula, &known, &mut equations, &mut choices);
        let derivative =
            |atom: &&Atom| self.walls.as_ref()?.derivative(&self.problem, atom, &known);
        let derivatives: Vec<Atom> = equations.iter().filter_map(derivative).collect();
        equations.extend(&derivatives);
        let system = self.roles.eliminated(&equations, &known);
        let (mut idle, mut fixed) = (Vec::new(), vec![f64::NAN; sample.len()]);
        self.fixed
            .iter()
            .for_each(|&slot| fixed[slot] = sample[slot]);
        for &slot in unknowns {
            if slots[slot].integer {
                choices.push((slot, known[slot] as i64));
            }
            if slots[slot].integer
                || !system.is_free(slot)
                || self.roles.is_determined_under(slot, &fixed)
            {
                known[slot] = f64::NAN;
            } else if !equations
                .iter()
                .any(|own| own.term.uses(&|used| used == slot))
            {
                idle.push(slot);
            }
        }
        Ok(Held {
            known,
            idle,
            choices,
            wishes,
        })
    }

    /// The same as `solve`, but where only a limit would end these modes, they go on. So its level
    /// changes sign there, and does not jump back with the mode.
    pub fn solve_in(&self, modes: &Chance, held: &mut Held) -> Option<Vec<f64>> {
        let present = std::mem::replace(&mut held.wishes, modes.clone());
        let found = self.solve(held, false).ok().map(|found| found.0);
        if std::mem::replace(&mut held.wishes, present).keeps_to(modes) {
            return found;
        }
        let mut wishes = modes.clone();
        let beyond = self.unranged.solve_firmly(&held.known, &mut wishes);
        beyond.filter(|_| wishes.keeps_to(modes)).or(found)
    }

    /// All values, for the states in `held.known`.
    pub fn solve(&self, held: &mut Held, is_affine: bool) -> Result<(Vec<f64>, Fit), Failure> {
        let Held { known, wishes, .. } = held;
        wishes.rewind();
        // Limits and ranges tell apart the solutions of an equation that has several.
        let has_one_solution = is_affine && self.open.is_empty();
        let problems = || {
            let all = std::iter::once(&self.problem).chain(&self.fallbacks);
            all.skip(if has_one_solution { self.limited } else { 0 })
        };
        let mut firmly = |laws: &Problem, known: &[f64]| laws.solve_firmly(known, wishes);
        if let Some(values) = problems().find_map(|laws| firmly(laws, known)) {
            return Ok((values, Fit::Firm));
        }
        let mut released = known.clone();
        held.idle.iter().for_each(|&slot| released[slot] = f64::NAN);
        if !held.idle.is_empty()
            && let Some(values) = problems().find_map(|laws| firmly(laws, &released))
        {
            return Ok((values, Fit::Firm));
        }
        let kept = |laws| Some(self.walls.as_ref()?.kept(laws, &released));
        let kept = [&self.problem, &self.unranged].into_iter().filter_map(kept);
        let mut failure = Failure::NotFound;
        for laws in kept.chain(problems().cloned()) {
            match (laws.solve(known, wishes)).or_else(|_| laws.solve(&released, wishes)) {
                Ok(values) => return Ok((values, Fit::Borrowed)),
                Err(own) => failure = own,
            }
        }
        Err(failure)
    }
}

fn uses(problem: &Problem, is_wanted: &dyn Fn(usize) -> bool) -> bool {
    let atoms = problem.formula.atoms();
    atoms.iter().any(|atom| atom.term.uses(is_wanted))
}

/// Adds the slots of the disjunctions in which several cases name an unknown.
fn open_disjunctions(formula: &Formula, unknowns: &[usize], slots: &mut Vec<usize>) {
    let (Formula::All(parts) | Formula::Any(_, parts)) = formula else {
        return;
    };
    let is_open = |atom: &&Atom| atom.term.uses(&|slot| unknowns.contains(&slot));
    let open = parts.iter().filter(|part| part.atoms().iter().any(is_open));
    if let Formula::Any(slot, _) = formula {
        slots.extend((open.count() > 1).then_some(slot));
    }
    for part in parts {
        open_disjunctions(part, unknowns, slots);
    }
}

/// Follows the first case of each disjunction that holds, and notes which that was.
fn in_force<'a>(
    formula: &'a Formula,
    values: &[f64],
    equations: &mut Vec<&'a Atom>,
    choices: &mut Vec<(usize, i64)>,
) {
    match formula {
        Formula::Atom(atom) => equations.extend((atom.relation == Relation::Equal).then_some(atom)),
        Formula::All(parts) => {
            for part in parts {
                in_force(part, values, equations, choices);
            }
        }
        Formula::Any(slot, cases) => {
            let first = |tolerance| {
                let holds = |case: &Formula| case.truth(values, tolerance) == Some(true);
                cases.iter().position(holds)
            };
            if let Some(case) = first(ROUNDING).or_else(|| first(LENIENT)) {
                choices.push((*slot, case as i64));
                in_force(&cases[case], values, equations, choices);
            }
        }
    }
}
