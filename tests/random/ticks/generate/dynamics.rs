//! How the states move, and what is forbidden.

use qks_core::internals::Rat;

use super::{Generator, Role};
use crate::plant::{Cond, Expr, number, product, ratio};
use crate::ticks::plant::{
    FIRST_STATE, Gauge, Input, State, Style, halves, strength, ticks, whole,
};

impl Generator {
    /// In ticks from the middle.
    fn offset(&self, axis: usize) -> Expr {
        ticks(axis) - whole(self.gauges[axis].length() / 2)
    }

    /// The inputs' push on a state, of about this many ticks at the most.
    fn push(&mut self, axis: usize, most: i64) -> Expr {
        let input = axis % self.inputs.len();
        let reach = (self.inputs[input].codes as u64 - 1).next_power_of_two() as i64;
        let mut push = halves(input) * number(most * self.pick(&[-1, 1]), reach);
        if self.chance(12) {
            push = push * strength();
        }
        if self.inputs.len() > self.gauges.iter().filter(|gauge| gauge.is_real()).count() {
            push = push + halves(1) * number(1, self.inputs[1].codes - 1);
        }
        push
    }

    pub(super) fn real(&mut self, axis: usize, roles: &[Role]) -> State {
        let role = roles[axis];
        let (gauge, mut spread) = (
            self.gauges[axis],
            self.pick(&[[0, 0], [0, 0], [0, 1], [-1, 0], [-1, 1]]),
        );
        let (push, pull) = match role {
            Role::Driven => (
                self.pick(&[2, 3, 4, 4, 6, 8]),
                self.pick(&[0, 0, 0, 0, -2, -1, 1]),
            ),
            Role::Creeping => (self.pick(&[1, 2, 2, 3]), 0),
            Role::Restless => (0, self.pick(&[-16, -12])),
            Role::Drifting => (0, self.pick(&[-2, -4])),
            Role::Following | Role::Circling => (0, 0),
        };
        let pull = if gauge.wrap { 0 } else { pull };
        let mut change = match role {
            Role::Following => self.offset(axis + 1) / whole(4),
            Role::Circling => whole(self.pick(&[-1, 1])),
            _ if push > 0 => self.push(axis, push),
            _ if gauge.wrap => whole(self.pick(&[-3, -2, 1, 2, 3])),
            _ => whole(0),
        };
        if pull != 0 {
            change = change + self.offset(axis) * number(pull, 16);
        }
        match role {
            Role::Restless => spread = [-3, 3],
            _ if roles[0] == Role::Circling => spread = [0, 0],
            _ => {}
        }
        if role == Role::Driven && self.chance(15) {
            change = change + Expr::from(self.threshold()) * whole(self.pick(&[-2, -1, 1, 2]));
        }
        if self.gauges.last().is_some_and(|last| !last.is_real()) {
            change = change + ticks(self.gauges.len() - 1) * whole(self.pick(&[-2, -1, 1]));
        }
        self.state(axis, change, spread)
    }

    fn state(&mut self, axis: usize, change: Expr, mut spread: [i64; 2]) -> State {
        let written = change.to_string();
        // A spread of one tick lets every step end on one.
        if spread == [0, 0] && !self.ends_on_ticks(&change) {
            spread = self.pick(&[[0, 1], [-1, 0]]);
        }
        let may_flow = !written.contains("ticks");
        let (top, bottom) = self.pick(&[(1, 1), (1, 10), (1, 3), (22, 7), (1, 4096), (500, 1)]);
        let length = self.gauges[axis].length();
        State {
            gauge: self.gauges[axis],
            tick: ratio(top, bottom),
            below: self.pick(&[0, length / 2, length + 3]),
            change,
            spread,
            style: match self.rng.u8(0..5) {
                0 => Style::Bounds,
                1 | 2 if may_flow => Style::Rate,
                _ => Style::Disturbance,
            },
        }
    }

    /// Whether a change is whole for each code of the inputs, at two neighbouring points.
    fn ends_on_ticks(&self, change: &Expr) -> bool {
        let codes = |input: &Input| {
            (0..input.codes)
                .flat_map(|code| input.values(code))
                .collect()
        };
        let mut lists: Vec<Vec<i64>> = vec![vec![1]];
        lists.extend(self.inputs.iter().map(codes));
        lists.resize(FIRST_STATE, vec![0]);
        lists.extend(self.gauges.iter().map(|_| vec![0, 1]));
        product(lists).into_iter().all(|values| {
            let values: Vec<Rat> = values.into_iter().map(Rat::from).collect();
            change.value(&values).denominator().is_one()
        })
    }

    pub(super) fn mode(&mut self) -> State {
        let now = ticks(self.gauges.len() - 1);
        let (next, spread) = match self.rng.u8(0..4) {
            0 => (whole(1) - now.clone(), [0, 0]),
            1 => (halves(0).is(">", number(1, 2)).into(), [0, 0]),
            2 => (self.threshold().into(), [0, 0]),
            _ => (whole(0), [0, 1]),
        };
        State {
            gauge: Gauge::BOOL,
            tick: Rat::ONE,
            below: 0,
            change: next - now,
            spread,
            style: Style::Bounds,
        }
    }

    fn threshold(&mut self) -> Cond {
        let level = self.rng.i64(0..=self.gauges[0].length());
        ticks(0).is(self.pick(&["<", "<=", ">", ">="]), whole(level))
    }

    /// The strongest action of one sign, or the weakest, on one side of a threshold.
    pub(super) fn forbidden(&mut self) -> Cond {
        let last = self.inputs[0].codes - 1;
        let action = match self.rng.u8(0..3) {
            0 => halves(0).is(">=", whole(last)),
            1 => halves(0).is("<=", whole(-last)),
            _ => halves(0).abs().is("<", whole(1)),
        };
        Cond::All(vec![action, self.threshold()])
    }
}
