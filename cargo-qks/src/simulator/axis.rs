//! A state or an input in floating point: its converter, and what to make of rounding at an edge.

use qks_core::internals::{Rat, Variable, to_f64};

use super::solver::{Ends, between};

/// A value is on an edge if it is nearer than this share of the largest value in range.
const DOUBT: f64 = 1e-12;
/// The same where steps are integrated numerically.
const INTEGRATED_DOUBT: f64 = 1e-9;
/// A value creeps up on an edge if it was already within this many doubts a step before.
const CREEP: f64 = 1e4;

pub struct Axis {
    pub range: Ends,
    pub is_real: bool,
    pub wraps: bool,
    pub noise: f64,
    /// Whether a cell holds both of its edges, as that of a pending action does.
    pub is_closed: bool,
    /// For a real, the doubles nearest to the edges of the finer of its two grids.
    edges: Vec<f64>,
    /// How many cells of that grid make one code, and one cell of the proof.
    per_code: u32,
    per_proof_cell: u32,
    /// How far off a value may be for the simulator's own errors.
    pub doubt: f64,
}

impl Axis {
    pub fn new(variable: &Variable) -> Self {
        Self::with_doubt(variable, DOUBT)
    }

    /// For a plant whose steps are integrated numerically.
    pub fn integrated(variable: &Variable) -> Self {
        Self::with_doubt(variable, INTEGRATED_DOUBT)
    }

    fn with_doubt(variable: &Variable, doubt: f64) -> Self {
        let (bounds, real) = (variable.bounds(), variable.real());
        let finest = variable.codes().max(variable.proof_cells());
        let step = real.map_or(Rat::ZERO, |_| bounds.width() / Rat::from(finest));
        let edges = real.iter().flat_map(|_| 0..=finest);
        Self {
            range: [to_f64(&bounds.lo), to_f64(&bounds.hi)],
            is_real: real.is_some(),
            wraps: real.is_some_and(|real| real.wrap),
            noise: real.map_or(0.0, |real| to_f64(&real.noise)),
            is_closed: false,
            edges: edges
                .map(|at| to_f64(&(&bounds.lo + &step * Rat::from(at))))
                .collect(),
            per_code: finest / variable.codes(),
            per_proof_cell: finest / variable.proof_cells(),
            doubt: (doubt * to_f64(&bounds.magnitude())).min(1e-3 * to_f64(&step)),
        }
    }

    pub fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    pub fn contains(&self, value: f64) -> bool {
        self.range[0] <= value && value <= self.range[1]
    }

    /// The closed cell of a code, which is a point unless the variable is real.
    pub fn cell(&self, code: u32) -> Ends {
        self.stretch(code * self.per_code, self.per_code)
    }

    /// `count` cells of the finer grid, from `first` on.
    fn stretch(&self, first: u32, count: u32) -> Ends {
        match self.is_real {
            true => [first, first + count].map(|at| self.edges[at as usize]),
            false => [self.range[0] + f64::from(first); 2],
        }
    }

    pub fn centre(&self, code: u32) -> f64 {
        between(self.cell(code), 0.5)
    }

    /// `value`, kept so far inside the cell of `code` that no doubt can give it another code.
    pub fn well_within(&self, code: u32, value: f64) -> f64 {
        let ([lo, hi], margin) = (self.cell(code), 2.0 * self.doubt);
        value.clamp(lo + margin, hi - margin)
    }

    /// The cell of the finer grid. It saturates at both ends.
    fn place(&self, value: f64) -> u32 {
        if !self.is_real {
            return (value.min(self.range[1]) - self.range[0]) as u32;
        }
        let (value, inner) = (self.wrapped(value), &self.edges[1..self.edges.len() - 1]);
        inner.partition_point(|&edge| edge <= value) as u32
    }

    /// What an ideal converter reads.
    pub fn code(&self, value: f64) -> u32 {
        self.place(value) / self.per_code
    }

    pub fn proof_cell(&self, value: f64) -> u32 {
        self.place(value) / self.per_proof_cell
    }

    /// The cell of the proof in which a code begins.
    pub fn proof_cell_of_code(&self, code: u32) -> u32 {
        code * self.per_code / self.per_proof_cell
    }

    /// What the converter reads with `share` of the way from the least noise to the most.
    pub fn read(&self, value: f64, share: f64) -> u32 {
        let noise = (self.noise - 2.0 * self.doubt).max(0.0);
        self.code(value + between([-noise, noise], share))
    }

    /// The values that count as `value` where the goal is judged: its cell of the proof, or with
    /// noise all within one such cell plus twice the noise. Two intervals if they cross the seam.
    pub fn surroundings(&self, value: f64) -> impl Iterator<Item = Ends> {
        let count = self.per_proof_cell;
        let [lo, hi] = self.stretch(self.proof_cell(value) * count, count);
        let ([least, most], reach) = (self.range, hi - lo + 2.0 * self.noise);
        let [lo, hi] = match self.noise == 0.0 {
            true if !self.is_closed && (hi < most || self.wraps) => [lo, hi - self.doubt],
            true => [lo, hi],
            false => [value - reach, value + reach],
        };
        let turns: &[f64] = match self.wraps && self.noise > 0.0 {
            true => &[0.0, -1.0, 1.0],
            false => &[0.0],
        };
        let shifts = turns.iter().map(|turn| turn * self.width());
        let pieces = shifts.map(move |by| [(lo + by).max(least), (hi + by).min(most)]);
        pieces.filter(|[lo, hi]| lo <= hi)
    }

    /// Whether `value` lies in `band`, but for doubt and whole turns.
    pub fn is_within(&self, value: f64, [lo, hi]: Ends) -> bool {
        let (above, width) = (value - lo + self.doubt, hi - lo + 2.0 * self.doubt);
        match self.wraps {
            true => above.rem_euclid(self.width()) <= width,
            false => (0.0..=width).contains(&above),
        }
    }

    pub fn wrapped(&self, value: f64) -> f64 {
        let [lo, hi] = self.range;
        if !self.wraps || (lo..hi).contains(&value) {
            return value;
        }
        let value = lo + (value - lo).rem_euclid(self.width());
        if value >= hi { lo } else { value }
    }

    /// `value - from`, the short way round if the variable wraps.
    pub fn difference(&self, value: f64, from: f64) -> f64 {
        let turns = if self.wraps {
            ((value - from) / self.width()).round()
        } else {
            0.0
        };
        value - from - turns * self.width()
    }

    /// The value after a step from `before`, wrapped, and with the rounding at an edge undone.
    ///
    /// A step that lands on an edge is put exactly there. A value that only tends to an edge, as
    /// under `x' = (x + 1)/2`, is kept on its own side, since it never arrives.
    pub fn settle(&self, value: f64, before: f64) -> f64 {
        let value = self.wrapped(value);
        let edges = self.stretch(self.place(value), 1);
        let Some(edge) = edges
            .into_iter()
            .find(|edge| (value - edge).abs() <= self.doubt)
        else {
            return value;
        };
        let gap = self.difference(before, edge);
        let creeps = gap * (value - edge) > 0.0 && gap.abs() <= CREEP * self.doubt;
        self.wrapped(
            edge + if creeps {
                (2.0 * self.doubt).copysign(gap)
            } else {
                0.0
            },
        )
    }

    /// For a value on an edge, the one just below, which it may be a rounding of.
    pub fn below_edge(&self, value: f64) -> Option<f64> {
        let is_on_edge = self.is_real && self.stretch(self.place(value), 1).contains(&value);
        let below = self.wrapped(value - 2.0 * self.doubt);
        (is_on_edge && self.contains(below)).then_some(below)
    }
}
