//! Terms that reach a step or a rate by way of auxiliaries, as the currents of a circuit do.
//!
//! A disturbance never stands alone on a side of an equation, so the model format's rule for
//! `der` either takes each auxiliary as it is meant here, or does not apply.

use qks_core::internals::{Bounds, Rat};

use super::terms::Pool;
use super::{Cases, Family, Generator, either_way};
use crate::plant::{Cond, Expr, Kind, Law, Operator, number, ratio};

impl Generator {
    /// Adds the family's own kind of term to a change in cells, and hides some of the sum.
    pub(super) fn indirect_change(&mut self, change: Expr) -> Expr {
        let term = self.own_term() * self.signed(&[4, 8, 8, 12]);
        let is_direct = matches!(self.family, Family::Turning | Family::Curved) && self.chance(60);
        match self.rng.u8(0..3) {
            _ if self.chance(12) && self.afford(2) => {
                let share = self.parameter(ratio(1, 4), ratio(3, 4));
                share.clone() * change + (number(1, 1) - share) * term
            }
            _ if is_direct => change + term,
            0 => change + self.hide(term),
            1 => self.hide(change) + term,
            _ => self.hide(change + term),
        }
    }

    /// A signal that no equation of a step determines, as a rate cannot read one that does.
    fn given(&mut self) -> Expr {
        self.pick(&self.firm.given.clone())
    }

    fn own_term(&mut self) -> Expr {
        match (self.family, self.turned.clone()) {
            (_, Some(turned)) if self.chance(30) => turned.abs(),
            (_, Some(turned)) => turned,
            (Family::Indirect, _) if self.chance(25) => self.singular(),
            (Family::Indirect, _) if self.chance(20) && self.afford(3) => self.smooth(),
            (Family::Indirect, _) if self.chance(30) => self.rough(),
            (Family::Indirect, _) => self.term(Pool::Firm),
            (Family::Switched, _) if self.chance(60) => self.rough(),
            (Family::Curved, _) if self.chance(15) => self.smooth() * self.rough(),
            (Family::Curved, _) => self.smooth(),
            _ => self.given(),
        }
    }

    fn smooth(&mut self) -> Expr {
        self.plant.is_approximate = true;
        let (a, b, two) = (self.given(), self.given(), || number(2, 1));
        // A wrapping state keeps this within -1 and 1, and others may leave their range.
        let bounded = || a.clone().call("sin", f64::sin) * number(7, 8);
        match self.rng.u8(0..18) {
            0 => (a * number(3, 1)).call("sin", f64::sin),
            1 => (a * two() + b).call("cos", f64::cos),
            2 => (a * number(4, 1)).call("tanh", f64::tanh),
            3 => (a * number(3, 1)).call("atan", f64::atan),
            4 => a.call("exp", f64::exp) / two(),
            5 => (a.pow(2) + number(1, 4)).call("ln", f64::ln) / two(),
            6 => a.call("sinh", f64::sinh),
            7 => a.call("cosh", f64::cosh) / two(),
            8 if self.chance(50) => bounded().call("asin", f64::asin),
            8 => bounded().call("acos", f64::acos) / two(),
            9 => a * b,
            10 => number(1, 1) / (a.pow(2) * number(4, 1) + number(1, 1)),
            11 => (a * self.uncertain()).call("sin", f64::sin),
            12 => a.pow(3),
            13 => bounded().call("tan", f64::tan),
            14 => a.join(Operator::Hypot, b - number(1, 4)),
            // Half of these jump by a whole turn.
            15 => {
                a.join(
                    Operator::Atan2,
                    b / number(4, 1) + number(self.pick(&[-1, 1]), 1),
                ) / number(3, 1)
            }
            _ => a.pow(2),
        }
    }

    /// A term with a kink, a jump or an infinite slope.
    fn rough(&mut self) -> Expr {
        let (level, other) = (self.eighths(&[-3, -2, 0, 0, 1, 4]), self.given());
        let a = self.given() - level;
        let sign = |x: f64| f64::from(x > 0.0) - f64::from(x < 0.0);
        match self.rng.u8(0..9) {
            0 => a.abs(),
            1 => (a * number(2, 1)).join(Operator::Min, other),
            2 => a.join(Operator::Max, Rat::ZERO) * number(2, 1),
            3 | 4 => a.call("sign", sign),
            5 if self.family.has_rates() => a.abs().call("sqrt", f64::sqrt),
            6 => Expr::from(self.switch()) * other,
            _ => self.switch().into(),
        }
    }

