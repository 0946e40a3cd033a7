//! `avoid`, decided on boxes in cells.

use std::collections::BTreeMap;

use super::normal::Normalizer;
use crate::enclosure::ode::Test;
use crate::enclosure::{Interval, Tape, floor_to};
use crate::model::{Cond, Model, Var};

/// A condition without negations.
enum Clause {
    Test {
        tape: Tape,
        test: Test,
        /// What stands behind each variable of the tape.
        arguments: Vec<Argument>,
    },
    All(Vec<Clause>),
    Any(Vec<Clause>),
}

enum Argument {
    State(usize),
    /// An uncertain value, such as the place of a pending action within its cell.
    Held(Interval),
}

pub struct Forbidden {
    clause: Clause,
    /// The states that it names.
    pub states: Vec<usize>,
    /// Those that wrap, each with its number of cells.
    angles: Vec<(usize, f64)>,
}

/// Buffers, and the states that the undecided comparisons name.
#[derive(Default)]
pub struct Notes {
    pub doubtful: Vec<usize>,
    cell: Vec<Interval>,
    values: Vec<Interval>,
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
        Self {
            clause: Clause::new(cond, true, &mut Normalizer::new(model, &axes, &held)),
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
            return self.clause.decide(sides, notes);
        };
        let side = sides[state];
        let mut on = |part: Interval| {
            sides[state] = Interval::new(part.lo.max(0.0), part.hi.min(length));
            self.each_turn(later, sides, notes)
        };
        let near = side - Interval::point(floor_to(side.lo / length, 1.0) * length);
        let answer = if near.lo < 0.0
            || near.lo > length
            || near.width() >= length
            || side.magnitude() > 1e9
        {
            on(Interval::WHOLE)
        } else if near.hi < length {
            on(near)
        } else {
            let (before, after) = (on(near), on(near - Interval::point(length)));
            before.filter(|_| before == after)
        };
        sides[state] = side;
        if answer.is_none() {
            notes.doubtful.push(state);
        }
        answer
    }
}

impl Clause {
    fn new(cond: &Cond, holds: bool, normalizer: &mut Normalizer) -> Self {
        let group = |is_all: bool, parts| {
            if is_all {
                Self::All(parts)
            } else {
                Self::Any(parts)
            }
        };
        match cond {
            Cond::Compare(left, comparison, right) => {
                let form = &normalizer.form(left) - &normalizer.form(right);
                let mut tape = Tape::default();
                let mut test = form.test(*comparison, &mut tape);
                if !holds {
                    (test.below, test.zero, test.above) = (!test.below, !test.zero, !test.above);
                }
                let (states, symbols) = (normalizer.axes(), normalizer.symbols());
                let argument = |var: &Var| match *var {
                    Var::Coordinate(state) if state < states => Argument::State(state),
                    Var::Coordinate(symbol) => Argument::Held(symbols[symbol - states]),
                    _ => unreachable!("a normal form names only its own variables"),
                };
                Self::Test {
                    arguments: tape.vars.iter().map(argument).collect(),
                    tape,
                    test,
                }
            }
            Cond::Not(inner) => Self::new(inner, !holds, normalizer),
            Cond::All(parts) | Cond::Any(parts) => {
                let parts = parts.iter().map(|part| Self::new(part, holds, normalizer));
                group(matches!(cond, Cond::All(_)) == holds, parts.collect())
            }
            Cond::Implies(guard, body) => {
                let guard = Self::new(guard, !holds, normalizer);
                group(!holds, vec![guard, Self::new(body, holds, normalizer)])
            }
        }
    }

    fn decide(&self, sides: &[Interval], notes: &mut Notes) -> Option<bool> {
        match self {
            Self::Test {
                tape,
                test,
                arguments,
            } => {
                notes.cell.clear();
                for argument in arguments {
                    notes.cell.push(match *argument {
                        Argument::State(state) => sides[state],
                        Argument::Held(values) => values,
                    });
                }
                let value = tape.evaluate(test.step, &notes.cell, &mut notes.values);
                let (below, zero, above) = (value.lo < 0.0, value.holds(0.0), value.hi > 0.0);
                let may = |holds: bool| {
                    (below && test.below == holds)
                        || (zero && test.zero == holds)
                        || (above && test.above == holds)
                };
                if may(true) && may(false) {
                    for argument in arguments {
                        if let Argument::State(state) = argument {
                            notes.doubtful.push(*state);
                        }
                    }
                    return None;
                }
                Some(may(true))
            }
            Self::All(parts) | Self::Any(parts) => {
                let (settles, known) = (matches!(self, Self::Any(_)), notes.doubtful.len());
                let mut answer = Some(!settles);
                for part in parts {
                    match part.decide(sides, notes) {
                        Some(truth) if truth == settles => {
                            notes.doubtful.truncate(known);
                            return Some(settles);
                        }
                        Some(_) => {}
                        None => answer = None,
                    }
                }
                answer
            }
        }
    }
}
