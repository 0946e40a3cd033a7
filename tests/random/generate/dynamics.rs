//! The constraints.

use qks_core::internals::Rat;

use super::terms::Pool;
use super::variables::{centre, in_cells, signal};
use super::{Family, Generator, either_way};
use crate::plant::{Axis, Expr, Law, Operator, number, ratio};

impl Generator {
    pub(super) fn dynamics(&mut self) {
        let (internals, demands) = match self.family {
            Family::Demanding => (self.rng.u8(0..=2), self.rng.u8(1..=2)),
            Family::Wild | Family::Continuous => {
                (u8::from(self.chance(25)), u8::from(self.chance(20)))
            }
            _ => (0, 0),
        };
        (0..internals).for_each(|_| self.internal());
        let states = self.plant.states.clone();
        if self.family.has_rates() && states.iter().any(Axis::is_real) {
            self.plant.period = Some(self.scale());
        }
        let mut reals = 0;
        for state in &states {
            if state.is_real() {
                self.real_rule(state, reals);
                reals += 1;
            } else {
                let cases = self.discrete_cases(state);
                self.add_rule(self.next(state), cases);
            }
        }
        (0..demands).for_each(|_| self.demand());
    }

    fn next(&self, state: &Axis) -> Expr {
        let slot = self.plant.states.len() + state.slot;
        Expr::Var(slot, format!("{}'", state.name))
    }

    /// The splits that one uncertain gain costs. With `der` it makes all the others uncertain.
    fn uncertain_gain(&self) -> usize {
        match self.family {
            _ if self.family.has_rates() => 2 * self.plant.states.len(),
            _ => 1,
        }
    }

    /// A term that `der` accepts.
    pub(super) fn affine(&mut self) -> Expr {
        let signals = [self.firm.given.clone(), self.firm.unknown.clone()].concat();
        let value = self.rng.choice(signals).unwrap_or(number(1, 1));
        match self.rng.u8(0..5) {
            0 => self.uncertain(),
            1 if self.firm.unknown.is_empty() && self.afford(self.uncertain_gain()) => {
                self.uncertain() * value
            }
            _ => value,
        }
    }

    /// What an input pushes with, from about -1 to 1.
    fn push(&mut self) -> Expr {
        let input = self.pick(&self.plant.inputs.clone());
        let middle = (&input.lo + input.hi()) / Rat::from(2);
        (input.var() - middle.clone()) / (input.hi() - middle)
    }

    /// How many cells a real state moves in one step. `order` counts the real states before it.
    fn change(&mut self, state: &Axis, order: usize, pool: Pool) -> Expr {
        let is_slow = self.family == Family::Creeping && order == 0;
        let (pull, gain, shake): (&[i64], &[i64], &[i64]) = match self.family {
            _ if is_slow => (&[0], &[2, 3, 4], &[0, 0, 1]),
            Family::Creeping => (&[-8, -6, -4], &[0], &[8, 10, 12]),
            Family::Continuous if state.wrap => (&[0], &[2, 8, 12, 40], &[0, 0, 2, 8]),
            _ if self.family.is_tiny() && order == 0 => {
                (&[-6, -4, -2, 0, 0, 2], &[4, 8, 12, 20], &[0, 0, 1, 4])
            }
            _ if state.wrap => (&[0, 0, 0, -4, 8], &[2, 8, 12, 40], &[0, 0, 2, 8]),
            _ if order > 0 => (&[-12, -8, -4, -4, -2, 0], &[0, 0, 2, 8], &[0, 0, 2, 4]),
            _ => (&[-4, -2, 0, 0, 0, 1], &[2, 4, 8, 12, 16], &[0, 0, 0, 1, 4]),
        };
        let mut pull = Expr::from(self.eighths(pull));
        if self.family != Family::Plain
            && !is_slow
            && self.chance(12)
            && self.afford(self.uncertain_gain())
        {
            pull = pull * self.uncertain();
        }
        let mut change = in_cells(state, state.var()) * pull + self.push() * self.signed(gain);
        let shake = ratio(self.pick(shake), 8);
        if pool == Pool::All && !shake.is_zero() && (order < 2 || self.afford(2)) {
            let disturbance = self.disturbance();
            self.loose.push(disturbance.clone());
            change = change + disturbance * shake;
        }
        if !is_slow && self.chance(20) {
            let turns = if state.wrap {
                20 * i64::from(state.cells)
            } else {
                4
            };
            change = change + self.signed(&[2, 4, 8, 16, turns]);
        }
        if self.family.is_tiny() {
            return self.indirect_change(change);
        }
        for _ in 0..self.pick(&[0, 1, 1, 2]) {
            let term = match self.family {
                Family::Continuous => self.affine(),
                Family::Wild | Family::Demanding => self.term(pool),
                _ => self.pick(&self.firm.given.clone()),
            };
            change = change + term * self.signed(if is_slow { &[1] } else { &[1, 2, 4, 8] });
        }
        change
    }

