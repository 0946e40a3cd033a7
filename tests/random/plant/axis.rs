//! The cells of one state or input, straight from the model format's definition.

use fastrand::Rng;
use qks_core::internals::{Bounds, Rat};

use super::formula::{Expr, Slot, ratio};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Int,
    Real,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub name: String,
    pub slot: Slot,
    pub kind: Kind,
    pub lo: Rat,
    /// One unless it is real.
    pub step: Rat,
    pub cells: u32,
    /// Only for the model's text: the plant and its sensor are the same on any proof grid.
    pub proof_cells: Option<u32>,
    pub wrap: bool,
    pub noise: Rat,
}

impl Axis {
    pub fn is_real(&self) -> bool {
        self.kind == Kind::Real
    }

    pub fn var(&self) -> Expr {
        Expr::Var(self.slot, self.name.clone())
    }

    pub fn edge(&self, code: u32) -> Rat {
        &self.lo + &self.step * Rat::from(code)
    }

    pub fn hi(&self) -> Rat {
        self.edge(self.cells - u32::from(!self.is_real()))
    }

    /// What a code stands for: several parts if noise takes it across the seam. An end that the
    /// cell lacks is moved inward by `hair` cells.
    pub fn parts(&self, code: u32, hair: &Rat) -> Vec<Bounds> {
        if !self.is_real() {
            return vec![Bounds::point(self.edge(code))];
        }
        let (lo, hi, hair) = (self.edge(code), self.edge(code + 1), hair * &self.step);
        if self.noise.is_zero() {
            let holds_hi = code + 1 == self.cells && !self.wrap;
            return vec![Bounds::new(lo, if holds_hi { hi } else { hi - hair })];
        }
        let (last, turns) = match self.wrap {
            true => (self.hi() - hair, -1..=1),
            false => (self.hi(), 0..=0),
        };
        let part = |turn: i32| {
            let shift = (self.hi() - &self.lo) * Rat::from(turn);
            let lo = (&lo - &self.noise + &shift).max(self.lo.clone());
            let hi = (&hi + &self.noise + &shift).min(last.clone());
            (lo <= hi).then(|| Bounds::new(lo, hi))
        };
        turns.filter_map(part).collect()
    }

    /// A value for this code: mostly an end, else one on or beside a quarter of a cell.
    pub fn sample(&self, code: u32, hair: &Rat, rng: &mut Rng) -> Rat {
        let Bounds { lo, hi } = rng.choice(self.parts(code, hair)).unwrap();
        let share = match rng.u8(0..10) {
            0..3 => return lo,
            3..6 => return hi,
            6 => ratio(rng.i64(1..64), 64),
            7 => ratio(rng.i64(0..4), 4) + hair * Rat::from(rng.i8(-1..=1)),
            _ => ratio(rng.i64(1..4), 4),
        };
        (self.edge(code) + share * &self.step).clamp(lo, hi)
    }

    /// Wraps a next value. `None` if it is out of range.
    pub fn land(&self, value: &Rat) -> Option<Rat> {
        let hi = self.hi();
        if (&self.lo..&hi).contains(&value) || (*value == hi && !self.wrap) {
            return Some(value.clone());
        }
        let turn = hi - &self.lo;
        self.wrap
            .then(|| value - Rat::from(((value - &self.lo) / &turn).floor()) * turn)
    }

    /// Every code that a value within range may be read as.
    pub fn readings(&self, value: &Rat) -> Vec<u32> {
        let cells = i64::from(self.cells);
        let place = |offset: Rat| (value - &self.lo + offset) / &self.step;
        let last = i64::try_from(place(self.noise.clone()).floor()).unwrap();
        if self.noise.is_zero() {
            return vec![last.min(cells - 1) as u32];
        }
        let first = i64::try_from(place(-&self.noise).ceil()).unwrap() - 1;
        (first..=last)
            .filter(|code| self.wrap || (0..cells).contains(code))
            .map(|code| code.rem_euclid(cells) as u32)
            .collect()
    }
}
