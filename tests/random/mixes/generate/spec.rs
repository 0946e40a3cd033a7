//! What the controller of a mix must achieve. Each bound is a multiple of half a cell.

use super::Draft;
use crate::mixes::mix::{Aim, Band};
use crate::mixes::syntax::Var;

impl Draft {
    pub(super) fn spec(&mut self) {
        let [lo, hi] = self.range();
        let swings = self.has(Var::RateY);
        if !swings && self.chance(40) {
            let middle = (lo + hi) / 2.0;
            let ends = self.pick(&[
                [middle - 1.0, middle + 1.0],
                [lo + 1.0, hi - 0.5],
                [middle, f64::INFINITY],
                [f64::NEG_INFINITY, middle],
            ]);
            let aim = self.pick(&[Aim::Reach, Aim::Reach, Aim::Recur, Aim::Stay]);
            self.note("a goal");
            self.mix.spec.goal = Some((aim, Band { axis: 0, ends }));
        }
        let is_angle = self.mix.wraps;
        self.mix.spec.between_samples = self.flows() && !is_angle && self.chance(20);
        if self.mix.spec.between_samples {
            self.note("between_samples");
        }
        if self.chance(25) {
            let axis = usize::from(self.mix.ranges[1].is_some() && self.chance(60));
            let ([lo, hi], depth) = (self.mix.ranges[axis].unwrap(), self.pick(&[0.5, 1.0]));
            let ends = self.pick(&[
                [f64::NEG_INFINITY, lo + depth - 0.5],
                [hi - depth, f64::INFINITY],
            ]);
            self.mix.spec.avoid = Some(Band { axis, ends });
        }
        // Only from a single state can a path refute `no-solution`.
        if self.chance(55) {
            let mut start = [0.0, 0.0, f64::from(self.rng.u8(0..2))];
            for (axis, [lo, hi]) in self.mix.axes().filter(|&(axis, _)| axis < 2) {
                start[axis] = lo + f64::from(self.rng.u32(0..2 * (hi - lo) as u32)) / 2.0;
            }
            start[2] *= f64::from(self.mix.ranges[2].is_some());
            self.mix.spec.start = Some(start);
        }
    }
}