    /// A guard over real states and inputs.
    pub(super) fn switch(&mut self) -> Cond {
        let signal = match self.chance(25) {
            true => self.given() + self.given() / number(2, 1),
            false => self.given(),
        };
        let mut level = Expr::from(self.eighths(&[-3, -2, 0, 0, 1, 4]));
        if self.chance(10) {
            level = level + self.uncertain() / number(8, 1);
        }
        signal.is(self.inequality(), level)
    }

    /// A real auxiliary with the rule that `cases` makes for it. Its range cuts off no step.
    pub(super) fn determined(&mut self, cases: impl FnOnce(&mut Self, Expr) -> Cases) -> Expr {
        let range = Bounds::new(Rat::from(-10_000), Rat::from(10_000));
        let range = self.chance(35).then_some(range);
        let aux = self.hidden('z', Kind::Real, range);
        let (var, cases) = (aux.var(), cases(self, aux.var()));
        self.add_rule(var.clone(), cases);
        self.plant.internals.push(aux);
        var
    }

    /// About the same value, from one or more equations.
    fn hide(&mut self, value: Expr) -> Expr {
        let may_switch = !matches!(self.family, Family::Circuit | Family::Curved);
        let only = |law| vec![(None, law)];
        let hidden = match self.rng.u8(0..9) {
            0 => self.pair(value),
            1 | 2 => {
                let factor = number(self.pick(&[3, 4, -4]), 2);
                let law = Law::Implicit(factor.clone(), value);
                self.determined(|_, _| only(law)) * factor
            }
            3 if self.afford(2) => {
                let factor = self.parameter(ratio(3, 4), ratio(5, 4));
                self.determined(|_, _| only(Law::Implicit(factor, value)))
            }
            4 if may_switch && self.afford(1) => self.determined(|_, var| {
                let kinked = (var.clone() * number(2, 1)).join(Operator::Max, var);
                let root = (value.clone() / number(2, 1)).join(Operator::Min, value.clone());
                only(Law::Solved(kinked.is("=", value), root))
            }),
            5 | 6 if self.afford(1) => self.determined(|this, _| {
                let guard = match this.flag() {
                    Some(flag) if !may_switch => flag,
                    _ => this.switch(),
                };
                let other = value.clone() * this.eighths(&[0, 0, 4]);
                either_way(guard, Law::Equal(value), Law::Equal(other))
            }),
            _ => self.determined(|_, _| only(Law::Equal(value))),
        };
        match self.chance(30) {
            true => self.hide(hidden),
            false => hidden,
        }
    }

    /// Two auxiliaries that only both of their equations together determine.
    fn pair(&mut self, value: Expr) -> Expr {
        let (gap, second) = (self.given(), self.hidden('z', Kind::Real, None));
        let first = self.determined(|_, first| {
            let sum = (first + second.var()).is("=", value.clone());
            vec![(None, Law::Solved(sum, (value + gap.clone()) / number(2, 1)))]
        });
        let difference = (first.clone() - second.var()).is("=", gap.clone());
        let law = Law::Solved(difference, first.clone() - gap);
        self.add_rule(second.var(), vec![(None, law)]);
        let sum = first + second.var() * number(1, 2);
        self.plant.internals.push(second);
        sum
    }

    /// An unknown that both ends of a parameter's interval allow, and perhaps not its middle.
    fn singular(&mut self) -> Expr {
        let factor = self.parameter(ratio(1, 2), ratio(3, 2));
        let (value, aux) = (self.given(), self.hidden('z', Kind::Real, None));
        let (var, has_pole) = (aux.var(), self.chance(50));
        let law = match has_pole {
            true => {
                let written = factor - number(1, 1);
                Law::Implicit(written, value)
            }
            false => {
                let gap = [("<=", 3), (">=", 5)].map(|(op, at)| var.clone().is(op, ratio(at, 8)));
                self.plant.demands.push(Cond::Any(gap.to_vec()));
                Law::Implicit(factor, value)
            }
        };
        self.add_rule(var.clone(), vec![(None, law)]);
        self.plant.internals.push(aux);
        let floor = var.join(Operator::Max, number(-1, 1));
        floor.join(Operator::Min, number(1, 1))
    }

    pub(super) fn parameter(&mut self, lo: Rat, hi: Rat) -> Expr {
        let param = self.hidden('p', Kind::Real, Some(Bounds::new(lo, hi)));
        let var = param.var();
        self.plant.params.push(param);
        var
    }
}
