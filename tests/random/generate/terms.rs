//! Random terms and guards, of about unit size.

use qks_core::internals::Bounds;

use super::{Family, Generator};
use crate::plant::{Cond, Expr, Operator, Rule, number, power_of_ten};

/// Which signals a term may name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pool {
    /// Those that the modes fix.
    Firm,
    All,
}

impl Generator {
    /// A real signal.
    fn real(&mut self, pool: Pool) -> Expr {
        let mut unknown = self.firm.unknown.clone();
        if pool == Pool::All {
            unknown.extend(self.loose.iter().cloned());
        }
        if !unknown.is_empty() && self.chance(55) {
            self.pick(&unknown)
        } else if self.firm.given.is_empty() {
            self.discrete()
        } else {
            self.pick(&self.firm.given.clone())
        }
    }

    fn discrete(&mut self) -> Expr {
        match self.firm.discrete.is_empty() {
            true => number(1, 1),
            false => self.pick(&self.firm.discrete.clone()),
        }
    }

    pub(super) fn term(&mut self, pool: Pool) -> Expr {
        let (a, b) = (self.real(pool), self.real(pool));
        let level = self.eighths(&[-4, -2, 0, 0, 2, 4]);
        match self.rng.u8(0..14) {
            5 => self.uncertain(),
            10..13 if self.afford(3) => self.curve(a, b),
            10.. => a,
            _ if !self.afford(1) => a,
            0 => (a - level).abs(),
            1 => a.join(Operator::Min, b),
            2 => a.join(Operator::Max, level),
            3 => self.discrete() * a,
            4 => self.discrete() * self.discrete(),
            6..9 => self.uncertain() * a,
            9 if pool == Pool::All && self.afford(2) => {
                self.uncertain() * (self.uncertain() * a + b.abs())
            }
            _ => a,
        }
    }

    fn curve(&mut self, a: Expr, b: Expr) -> Expr {
        // An enclosure needs a range, and the engine derives none from guarded equations.
        for aux in &mut self.plant.internals {
            let is_guarded = |rule: &Rule| rule.slot() == aux.slot && rule.cases.len() > 1;
            if self.plant.rules.iter().any(is_guarded) {
                aux.range
                    .get_or_insert(Bounds::new(-power_of_ten(9), power_of_ten(9)));
            }
        }
        match self.rng.u8(0..8) {
            0 if self.afford(1) => a * b / number(2, 1),
            1 => a.pow(3),
            2 => number(1, 1) / (a.pow(2) + number(1, 1)),
            3 => self.discrete() * a.pow(2),
            4 if self.afford(1) => (a - b).pow(2) / number(4, 1),
            _ => a.pow(2),
        }
    }

    pub(super) fn inequality(&mut self) -> &'static str {
        self.pick(&["<", "<=", ">", ">="])
    }

    /// A level that a state meets on a cell's edge or a quarter of the way through one.
    pub(super) fn threshold(&mut self) -> (Expr, Expr) {
        let state = self.pick(&self.plant.states.clone());
        let offset = self.eighths(&[0, 0, 0, 2, 4]) * &state.step;
        let edge = state.edge(self.rng.u32(0..=state.cells)) + offset;
        let mut level = Expr::from(edge);
        if self.chance(25) {
            level = level + self.uncertain() * state.step.clone();
        }
        (state.var(), level)
    }

    pub(super) fn flag(&mut self) -> Option<Cond> {
        // With `der`, a guard names no mode. A mode is the last to be declared.
        let has_mode = self
            .plant
            .choices
            .iter()
            .any(|aux| aux.name.starts_with('q'));
        let hidden = usize::from(has_mode && self.family == Family::Continuous);
        let flags = &self.firm.flags[..self.firm.flags.len() - hidden];
        self.rng.choice(flags).cloned()
    }

    pub(super) fn guard(&mut self, pool: Pool) -> Cond {
        match (self.rng.u8(0..10), self.flag()) {
            (0..3, Some(flag)) => flag,
            (3, Some(flag)) => Cond::All(vec![flag, self.guard(pool)]),
            (4, Some(flag)) => Cond::Any(vec![!flag, self.guard(pool)]),
            (5 | 6, _) => {
                let (operator, level) = (self.inequality(), self.eighths(&[-4, 0, 0, 2, 4]));
                self.term(pool).is(operator, level)
            }
            (draw, _) => {
                let (state, level) = self.threshold();
                let is_point = draw == 7 && self.chance(30);
                state.is(if is_point { "!=" } else { self.inequality() }, level)
            }
        }
    }
}