    fn real_rule(&mut self, state: &Axis, order: usize) {
        let is_stepped = self.family.is_integrated() && order > 0 && self.chance(35);
        if let Some(period) = self.plant.period.clone().filter(|_| !is_stepped) {
            return self.rate_rule(state, order, &period);
        }
        // Near a seam that noise hides, the integration's error could be a whole turn.
        let first = self.plant.states[0].clone();
        if is_stepped && (!first.wrap || first.noise.is_zero()) && self.chance(60) {
            self.turned = Some(signal(&first, self.next(&first)));
        }
        let next = self.next(state);
        let value = |this: &mut Self, pool| {
            state.var() + this.change(state, order, pool) * state.step.clone()
        };
        // A demand on a next value that wraps would bound it, and so read it unwrapped.
        if self.family == Family::Demanding && !state.wrap && self.chance(40) {
            let law = Law::Equal(value(self, Pool::Firm));
            self.firm.unknown.push(signal(state, next.clone()));
            return self.add_rule(next, vec![(None, law)]);
        }
        let first = value(self, Pool::All);
        let is_guarded = matches!(self.family, Family::Wild | Family::Demanding)
            && self.chance(40)
            && self.afford(1);
        let cases = if !is_guarded {
            vec![(None, self.law(state, first))]
        } else if self.chance(25) {
            // Two guards that both hold, or both fail, at their threshold.
            let (var, level) = self.threshold();
            let (below, above) = self.pick(&[("<=", ">="), ("<=", ">="), ("<", ">")]);
            let second = first.clone() + ratio(self.pick(&[0, 1, -2]), 2) * &state.step;
            vec![
                (
                    Some(var.clone().is(below, level.clone())),
                    Law::Equal(first),
                ),
                (Some(var.is(above, level)), Law::Equal(second)),
            ]
        } else {
            let second = match self.rng.u8(0..4) {
                0 => state.var(),
                1 => state.edge(self.rng.u32(0..=state.cells)).into(),
                _ => value(self, Pool::All),
            };
            let (then, otherwise) = (self.law(state, first), self.law(state, second));
            either_way(self.guard(Pool::All), then, otherwise)
        };
        if self.family == Family::Turning && state.wrap {
            // A change that is read, and not given, jumps by a turn at the seam.
            let start = if self.chance(35) {
                state.var()
            } else {
                centre(state).into()
            };
            self.turned = Some(signal(state, next.clone() - start + centre(state)));
        } else if cases.len() == 1 && self.chance(30) {
            self.loose.push(signal(state, next.clone()));
        }
        self.add_rule(next, cases);
    }

    fn rate_rule(&mut self, state: &Axis, order: usize, period: &Rat) {
        let change = |this: &mut Self| this.change(state, order, Pool::All);
        let law = |change: Expr| Law::Equal(change * (&state.step / period));
        let guard = match self.family == Family::Switched && self.chance(60) {
            true => Some(self.switch()),
            false => self.flag(),
        };
        let cases = match guard {
            Some(flag) if self.chance(25) => either_way(flag, law(change(self)), law(change(self))),
            _ => {
                let change = change(self);
                vec![(None, law(self.hindered(state, change)))]
            }
        };
        let slot = 2 * self.plant.states.len() + state.slot;
        self.add_rule(Expr::Var(slot, format!("der({})", state.name)), cases);
    }

    /// Ties a real next value to `value`, tightly or loosely.
    fn law(&mut self, state: &Axis, value: Expr) -> Law {
        let mut margin = || ratio(self.pick(&[1, 2, 4]), 4) * &state.step;
        let (lo, hi) = (value.clone() - margin(), value.clone() + margin());
        match self.rng.u8(0..16) {
            0 | 1 => Law::Between(lo, self.pick(&["<", "<="]), self.pick(&["<", "<="]), hi),
            2 if self.family != Family::Plain && self.afford(1) => Law::Either(value, hi),
            3 => {
                let factor = Expr::from(self.scale());
                Law::Implicit(factor.clone(), factor * value)
            }
            4 if self.family == Family::Wild && !state.wrap && self.afford(1) => {
                let floor = value.join(Operator::Max, state.lo.clone());
                Law::Equal(floor.join(Operator::Min, state.hi()))
            }
            _ => Law::Equal(value),
        }
    }
}
