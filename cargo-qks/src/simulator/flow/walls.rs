//! Modes that pin the state, as `!q -> i = 0` does for an ideal diode.
//!
//! Beyond such a wall the laws have no solution, and on it they leave the reaction open. The plant
//! can stay in that mode only if the equation stays true, so its derivative settles both.

use qks_core::internals::Var;

use crate::simulator::layout::Layout;
use crate::simulator::solver::{Atom, Formula, Operator, Problem, Relation, Term};

/// The share of the ranges within which a wall is near.
const NEAR: f64 = 1e-3;

pub struct Walls {
    /// The slot of each state that has a derivative, and that of the derivative.
    rates: Vec<(usize, usize)>,
}

impl Walls {
    /// `None` if no equation of the laws is over the states alone.
    pub fn new(laws: &Problem, layout: &Layout) -> Option<Self> {
        let rate = |&slot: &usize| match layout.vars.get(slot)? {
            &Var::Der(state) => Some((layout.slot(Var::State(state)), slot)),
            _ => None,
        };
        let walls = Self {
            rates: laws.unknowns.iter().filter_map(rate).collect(),
        };
        let is_wall = |atom: &Atom| walls.is_wall(laws, atom);
        laws.formula
            .atoms()
            .into_iter()
            .any(is_wall)
            .then_some(walls)
    }

    fn is_wall(&self, laws: &Problem, atom: &Atom) -> bool {
        atom.relation == Relation::Equal
            && atom
                .term
                .uses(&|slot| self.rates.iter().any(|rate| rate.0 == slot))
            && !atom.term.uses(&|slot| laws.unknowns.contains(&slot))
    }

    /// The derivative at `values` of an equation of `laws`, if it is a wall.
    pub fn derivative(&self, laws: &Problem, atom: &Atom, values: &[f64]) -> Option<Atom> {
        self.is_wall(laws, atom).then(|| {
            let mut parts = Vec::new();
            atom.term.slopes(1.0, values, &mut |slot, slope| {
                let rate = self.rates.iter().find(|rate| rate.0 == slot);
                parts.extend(
                    rate.map(|rate| Operator::Mul.of(Term::Number(slope), Term::Slot(rate.1))),
                );
            });
            Atom::new(Term::Sum(parts), Relation::Equal, Term::Number(0.0))
        })
    }

    fn is_near(&self, laws: &Problem, atom: &Atom, values: &[f64]) -> bool {
        let mut span = 0.0;
        atom.term.slopes(1.0, values, &mut |slot, slope| {
            if self.rates.iter().any(|rate| rate.0 == slot) {
                let [lo, hi] = laws.slots[slot].likely;
                span += slope.abs() * (hi - lo);
            }
        });
        atom.term.value(values).abs() <= NEAR * span
    }

    /// The laws with the derivative of each wall that is near in its place.
    pub fn kept(&self, laws: &Problem, values: &[f64]) -> Problem {
        let other = |atom: &Atom| {
            let derivative = self.derivative(laws, atom, values)?;
            (self.is_near(laws, atom, values)).then_some(Formula::Atom(derivative))
        };
        Problem {
            formula: laws.formula.replacing(&other),
            slots: laws.slots.clone(),
            unknowns: laws.unknowns.clone(),
        }
    }
}
