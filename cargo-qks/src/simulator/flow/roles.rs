//! Which reals the equations determine, and which they leave to be held.
//!
//! Where an equation could be solved for one of several, it determines a derivative first, then an
//! unbounded variable, then one that stands alone on a side.

use qks_core::internals::{Cond, Model, Var};

use super::laws::{Clauses, equations};
use crate::simulator::layout::Layout;
use crate::simulator::solver::{Atom, Formula, Problem, ROUNDING, Row, System, between};

pub struct Roles {
    /// For each slot, how readily an equation is solved for it. Zero unless it is an unknown real.
    ranks: Vec<u8>,
    /// The slots that are determined in every case.
    pub always: Vec<usize>,
    /// The others that some case determines. Where one does not, they vary within their bounds.
    pub sometimes: Vec<usize>,
    /// For each group of guarded equations, when it may be in force, and what it then determines.
    cases: Vec<(Formula, Vec<usize>)>,
}

impl Roles {
    /// `problem` is that of all the clauses.
    pub fn new(model: &Model, clauses: &Clauses, problem: &Problem, layout: &Layout) -> Self {
        let limits = layout.problem(&clauses.limits, |_| false).formula;
        let mut roles = Self {
            ranks: ranks(problem, &limits, layout),
            always: Vec::new(),
            sometimes: Vec::new(),
            cases: Vec::new(),
        };
        // No slope vanishes at such a point by accident.
        let slots = problem.slots.iter().enumerate();
        let point: Vec<f64> = slots
            .map(|(at, slot)| between(slot.likely, 0.6 + 0.3 * (at as f64 + 0.1).sqrt().fract()))
            .collect();
        // A case has these equations and more, and more equations determine no fewer slots.
        let laws = Cond::All(clauses.laws.clone());
        let groups = equations(model, &laws);
        let determined = |group: &[&Cond]| {
            let conds: Vec<Cond> = groups[0].iter().chain(group).copied().cloned().collect();
            let formula = layout.problem(&conds, |_| false).formula;
            let system = roles.eliminated(&formula.atoms(), &point);
            Vec::from_iter((0..layout.vars.len()).filter(|&slot| !system.is_free(slot)))
        };
        let always = determined(&[]);
        let guarded = groups[1..].iter().filter(|group| !group.is_empty());
        let case = |group: &Vec<&Cond>| {
            let conds = way_to(group[0], &laws, true).unwrap_or_default();
            (layout.problem(&conds, |_| false).formula, determined(group))
        };
        let cases: Vec<_> = guarded.map(case).collect();
        let mut sometimes: Vec<usize> = cases.iter().flat_map(|case| case.1.clone()).collect();
        sometimes.retain(|slot| !always.contains(slot));
        sometimes.sort_unstable();
        sometimes.dedup();
        (roles.always, roles.sometimes, roles.cases) = (always, sometimes, cases);
        roles
    }

    pub fn is_unknown_real(&self, slot: usize) -> bool {
        self.ranks.get(slot).is_some_and(|&rank| rank > 0)
    }

    pub fn is_determined(&self, slot: usize) -> bool {
        self.always.contains(&slot) || self.sometimes.contains(&slot)
    }

    /// The same in a period in which some values are `fixed`, as the action's are.
    pub fn is_determined_under(&self, slot: usize, fixed: &[f64]) -> bool {
        let mut cases = self.cases.iter().filter(|case| case.1.contains(&slot));
        self.always.contains(&slot)
            || cases.any(|case| case.0.truth(fixed, ROUNDING) != Some(false))
    }

    /// The ranks, raised for what stands alone on a side of these equations. Among equals, what
    /// varies anyway is left open, so that the other follows it.
    fn ranks_in(&self, equations: &[&Atom]) -> Vec<u8> {
        let (class, mut ranks) = (|slot: usize| self.ranks[slot], self.ranks.clone());
        for atom in equations {
            for &slot in &atom.subjects {
                // In `a = b`, standing alone says less than in `a = b + c`.
                let outranks = |other| self.is_unknown_real(other) && class(other) > class(slot);
                if self.is_unknown_real(slot) && !atom.term.uses(&outranks) {
                    ranks[slot] = ranks[slot].max(class(slot) + 3 - atom.subjects.len() as u8);
                }
            }
        }
        let lowered =
            |(slot, rank): (usize, u8)| 2 * rank - u8::from(self.sometimes.contains(&slot));
        ranks.into_iter().enumerate().map(lowered).collect()
    }

    /// The equations' tangents, solved by rank. Which slots stay free does not depend on their order.
    pub fn eliminated(&self, equations: &[&Atom], values: &[f64]) -> System {
        // Beside the solution, where a slope does not vanish by accident.
        let mut point = values.to_vec();
        for slot in (0..point.len()).filter(|&slot| self.is_unknown_real(slot)) {
            point[slot] += (slot as f64 + 0.1).sqrt() * 1e-3;
        }
        let ranks = self.ranks_in(equations);
        let mut system = System::new(vec![f64::NAN; point.len()], ROUNDING);
        for atom in equations {
            let mut row = Row::default();
            atom.term.slopes(1.0, &point, &mut |slot, slope| {
                if self.is_unknown_real(slot) {
                    row.add(slot, if slope.is_finite() { slope } else { 1.0 });
                }
            });
            system.equate(row, |slot| ranks[slot]);
        }
        system
    }
}

/// What holds where `cond` relies on this part of it: each alternative on the way, and no other.
fn way_to(part: &Cond, cond: &Cond, holds: bool) -> Option<Vec<Cond>> {
    let (parts, is_choice): (Vec<(&Cond, bool)>, _) = match cond {
        Cond::Compare(..) => return std::ptr::eq(part, cond).then(Vec::new),
        Cond::Not(inner) => return way_to(part, inner, !holds),
        Cond::Implies(guard, body) => (vec![(guard, !holds), (body, holds)], holds),
        Cond::All(parts) | Cond::Any(parts) => (
            parts.iter().map(|own| (own, holds)).collect(),
            matches!(cond, Cond::Any(_)) == holds,
        ),
    };
    let mut ways = parts
        .iter()
        .map(|own| way_to(part, own.0, own.1))
        .enumerate();
    let (taken, mut way) = ways.find_map(|(at, way)| Some((at, way?)))?;
    let choices = parts.iter().enumerate().filter(|_| is_choice);
    way.extend(choices.map(|(at, own)| own.0.signed(own.1 == (at == taken))));
    Some(way)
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
    (0..problem.slots.len()).map(class).collect()
}
