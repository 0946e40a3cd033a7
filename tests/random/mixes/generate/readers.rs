//! The states that step on what `x` does.

use super::spelling::{scaled, shifted};
use super::{Draft, ORDERS};
use crate::mixes::mix::Freedom;
use crate::mixes::syntax::{Condition, Relation, Term, Var};

/// What `y` follows, which decides its range.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Position,
    Change,
    Flag,
}

impl Draft {
    /// Comes first, since they may act on `x` in turn.
    pub(super) fn declare_readers(&mut self) -> Option<Reading> {
        let wraps = self.mix.wraps;
        let reading = self
            .chance(if wraps { 80 } else { 25 })
            .then(|| match self.rng.u8(0..10) {
                0..2 => Reading::Position,
                2..5 if !wraps => Reading::Flag,
                _ => Reading::Change,
            });
        if reading == Some(Reading::Flag) || self.chance(14) {
            self.mix.ranges[2] = Some([0.0, 1.0]);
            self.declare(Var::NextFlag, Freedom::UpTo(1), None);
        }
        self.mix.ranges[1] = reading.map(|reading| match reading {
            Reading::Position => self.range(),
            Reading::Change | Reading::Flag => [-2.0, 2.0],
        });
        if reading == Some(Reading::Change) && self.chance(15) {
            self.loads.push(scaled(0.125, Term::Var(Var::Y)));
        }
        reading
    }

    pub(super) fn readers(&mut self, reading: Option<Reading>) {
        if self.has(Var::NextFlag) {
            self.flag();
        }
        if let Some(reading) = reading {
            self.note("a second state");
            self.declare(Var::NextY, Freedom::Determined, None);
            self.second_state(reading);
        }
    }

    /// `x'` as a guard or another unknown reads it.
    pub(super) fn landed(&self) -> Term {
        if self.mix.wraps {
            Term::Wrapped(self.range())
        } else {
            Term::Var(Var::NextX)
        }
    }

    /// A guard for a step.
    fn event(&mut self) -> Condition {
        let (relation, mark) = (self.pick(&ORDERS), self.pick(&self.marks.clone()));
        match self.rng.u8(0..10) {
            0..4 => self.landed().is(relation, mark),
            4 => self.input_is_high(),
            5 | 6 if let Some(guard) = self.mode_is_high() => guard,
            7 if self.flows() => Term::Var(Var::RateX).is(relation, 0.0),
            _ => self.threshold(),
        }
    }

    fn flag(&mut self) {
        self.note("a Boolean state");
        let (event, next) = (self.event(), Condition::Is(Var::NextFlag));
        match self.rng.u8(0..10) {
            0 | 1 => {
                let truth = Term::Truth(event.into());
                self.add(
                    Condition::Compare(Term::Var(Var::NextFlag), Relation::Equal, truth),
                    false,
                );
            }
            2..5 => self.branch(event, [next.clone(), !next]),
            5 => self.branch(next, [event.clone(), !event]),
            6 => self.add(Condition::Is(Var::Flag).implies(next), false),
            7 => self.add(event.implies(next), false),
            _ => {
                // It may count past 1.
                let count = Term::Var(Var::Flag) + Term::Var(Var::Input);
                let equation = Condition::Equation(Var::NextFlag, Term::Var(Var::NextFlag), count);
                let guard = self.threshold();
                self.branch(guard, [equation, !next]);
            }
        }
    }

    fn source(&mut self, reading: Reading) -> Term {
        let (x, is_position) = (Term::Var(Var::X), reading == Reading::Position);
        let others = [Var::Drive, Var::RateX, Var::Speed, Var::Disturbance];
        let others: Vec<Var> = others.into_iter().filter(|&var| self.has(var)).collect();
        match self.rng.u8(0..10) {
            _ if reading == Reading::Flag => Term::Amount(1.0) * Term::Var(Var::NextFlag),
            0..3 if is_position && self.alias == Some([1.0, 0.0]) => Term::Var(Var::Alias),
            0..2 if is_position => x,
            0..5 if !is_position && !self.mix.wraps && !others.is_empty() => {
                Term::Var(self.pick(&others))
            }
            choice => {
                let term = if is_position {
                    self.landed()
                } else {
                    self.landed() - x
                };
                if choice < 8 || self.has(Var::Late) {
                    return term;
                }
                self.note("an auxiliary of a next value");
                self.declare(Var::Late, Freedom::Determined, None);
                let equation = self.equation(Var::Late, term);
                self.add(equation, false);
                Term::Var(Var::Late)
            }
        }
    }

    fn second_state(&mut self, reading: Reading) {
        let (y, next) = (Term::Var(Var::Y), Term::Var(Var::NextY));
        let equation = match (reading, self.rng.u8(0..10)) {
            (Reading::Flag, 0..6) => {
                self.note("a next Boolean in an equation");
                let (size, flag) = (
                    Term::Amount(self.pick(&[2.0, 1.0, -0.5])),
                    Term::Var(Var::NextFlag),
                );
                match self.chance(50) {
                    true => Condition::Equation(Var::NextY, next / size, flag),
                    false => self.equation(Var::NextY, size * flag),
                }
            }
            // `x'` has an equation of its own, so this one is left for `y'`.
            (Reading::Change, 0..4) if !self.is_loose => {
                self.note("a second state that reads the change");
                Condition::Equation(Var::NextY, self.landed(), Term::Var(Var::X) + next)
            }
            (_, 6..8) => {
                let guard = match self.has(Var::NextFlag) && self.chance(70) {
                    true => Condition::Is(Var::NextFlag),
                    false => self.event(),
                };
                let otherwise = self.pick(&[y.clone(), shifted(y.clone(), 0.5), scaled(0.5, y)]);
                let terms = [self.source(reading), otherwise];
                let equations = terms.map(|term| self.equation(Var::NextY, term));
                return self.branch(guard, equations);
            }
            (_, 8) => {
                let term = scaled(0.5, y) + scaled(0.5, self.source(reading));
                self.equation(Var::NextY, term)
            }
            _ => {
                let term = self.source(reading);
                self.equation(Var::NextY, term)
            }
        };
        self.add(equation, false);
    }
}
