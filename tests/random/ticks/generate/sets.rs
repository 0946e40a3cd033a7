//! The sets of the specification.

use super::{Generator, Role};
use crate::ticks::plant::Block;

impl Generator {
    /// For each real state, the ticks within `radius` of the middle or of a point near it.
    fn block(&mut self, radius: impl Fn(&mut Self, usize) -> Option<i64>) -> Block {
        let axes = 0..self.gauges.len();
        let side = |axis: usize| {
            let gauge = self.gauges[axis];
            let Some(radius) = gauge.is_real().then(|| radius(self, axis)).flatten() else {
                return [0, gauge.last()];
            };
            let stray = if gauge.wrap {
                gauge.length() / 2
            } else {
                gauge.length() / 8
            };
            let middle = gauge.length() / 2 + self.rng.i64(-stray..=stray);
            [middle - radius, middle + radius].map(|end| end.clamp(0, gauge.last()))
        };
        axes.map(side).collect()
    }

    pub(super) fn initial(&mut self, roles: &[Role]) -> Block {
        self.block(|this, axis| {
            let length = this.gauges[axis].length();
            let is_whole =
                this.gauges[axis].wrap && roles[axis] != Role::Following && this.chance(60);
            (!is_whole).then(|| this.pick(&[0, length / 8, length / 4, length / 3]))
        })
    }

    /// Often made of whole cells, so that a run arrives no sooner than the proof can tell.
    pub(super) fn goal(&mut self, roles: &[Role]) -> Block {
        let mut goal = self.block(|this, axis| {
            let gauge = this.gauges[axis];
            let blur = gauge.noise + gauge.code_width.max(gauge.cell_width) / 2;
            let is_free = roles[axis] == Role::Restless || (axis > 0 && this.chance(70));
            (!is_free).then(|| blur + this.rng.i64(gauge.cell_width / 2..=gauge.length() / 4))
        });
        if self.chance(50) {
            for ([lo, hi], gauge) in goal.iter_mut().zip(&self.gauges) {
                *lo -= *lo % gauge.cell_width;
                *hi = (*hi + (-*hi).rem_euclid(gauge.cell_width)).min(gauge.last());
            }
        }
        goal
    }

    /// A goal with a hole of one cell. The creeping state is pushed toward it from both sides, so
    /// that in the hole a noisy law takes both actions by turns.
    pub(super) fn ring(&mut self, roles: &[Role]) -> (Block, Block) {
        let mut goal = self.block(|_, _| None);
        let mut hole = goal.clone();
        for (axis, &role) in roles.iter().enumerate() {
            let (width, length) = (self.gauges[axis].cell_width, self.gauges[axis].length());
            let start = length / 2 - width * self.rng.i64(0..=1);
            if role != Role::Restless {
                hole[axis] = [start, start + width - 1];
            }
            if role == Role::Creeping {
                goal[axis] = [start - width, start + 2 * width];
            }
        }
        (goal, hole)
    }

    /// Near one end of the first state.
    pub(super) fn obstacle(&mut self) -> Block {
        let mut block = self.block(|_, _| None);
        let (last, depth) = (block[0][1], self.rng.i64(0..6));
        let start = self.pick(&[0, depth, last - depth - 1]);
        block[0] = [start, start + 1];
        block
    }
}
