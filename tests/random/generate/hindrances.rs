//! What holds a rate back: a time constant, an end stop or dry friction.

use qks_core::internals::Rat;

use super::{Family, Generator};
use crate::plant::{Axis, Cond, Expr, Kind, Law, Operator, number, ratio};

impl Generator {
    /// Mostly the same change of a state, in cells for each period.
    pub(super) fn hindered(&mut self, state: &Axis, change: Expr) -> Expr {
        let may_stick = self.family == Family::Switched && !state.wrap;
        let level = state.edge(1) + self.eighths(&[0, 2, 4]) * &state.step;
        match self.rng.u8(0..10) {
            0 | 1 if self.afford(2) => change / self.parameter(ratio(3, 4), ratio(3, 2)),
            2 if may_stick => change.clone() + self.end_stop(state.var(), level, change),
            3 if may_stick => change - self.friction(state.var(), level + &state.step),
            _ => change,
        }
    }

    /// The push that keeps a state from falling below a level, as an ideal diode's voltage does.
    fn end_stop(&mut self, state: Expr, level: Rat, change: Expr) -> Expr {
        let at = |operator| state.clone().is(operator, level.clone());
        let value = Expr::from(at("<=")) * (number(0, 1) - change).join(Operator::Max, Rat::ZERO);
        let (push, is_free) = (
            self.hidden('z', Kind::Real, None),
            self.hidden('z', Kind::Bool, None),
        );
        let flag = Cond::Flag(is_free.var());
        let free = Cond::All(vec![push.var().is("=", Rat::ZERO), at(">=")]);
        let stopped = Cond::All(vec![push.var().is(">=", Rat::ZERO), at("=")]);
        let laws = [
            (&push, Law::Solved(flag.clone().implies(free), value)),
            (
                &is_free,
                Law::Solved((!flag).implies(stopped), at(">").into()),
            ),
        ];
        for (aux, law) in laws {
            self.add_rule(aux.var(), vec![(None, law)]);
            self.plant.internals.push(aux.clone());
        }
        self.plant.demands.push(at(">="));
        push.var()
    }

    /// A force toward a level, which at that level takes any value that it needs.
    fn friction(&mut self, state: Expr, level: Rat) -> Expr {
        let most = self.eighths(&[2, 8, 16]);
        let at = |operator| state.clone().is(operator, level.clone());
        let value = (Expr::from(at(">")) - at("<")) * most.clone();
        self.determined(|_, force| {
            let written = vec![
                at(">").implies(force.clone().is("=", most.clone())),
                at("<").implies(force.clone().is("=", -&most)),
                at("=").implies(force.abs().is("<=", most.clone())),
            ];
            vec![(None, Law::Solved(Cond::All(written), value))]
        })
    }
}
