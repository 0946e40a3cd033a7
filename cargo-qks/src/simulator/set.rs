//! A set of states: the initial set, the goal or `avoid`.

use qks_core::internals::{StateSet, Var};

use super::axis::Axis;
use super::solver::{Compiler, Ends, Formula, Slot};

/// Halvings that place each face of the box around a set.
const HALVINGS: u32 = 24;

/// A formula whose slots are the states.
pub struct Set(Formula);

pub fn state_slot(var: Var) -> usize {
    match var {
        Var::State(state) => state,
        _ => unreachable!("a set of states names nothing else"),
    }
}

impl Set {
    pub fn new(set: &StateSet, states: usize) -> Self {
        let (conds, slots) = (
            std::slice::from_ref(&set.cond),
            vec![Slot::UNBOUNDED; states],
        );
        Self(Compiler::compile(conds, &state_slot, slots, Vec::new()).formula)
    }

    pub fn holds(&self, state: &[f64]) -> bool {
        self.0.holds(state)
    }

    /// Whether it holds even if the state is off by the doubt on any one axis.
    pub fn holds_beyond_doubt(&self, axes: &[Axis], state: &[f64]) -> bool {
        let holds_beside = |(at, by): (usize, f64)| {
            let mut other = state.to_vec();
            other[at] += by;
            self.holds(&other)
        };
        let mut moves =
            (axes.iter().enumerate()).flat_map(|(at, own)| [(at, -own.doubt), (at, own.doubt)]);
        self.holds(state) && moves.all(holds_beside)
    }

    /// Whether it may hold in the [surroundings](Axis::surroundings) of a state.
    pub fn is_near(&self, axes: &[Axis], state: &[f64]) -> bool {
        self.holds(state) || self.touches(axes, state, &mut Vec::new())
    }

    fn touches(&self, axes: &[Axis], state: &[f64], area: &mut Vec<Ends>) -> bool {
        let Some(axis) = axes.get(area.len()) else {
            return self.0.may_hold(area);
        };
        axis.surroundings(state[area.len()]).any(|ends| {
            area.push(ends);
            let touches = self.touches(axes, state, area);
            area.pop();
            touches
        })
    }

    /// `area` without the slices at its faces in which the set cannot lie.
    pub fn shrunk(&self, mut area: Vec<Ends>) -> Vec<Ends> {
        for (axis, side) in (0..area.len()).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let mut limit = area[axis][1 - side];
            for _ in 0..HALVINGS {
                let cut = area[axis][side].midpoint(limit);
                let mut slice = area.clone();
                slice[axis][1 - side] = cut;
                if self.0.may_hold(&mut slice) {
                    limit = cut;
                } else {
                    area[axis][side] = cut;
                }
            }
        }
        area
    }

    /// A box around the set. On an axis that wraps it may run past the top of the range, if the way
    /// across the seam is the shorter one.
    pub fn extent(&self, axes: &[Axis]) -> Vec<Ends> {
        let whole = self.shrunk(axes.iter().map(|axis| axis.range).collect());
        let extent = |(at, axis): (usize, &Axis)| {
            let [lo, hi] = whole[at];
            if !axis.wraps || hi - lo < axis.width() / 2.0 {
                return [lo, hi];
            }
            let [low, high] = [[lo, lo.midpoint(hi)], [lo.midpoint(hi), hi]].map(|half| {
                let mut area = whole.clone();
                area[at] = half;
                self.shrunk(area)[at]
            });
            let across = [high[0], low[1] + axis.width()];
            if across[1] - across[0] < 0.99 * (hi - lo) {
                across
            } else {
                [lo, hi]
            }
        };
        axes.iter().enumerate().map(extent).collect()
    }
}
