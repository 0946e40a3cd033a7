//! A state or an input in floating point: its converter, and what to make of rounding at an edge.

use qks_core::internals::{Variable, to_f64};

use super::solver::{Ends, between};

/// A value is on an edge if it is nearer than this share of the largest value in range.
const DOUBT: f64 = 1e-12;
/// A value creeps up on an edge if it was already within this many doubts a step before.
const CREEP: f64 = 1e4;

pub struct Axis {
    pub range: Ends,
    pub is_real: bool,
    pub wraps: bool,
    pub noise: f64,
    /// For a real, the doubles nearest to the edges of its cells.
    edges: Vec<f64>,
    doubt: f64,
}

impl Axis {
    pub fn new(variable: &Variable) -> Self {
        let (bounds, real) = (variable.bounds(), variable.real());
        let edges = real
            .iter()
            .flat_map(|real| (0..=real.cells).map(|code| real.edge(code)));
        let step = to_f64(&variable.cell(0).width());
        Self {
            range: [to_f64(&bounds.lo), to_f64(&bounds.hi)],
            is_real: real.is_some(),
            wraps: real.is_some_and(|real| real.wrap),
            noise: real.map_or(0.0, |real| to_f64(&real.noise)),
            edges: edges.map(|edge| to_f64(&edge)).collect(),
            doubt: (DOUBT * to_f64(&bounds.magnitude())).min(1e-3 * step),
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
        match self.is_real {
            true => [self.edges[code as usize], self.edges[code as usize + 1]],
            false => [self.range[0] + f64::from(code); 2],
        }
    }

    pub fn centre(&self, code: u32) -> f64 {
        between(self.cell(code), 0.5)
    }

    /// What an ideal converter reads. It saturates at both ends.
    pub fn code(&self, value: f64) -> u32 {
        if !self.is_real {
            return (value.min(self.range[1]) - self.range[0]) as u32;
        }
        let (value, inner) = (self.wrapped(value), &self.edges[1..self.edges.len() - 1]);
        inner.partition_point(|&edge| edge <= value) as u32
    }

    /// What the converter reads with `share` of the way from the least noise to the most.
    pub fn read(&self, value: f64, share: f64) -> u32 {
        let noise = (self.noise - 2.0 * self.doubt).max(0.0);
        self.code(value + between([-noise, noise], share))
    }

    /// The values that may be read as `code`: two intervals if they cross the seam.
    pub fn sources(&self, code: u32) -> impl Iterator<Item = Ends> {
        let ([lo, hi], [least, most]) = (self.cell(code), self.range);
        let is_open = self.noise == 0.0 && (hi < most || self.wraps);
        let hi = if is_open {
            hi - self.doubt
        } else {
            hi + self.noise
        };
        let turns: &[f64] = if self.wraps {
            &[0.0, -1.0, 1.0]
        } else {
            &[0.0]
        };
        let shifts = turns.iter().map(|turn| turn * self.width());
        let pieces = shifts.map(move |by| [(lo - self.noise + by).max(least), (hi + by).min(most)]);
        pieces.filter(|[lo, hi]| lo <= hi)
    }

    fn wrapped(&self, value: f64) -> f64 {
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
        let edges = self.cell(self.code(value));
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
        let is_on_edge = self.is_real && self.cell(self.code(value)).contains(&value);
        let below = self.wrapped(value - 2.0 * self.doubt);
        (is_on_edge && self.contains(below)).then_some(below)
    }
}
