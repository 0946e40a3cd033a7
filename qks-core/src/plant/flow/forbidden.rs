//! `avoid`, decided on boxes in cells.

use std::collections::BTreeMap;

use super::normal::Normalizer;
use crate::enclosure::{Interval, Notes, Operand, Predicate};
use crate::model::{Cond, Expr, Model, Var};
use crate::periodic::arcs;

pub struct Forbidden {
    predicate: Predicate,
    /// The states that it names.
    pub states: Vec<usize>,
    /// Those that wrap, each with its number of cells.
    angles: Vec<(usize, f64)>,
}

impl Forbidden {
    pub fn new(model: &Model) -> Self {
        let never = Cond::Any(Vec::new());
        let cond = model.spec.avoid.as_ref().map_or(&never, |set| &set.cond);
        let (axes, vars): (Vec<_>, _) = ((0..model.states.len()).collect(), cond.vars());
        let held = vars.iter().filter_map(|&var| match var {
            Var::Param(param) => Some((var, model.params[param].bounds.clone())),
            _ => None,
        });
        let held: BTreeMap<_, _> = held.collect();
        let is_named = |state: &usize| vars.contains(&Var::State(*state));
        let states: Vec<_> = axes.iter().copied().filter(is_named).collect();
        let angle = |&state: &usize| {
            let real = model.states[state].real().filter(|real| real.wrap)?;
            Some((state, f64::from(real.cells)))
        };
        let mut normalizer = Normalizer::new(model, &axes, &held);
        let in_cells = cond.map(&mut |left, comparison, right, _| {
            let form = &normalizer.form(left) - &normalizer.form(right);
            Cond::Compare(form.expr(), comparison, Expr::number(0.into()))
        });
        // A symbol is an uncertain value, such as the place of a pending action within its cell.
        let symbols = normalizer.symbols();
        let operand = |var| match var {
            Var::Coordinate(state) if state < axes.len() => Operand::Axis(state),
            Var::Coordinate(symbol) => Operand::Fixed(symbols[symbol - axes.len()]),
            _ => unreachable!("a normal form names only its own variables"),
        };
        Self {
            predicate: Predicate::new((&in_cells, true), &operand),
            angles: states.iter().filter_map(angle).collect(),
            states,
        }
    }

    /// `Some` if all of the box is forbidden, or none. It has a side for each state, within range
    /// unless that wraps.
    pub fn decide(&self, sides: &mut [Interval], notes: &mut Notes) -> Option<bool> {
        self.each_turn(&self.angles, sides, notes)
    }

    fn each_turn(
        &self,
        angles: &[(usize, f64)],
        sides: &mut [Interval],
        notes: &mut Notes,
    ) -> Option<bool> {
        let Some((&(state, length), later)) = angles.split_first() else {
            return self.predicate.decide(sides, notes);
        };
        let side = sides[state];
        let mut on = |part: Interval| {
            sides[state] = part;
            self.each_turn(later, sides, notes)
        };
        let answer = match arcs(side, length) {
            // A condition reads the upper end of the range as the lower one.
            Some(arcs) => (arcs.filter(|(_, part)| part.lo < length))
                .map(|(_, part)| on(part))
                .reduce(|a, b| a.filter(|_| a == b))
                .flatten(),
            None => on(Interval::new(0.0, length)),
        };
        sides[state] = side;
        if answer.is_none() {
            notes.doubtful.push(state);
        }
        answer
    }
}
