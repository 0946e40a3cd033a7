//! The next values of Booleans and integers.

use super::terms::Pool;
use super::variables::centre;
use super::{Cases, Family, Generator, either_way};
use crate::plant::{Axis, Expr, Law, Operator, number};

impl Generator {
    pub(super) fn discrete_cases(&mut self, state: &Axis) -> Cases {
        if let Some(turned) = self.turned.clone() {
            let test = turned.is(self.inequality(), self.eighths(&[-6, -4, 0, 4, 6]));
            let law = |value: Expr| Law::Equal(value + state.lo.clone());
            return match self.chance(50) {
                true => vec![(None, law(test.into()))],
                false => either_way(test, law(number(1, 1)), law(number(0, 1))),
            };
        }
        // The guard of an earlier rule, so that the two can be written as one constraint.
        let guards = self.plant.rules.iter().map(|rule| rule.cases[0].0.clone());
        let shared = guards
            .flatten()
            .last()
            .filter(|_| self.family.is_integrated());
        let is_guarded = self.family != Family::Plain && self.chance(60);
        let guard = match self.family {
            _ if shared.is_some() => shared,
            _ if self.family.has_rates() => self.flag(),
            _ => Some(self.guard(Pool::Firm)),
        };
        let law = self.discrete_law(state);
        match guard.filter(|_| is_guarded) {
            Some(guard) => either_way(guard, law, self.discrete_law(state)),
            None => vec![(None, law)],
        }
    }

    fn discrete_law(&mut self, state: &Axis) -> Law {
        let (now, one) = (state.var(), || number(1, 1));
        let (lo, hi) = (Expr::from(state.lo.clone()), Expr::from(state.hi()));
        let other = self.pick(&self.firm.discrete.clone());
        match self.rng.u8(0..10) {
            0 => Law::Equal(lo + hi - now),
            1 => Law::Equal((now - one()).join(Operator::Max, lo)),
            2 => Law::Equal((now + one()).join(Operator::Min, hi)),
            3 => Law::Equal(now + other),
            4 => Law::Between(lo - number(1, 2), "<=", "<", now + one()),
            5 => Law::Between(now - one(), self.pick(&["<", "<="]), "<=", hi),
            6 => Law::Equal(centre(state).into()),
            7 => Law::Equal(lo + other.abs()),
            8 => Law::Either(now.clone() + number(self.pick(&[-1, 1]), 1), now),
            _ => Law::Equal(now),
        }
    }
}
