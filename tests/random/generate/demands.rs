//! Constraints that may leave a state without a successor.

use qks_core::internals::{Bounds, Rat};

use super::terms::Pool;
use super::{Family, Generator, either_way};
use crate::plant::{Cond, Kind, Law, number, ratio};

impl Generator {
    /// An auxiliary real that equations determine. Its range may cut steps off.
    pub(super) fn internal(&mut self) {
        let scale = self.scale();
        let range = match self.rng.u8(0..5) {
            0 | 1 => None,
            _ => Some(self.pick(&[(-1000, 1000), (-8, 8), (0, 16), (-16, 0), (-6, 10), (2, 16)])),
        };
        let range = range.map(|(lo, hi)| Bounds::new(ratio(lo, 8) * &scale, ratio(hi, 8) * &scale));
        let aux = self.hidden('z', Kind::Real, range);
        let cases = if self.family == Family::Continuous {
            vec![(None, Law::Equal(self.affine() * scale.clone()))]
        } else {
            let value = (self.term(Pool::Firm) + self.eighths(&[0, 0, 2, -2, 4])) * scale.clone();
            match (self.rng.u8(0..5), self.firm.flags.last().cloned()) {
                (0, Some(conducts)) => {
                    let sign = |operator| value.clone().is(operator, Rat::ZERO);
                    self.plant.demands.extend([
                        conducts.clone().implies(sign(">=")),
                        (!conducts.clone()).implies(sign(self.rng.choice(["<", "<="]).unwrap())),
                    ]);
                    either_way(conducts, Law::Equal(number(0, 1)), Law::Equal(value))
                }
                (1, _) => {
                    let other = self.term(Pool::Firm) * scale.clone();
                    either_way(self.guard(Pool::Firm), Law::Equal(value), Law::Equal(other))
                }
                _ => vec![(None, Law::Equal(value))],
            }
        };
        self.add_rule(aux.var(), cases);
        self.firm.unknown.push(aux.var() / scale);
        self.plant.internals.push(aux);
    }

    /// A constraint that some states, parameter values or actions fail.
    pub(super) fn demand(&mut self) {
        let body = match self.rng.u8(0..6) {
            _ if self.family == Family::Continuous => self.limit(),
            0 | 1 => self.limit(),
            // The plant must find a value of its own for a disturbance that nothing else names.
            2 => {
                let disturbance = self.disturbance();
                let term = match self.rng.u8(0..4) {
                    0 => disturbance.abs(),
                    1 if self.afford(1) => disturbance.pow(2),
                    2 => self.uncertain() * disturbance,
                    _ => disturbance,
                };
                term.is(self.inequality(), self.term(Pool::Firm))
            }
            3 => self.guard(Pool::Firm),
            _ => {
                let (operator, level) = self.pick(&[("<", 6), ("<=", 4), (">", -4), (">=", -6)]);
                let mut term = self.term(Pool::Firm);
                if let Some(unknown) = self.rng.choice(self.firm.unknown.clone())
                    && self.chance(50)
                {
                    term = (self.uncertain() * unknown + term) / number(2, 1);
                }
                term.is(operator, number(level, 8))
            }
        };
        let demand = match self.flag() {
            Some(flag) if self.chance(75) => flag.implies(body),
            _ => body,
        };
        self.plant.demands.push(demand);
    }

    fn limit(&mut self) -> Cond {
        let (state, level) = self.threshold();
        state.is(self.inequality(), level)
    }
}
