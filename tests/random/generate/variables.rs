//! States, inputs, parameters and what the plant chooses.

use qks_core::internals::{Bounds, Rat};

use super::{Family, Generator};
use crate::plant::{Axis, Cond, Expr, Hidden, Kind, number, ratio};

/// The edge in the middle of an axis.
pub fn centre(axis: &Axis) -> Rat {
    axis.edge(axis.cells / 2)
}

/// A value on this axis, in cells from the centre.
pub fn in_cells(axis: &Axis, value: Expr) -> Expr {
    (value - centre(axis)) / axis.step.clone()
}

/// The same, from about -1 to 1.
pub fn signal(axis: &Axis, value: Expr) -> Expr {
    (value - centre(axis)) / (&axis.step * Rat::from(axis.cells.div_ceil(2)))
}

impl Generator {
    pub(super) fn variables(&mut self) {
        let sizes = match self.family.is_tiny() {
            true => self.tiny_grid(),
            false => self.grid(),
        };
        self.plant.slots = 3 * sizes.len();
        for (slot, (kind, cells)) in sizes.into_iter().enumerate() {
            let mut state = self.axis(format!("x{slot}"), slot, kind, cells);
            let has_angle = self.plant.states.iter().any(|state| state.wrap);
            let wraps = match self.family {
                _ if has_angle => 5,
                Family::Turning => 100,
                _ => 18,
            };
            state.wrap = state.is_real() && self.chance(wraps);
            // A rate that reads such a state jumps at the seam, which the exact series cannot follow.
            if state.wrap && self.family == Family::Continuous {
                self.firm.given.pop();
            }
            if state.is_real() && self.chance(22) {
                state.noise = &state.step * self.eighths(&[1, 1, 2, 4, 8, 10]);
            }
            self.plant.states.push(state);
        }
        let kinds = [
            (Kind::Bool, 2),
            (Kind::Int, 3),
            (Kind::Int, 3),
            (Kind::Real, 4),
            (Kind::Real, 3),
        ];
        let may_have_two = self.plant.states.len() < 3 && !self.family.is_tiny();
        for index in 0..1 + usize::from(may_have_two && self.chance(15)) {
            let (kind, cells) = self.pick(&kinds[..if index == 0 { 5 } else { 2 }]);
            let slot = self.slot();
            let input = self.axis(format!("u{index}"), slot, kind, cells);
            self.plant.inputs.push(input);
        }
        if self.family != Family::Plain && !self.family.is_tiny() {
            let share = if self.family == Family::Demanding {
                50
            } else {
                25
            };
            if self.chance(share) {
                self.mode();
            }
        }
    }

    /// Some lines are longer than a word of 64 cells, and most others straddle words.
    fn grid(&mut self) -> Vec<(Kind, u32)> {
        let least = 1 + u32::from(self.family == Family::Creeping);
        let count = self.pick(&[1, 1, 2, 2, 2, 3]).max(least);
        let is_long = self.chance(15);
        let mut sizes = Vec::new();
        for index in 0..count {
            let cells = match (count, is_long) {
                (1, true) => self.rng.u32(60..200),
                (1, false) => self.rng.u32(1..24),
                (2, true) if index == 0 => self.rng.u32(63..=70),
                (2, false) => self.rng.u32(4..=16),
                _ => self.rng.u32(1..=7),
            };
            let percent = if index < least { 3 } else { 25 };
            sizes.push(match self.chance(percent) {
                true if self.chance(50) => (Kind::Bool, 2),
                true => (Kind::Int, self.rng.u32(2..=4)),
                false => (Kind::Real, cells),
            });
        }
        self.rng.shuffle(&mut sizes);
        sizes
    }

