//! How far a piece can take each state, as intervals. They spare most pieces most questions.
//!
//! They come from the cuts that name one next value, and err outward by far more than doubles lose.

use super::cut::Cut;
use crate::abstraction::Side;
use crate::abstraction::axis::Axis;

const ROUNDING: f64 = 1e-9;

/// For one axis, the most that the next value and the increment can be, negated for `Side::Down`.
#[derive(Clone, Copy)]
pub struct Reach {
    next: [f64; 2],
    increment: [f64; 2],
}

impl Reach {
    /// One for each axis, from the states in a box of cells.
    pub fn of(cuts: &[Cut], cells: &[(i64, i64)], axes: &[Axis]) -> Vec<Self> {
        let anywhere = Self {
            next: [f64::INFINITY; 2],
            increment: [f64::INFINITY; 2],
        };
        let mut reaches = vec![anywhere; axes.len()];
        let both = axes.iter().zip(cells);
        let states: Vec<(f64, f64)> = both.map(|(axis, &codes)| axis.hull(codes)).collect();
        for cut in cuts {
            let [terms @ .., (next, q)] = cut.terms.as_slice() else {
                continue;
            };
            if *next < axes.len() || terms.last().is_some_and(|(dim, _)| *dim >= axes.len()) {
                continue;
            }
            let (axis, side, q) = (next - axes.len(), usize::from(*q > 0), *q as f64);
            let most = |a: f64, (lo, hi): (f64, f64)| -a * if a > 0.0 { lo } else { hi };
            let (mut others, mut own, mut i) = (-cut.constant as f64, 0.0, 0);
            let mut size =
                others.abs() + q.abs() * (1.0 + states[axis].1 - states[axis].0.min(0.0));
            while i < terms.len() {
                let (dim, a) = (terms[i].0, terms[i].1 as f64);
                size += a.abs() * (states[dim].0.abs() + states[dim].1.abs());
                match dim == axis {
                    true => own = a,
                    false => others += most(a, states[dim]),
                }
                i += 1;
            }
            let bound = |own: f64| (others + most(own, states[axis]) + size * ROUNDING) / q.abs();
            let Self { next, increment } = &mut reaches[axis];
            next[side] = next[side].min(bound(own));
            increment[side] = increment[side].min(bound(own + q));
        }
        reaches
    }

    pub fn may_escape(&self, axis: &Axis, side: Side) -> bool {
        match side {
            Side::Down => self.next[0] >= 0.0,
            Side::Up => self.next[1] >= f64::from(axis.cells),
        }
    }

    /// Whether a step may go this way or not at all.
    pub fn may_move(&self, side: Side) -> bool {
        self.increment[side as usize] >= 0.0
    }

    /// Whether a step may start and end in one closed cell.
    pub fn may_stay(&self, axis: &Axis) -> bool {
        let (lo, hi) = axis.hull((0, 0));
        self.increment[0] >= lo - hi && self.increment[1] >= lo - hi
    }
}
