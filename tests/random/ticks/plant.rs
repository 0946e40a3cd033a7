//! A plant whose states are counted in ticks, a few to each cell.

use qks_core::internals::{Objective, Rat};

use crate::plant::{Cond, Expr, Kind, Slot, number};

/// A whole number of ticks for each state, then the pending code of each delayed input.
pub type Point = Vec<i64>;

pub struct Plant {
    pub states: Vec<State>,
    pub inputs: Vec<Input>,
    /// Where this holds there is no step.
    pub forbidden: Option<Cond>,
    pub objective: Objective,
    pub initial: Block,
    pub goal: Block,
    /// What an exact goal leaves out of its block.
    pub hole: Option<Block>,
    pub avoid: Option<Block>,
    pub exact_goal: bool,
    pub has_shield: bool,
    pub is_partial: bool,
}

/// A real state, or a Boolean with one tick to a code.
pub struct State {
    pub gauge: Gauge,
    /// The size of a tick, and the number of them below zero.
    pub tick: Rat,
    pub below: i64,
    /// The state moves by this many ticks, and by any amount within `spread` more.
    pub change: Expr,
    pub spread: [i64; 2],
    pub style: Style,
}

/// How a state's constraint is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Disturbance,
    Bounds,
    /// With `der`, for a change that reads no real state.
    Rate,
}

/// How a state is read, in ticks.
#[derive(Clone, Copy)]
pub struct Gauge {
    pub kind: Kind,
    pub codes: i64,
    pub code_width: i64,
    pub cell_width: i64,
    pub noise: i64,
    pub wrap: bool,
}

/// Its values are counted in halves of a code from the middle.
pub struct Input {
    pub kind: Kind,
    pub codes: i64,
    pub proof_cells: Option<i64>,
    pub is_delayed: bool,
}

/// The first and last tick of each state. If that is the last before a seam, it reaches the seam.
pub type Block = Vec<[i64; 2]>;

pub fn holds(block: &Block, point: &[i64]) -> bool {
    (block.iter().zip(point)).all(|([lo, hi], at)| lo <= at && at <= hi)
}

/// The slots of the values that formulas read: one parameter, two inputs, then the states.
pub const STRENGTH: Slot = 0;
pub const FIRST_INPUT: Slot = 1;
pub const FIRST_STATE: Slot = 3;
/// The ends of the parameter's interval.
pub const STRENGTHS: [i64; 2] = [1, 2];

pub fn strength() -> Expr {
    Expr::Var(STRENGTH, "strength".to_owned())
}

pub fn halves(input: usize) -> Expr {
    Expr::Var(FIRST_INPUT + input, format!("halves{input}"))
}

pub fn ticks(state: usize) -> Expr {
    Expr::Var(FIRST_STATE + state, format!("ticks{state}"))
}

pub fn whole(value: i64) -> Expr {
    number(value, 1)
}

impl Gauge {
    pub const BOOL: Self = Self {
        kind: Kind::Bool,
        codes: 2,
        code_width: 1,
        cell_width: 1,
        noise: 0,
        wrap: false,
    };

    pub fn is_real(&self) -> bool {
        self.kind == Kind::Real
    }

    pub fn length(&self) -> i64 {
        self.codes * self.code_width
    }

    /// The last tick in range.
    pub fn last(&self) -> i64 {
        self.length() - i64::from(self.wrap || !self.is_real())
    }

    /// Every code that a tick may be read as.
    pub fn readings(&self, at: i64) -> Vec<u32> {
        if self.noise == 0 {
            return vec![(at / self.code_width).min(self.codes - 1) as u32];
        }
        // A noisy code stands for both ends of its cell.
        let first = (at - self.noise - 1).div_euclid(self.code_width);
        (first..=(at + self.noise) / self.code_width)
            .filter(|code| self.wrap || (0..self.codes).contains(code))
            .map(|code| code.rem_euclid(self.codes) as u32)
            .collect()
    }

    /// Whether a tick is within a proof cell and twice the noise of these.
    pub fn is_near(&self, [lo, hi]: [i64; 2], at: i64) -> bool {
        let margin = i64::from(self.is_real()) * (self.cell_width + 2 * self.noise);
        let hi = hi + i64::from(self.wrap && hi == self.last());
        let turn = i64::from(self.wrap) * self.length();
        [at - turn, at, at + turn]
            .iter()
            .any(|at| (lo - margin..=hi + margin).contains(at))
    }
}

impl Input {
    /// What the actuator may make of a code: a real one misses by up to half a code.
    pub fn values(&self, code: i64) -> Vec<i64> {
        let (middle, miss) = (
            2 * code + 1 - self.codes,
            i64::from(self.kind == Kind::Real),
        );
        (middle - miss..=middle + miss).collect()
    }
}

impl Plant {
    pub fn is_in_goal(&self, point: &[i64]) -> bool {
        holds(&self.goal, point) && !self.hole.as_ref().is_some_and(|hole| holds(hole, point))
    }

    /// Whether the goal counts as met.
    pub fn meets_goal(&self, point: &[i64]) -> bool {
        let mut axes = self.states.iter().zip(&self.goal).zip(point);
        match self.exact_goal {
            true => self.is_in_goal(point),
            false => axes.all(|((state, &sides), &at)| state.gauge.is_near(sides, at)),
        }
    }

    /// For each coordinate, how it is read. A pending code is read as it is.
    fn gauges(&self) -> impl Iterator<Item = Gauge> {
        let delayed = self.inputs.iter().filter(|input| input.is_delayed);
        let pending = delayed.map(|input| Gauge {
            codes: input.codes,
            cell_width: input.proof_cells.map_or(1, |cells| input.codes / cells),
            ..Gauge::BOOL
        });
        self.states.iter().map(|state| state.gauge).chain(pending)
    }

    /// A reading without the low bits that a coarser proof ignores.
    pub fn joined(&self, reading: &[u32]) -> Vec<u32> {
        let join = |(gauge, code): (Gauge, &u32)| {
            code / (gauge.cell_width / gauge.code_width).max(1) as u32
        };
        self.gauges().zip(reading).map(join).collect()
    }

    /// The proof cell that holds a point.
    pub fn cell(&self, point: &[i64]) -> Vec<u32> {
        let cell =
            |(gauge, &at): (Gauge, &i64)| (at.min(gauge.length() - 1) / gauge.cell_width) as u32;
        self.gauges().zip(point).map(cell).collect()
    }

    pub fn is_avoided(&self, point: &[i64]) -> bool {
        self.avoid.as_ref().is_some_and(|block| holds(block, point))
    }
}