    /// The first state is real.
    fn tiny_grid(&mut self) -> Vec<(Kind, u32)> {
        let second = match self.rng.u8(0..10) {
            0..2 => (Kind::Bool, 2),
            2..5 => (Kind::Real, self.rng.u32(4..=6)),
            _ if self.family == Family::Turning => self.pick(&[(Kind::Bool, 2), (Kind::Real, 4)]),
            _ => return vec![(Kind::Real, self.rng.u32(6..=16))],
        };
        vec![(Kind::Real, self.rng.u32(5..=8)), second]
    }

    fn axis(&mut self, name: String, slot: usize, kind: Kind, cells: u32) -> Axis {
        let step = match kind {
            Kind::Real => self.scale(),
            _ => Rat::ONE,
        };
        let below = match kind {
            Kind::Bool => 0,
            _ => self.pick(&[cells / 2, cells / 2, 0, cells + 3]),
        };
        let axis = Axis {
            name,
            slot,
            kind,
            lo: -&step * Rat::from(below),
            step,
            cells,
            proof_cells: None,
            wrap: false,
            noise: Rat::ZERO,
        };
        match kind {
            Kind::Real => self.firm.given.push(signal(&axis, axis.var())),
            _ => self.add_discrete(kind, axis.var(), centre(&axis)),
        }
        axis
    }

    fn add_discrete(&mut self, kind: Kind, var: Expr, centre: Rat) {
        let (value, flag) = match kind {
            Kind::Bool => (var.clone(), Cond::Flag(var)),
            _ => {
                let operator = self.pick(&["=", "!=", "<", "<=", ">", ">="]);
                let bound = &centre + ratio(self.pick(&[0, 0, 1, -1]), 2);
                (var.clone() - centre, var.is(operator, bound))
            }
        };
        self.firm.discrete.push(value);
        self.firm.flags.push(flag);
    }

    fn slot(&mut self) -> usize {
        self.plant.slots += 1;
        self.plant.slots - 1
    }

    pub(super) fn hidden(&mut self, letter: char, kind: Kind, range: Option<Bounds>) -> Hidden {
        let slot = self.slot();
        Hidden {
            name: format!("{letter}{slot}"),
            slot,
            kind,
            range,
        }
    }

    fn mode(&mut self) {
        let (kind, lo) = self.pick(&[(Kind::Bool, 0), (Kind::Bool, 0), (Kind::Int, -1)]);
        let mode = self.hidden('q', kind, Some(Bounds::new(Rat::from(lo), Rat::ONE)));
        self.add_discrete(kind, mode.var(), Rat::ZERO);
        self.plant.choices.push(mode);
    }

    /// A new disturbance, within -1 and 1.
    pub(super) fn disturbance(&mut self) -> Expr {
        let (scale, lo) = (self.scale(), self.pick(&[-2, -2, -1, 0, 1]));
        let range = Bounds::new(ratio(lo, 2) * &scale, scale.clone());
        let disturbance = self.hidden('w', Kind::Real, Some(range));
        let value = disturbance.var() / scale;
        self.plant.choices.push(disturbance);
        value
    }

    /// An uncertain number of about unit size, which is monotone in one parameter.
    pub(super) fn uncertain(&mut self) -> Expr {
        if self.plant.params.is_empty() || (self.plant.params.len() == 1 && self.chance(30)) {
            let (lo, hi) =
                self.pick(&[(4, 8), (6, 10), (7, 9), (8, 16), (-8, -4), (-4, 8), (0, 8)]);
            let range = match self.chance(8) {
                true => Bounds::new(Rat::ONE, ratio(100_000_001, 100_000_000)),
                false => Bounds::new(ratio(lo, 8), ratio(hi, 8)),
            };
            let param = self.hidden('p', Kind::Real, Some(range));
            self.plant.params.push(param);
        }
        let param = self.plant.params[self.rng.usize(..self.plant.params.len())].var();
        match self.rng.u8(0..8) {
            0 => param.clone() * number(3, 1) / (param + number(2, 1)),
            1 => number(2, 1) - param,
            _ => param,
        }
    }
}
