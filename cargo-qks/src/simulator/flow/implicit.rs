//! Laws that have to be solved at each instant, and what is held meanwhile.
//!
//! A real is held only if the equations in force at the sample leave it free. Where they could be
//! solved for one of several, they determine a derivative first, then an unbounded variable, then
//! one that stands alone on a side. A mode is kept for as long as the laws allow it.

use qks_core::internals::Var;

use super::laws::{self, Clauses};
use super::walls::Walls;
use crate::simulator::chance::Chance;
use crate::simulator::layout::Layout;
use crate::simulator::solver::{
    Atom, Formula, LENIENT, Problem, ROUNDING, Relation, Row, Slot, System,
};

pub struct Implicit {
    pub problem: Problem,
    /// The same without the limits and the ranges of the reals, which bind only at the sample.
    unranged: Problem,
    /// For each slot, how readily an equation is solved for it. Zero unless it is an unknown real.
    ranks: Vec<u8>,
    pub walls: Option<Walls>,
}

/// What stays as it is for one period.
pub struct Held {
    /// NaN for all that moves.
    pub known: Vec<f64>,
    /// Held slots that no equation named at the sample, so that another mode may yet determine them.
    idle: Vec<usize>,
    chance: Chance,
}

impl Implicit {
    pub fn new(Clauses { laws, limits }: &Clauses, layout: &Layout) -> Self {
        let problem = layout.problem(&[&limits[..], laws].concat(), laws::is_unknown);
        let mut unranged = problem.clone();
        if let Formula::All(parts) = &mut unranged.formula {
            parts.drain(..limits.len());
        }
        for slot in unranged.slots.iter_mut().filter(|slot| !slot.integer) {
            slot.bounds = Slot::UNBOUNDED.bounds;
        }
        let limits = layout.problem(limits, |_| false).formula;
        let ranks = ranks(&problem, &limits, layout);
        Self {
            walls: Walls::new(&unranged, layout),
            problem,
            unranged,
            ranks,
        }
    }

    pub fn is_unknown_real(&self, slot: usize) -> bool {
        self.ranks.get(slot).is_some_and(|&rank| rank > 0)
    }

    /// `sample` has the value of each variable at the start of the period.
    pub fn hold(&self, sample: &[f64]) -> Option<Held> {
        let Problem {
            slots, unknowns, ..
        } = &self.problem;
        let mut known = sample.to_vec();
        known.resize(slots.len(), f64::NAN);
        let mut chance = Chance::repeating(slots.len(), &[]);
        let mut known = self.problem.solve(&known, &mut chance).ok()?;

        let (mut equations, mut choices) = (Vec::new(), Vec::new());
        in_force(&self.problem.formula, &known, &mut equations, &mut choices);
        let derivative =
            |atom: &&Atom| self.walls.as_ref()?.derivative(&self.problem, atom, &known);
        let derivatives: Vec<Atom> = equations.iter().filter_map(derivative).collect();
        equations.extend(&derivatives);
        let system = self.eliminated(&equations, &known);
        let mut idle = Vec::new();
        for &slot in unknowns {
            if slots[slot].integer {
                choices.push((slot, known[slot] as i64));
            }
            if slots[slot].integer || !system.is_free(slot) {
                known[slot] = f64::NAN;
            } else if !equations
                .iter()
                .any(|own| own.term.uses(&|used| used == slot))
            {
                idle.push(slot);
            }
        }
        let chance = Chance::repeating(slots.len(), &choices);
        Some(Held {
            known,
            idle,
            chance,
        })
    }

    /// The equations' tangents, solved by rank. Which slots stay free does not depend on their order.
    fn eliminated(&self, equations: &[&Atom], values: &[f64]) -> System {
        // Beside the solution, where a slope does not vanish by accident.
        let mut point = values.to_vec();
        for slot in (0..point.len()).filter(|&slot| self.is_unknown_real(slot)) {
            point[slot] += (slot as f64 + 0.1).sqrt() * 1e-3;
        }
        let mut system = System::new(vec![f64::NAN; point.len()], ROUNDING);
        for atom in equations {
            let mut row = Row::default();
            atom.term.slopes(1.0, &point, &mut |slot, slope| {
                if self.is_unknown_real(slot) {
                    row.add(slot, if slope.is_finite() { slope } else { 1.0 });
                }
            });
            system.equate(row, |slot| self.ranks[slot]);
        }
        system
    }

    /// All values, for the states in `held.known`.
    pub fn solve(&self, held: &mut Held, is_affine: bool) -> Option<Vec<f64>> {
        // Limits and ranges tell apart the solutions of an equation that has several.
        let problems = [&self.problem, &self.unranged];
        let mut problems = problems[usize::from(is_affine)..].iter();
        let found = problems.find_map(|own| own.solve(&held.known, &mut held.chance).ok());
        found.or_else(|| {
            let mut released = held.known.clone();
            held.idle.iter().for_each(|&slot| released[slot] = f64::NAN);
            let mut solve =
                |laws: &Problem, known: &[f64]| laws.solve(known, &mut held.chance).ok();
            if !held.idle.is_empty()
                && let Some(values) = solve(&self.unranged, &released)
            {
                return Some(values);
            }
            let kept = self.walls.as_ref()?.kept(&self.unranged, &released);
            solve(&kept, &held.known).or_else(|| solve(&kept, &released))
        })
    }
}

fn ranks(problem: &Problem, limits: &Formula, layout: &Layout) -> Vec<u8> {
    let is_bounded = |slot: usize| {
        let is_refused = |far: f64| {
            let mut values = vec![f64::NAN; layout.vars.len()];
            values[slot] = far;
            limits.truth(&values, ROUNDING) == Some(false)
        };
        problem.slots[slot].is_bounded() || (is_refused(-1e100) && is_refused(1e100))
    };
    let class = |slot: usize| match layout.vars.get(slot) {
        _ if problem.slots[slot].integer || !problem.unknowns.contains(&slot) => 0,
        Some(Var::Aux(_)) if is_bounded(slot) => 3,
        Some(Var::Aux(_)) => 6,
        _ => 9,
    };
    let mut ranks: Vec<u8> = (0..problem.slots.len()).map(class).collect();
    let atoms = problem.formula.atoms().into_iter();
    for atom in atoms.filter(|atom| atom.relation == Relation::Equal) {
        for &slot in &atom.subjects {
            // In `a = b`, standing alone says less than in `a = b + c`.
            let is_outranked = atom.term.uses(&|other| class(other) > class(slot));
            if class(slot) > 0 && !is_outranked {
                ranks[slot] = ranks[slot].max(class(slot) + 3 - atom.subjects.len() as u8);
            }
        }
    }
    ranks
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
