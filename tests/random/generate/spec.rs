//! The objective and its sets.

use qks_core::internals::{Objective, Rat};

use super::Generator;
use super::variables::centre;
use crate::plant::{Axis, Cond, Expr, Point, Set, Spec, number, ratio};

impl Generator {
    pub(super) fn spec(&mut self) {
        use Objective::{Reach, Recur, Safe, Stay};
        let objective = self.pick(&[Recur, Recur, Reach, Reach, Stay, Safe]);
        let goal_size = if objective == Stay { 6 } else { 4 };
        let between_samples = self.family.is_integrated() && self.chance(30);
        let (walled, exact) = match self.family.is_tiny() {
            true => (if between_samples { 70 } else { 20 }, 50),
            false => (30, 20),
        };
        self.plant.spec = Spec {
            objective,
            initial: self.set(6, 1),
            goal: (objective != Safe).then(|| self.set(goal_size, 2)),
            avoid: self.chance(walled).then(|| self.obstacle()),
            exact_goal: objective != Safe && self.chance(exact),
            between_samples,
        };
    }

    fn set(&mut self, size: i64, stray: i64) -> Set {
        let mut set = Set::default();
        for _ in 0..1 + u8::from(self.chance(15)) {
            self.add_shape(&mut set, size, stray);
        }
        set
    }

    fn obstacle(&mut self) -> Set {
        if self.chance(60) {
            return self.set(1, 8);
        }
        let mut set = Set::default();
        self.add_shape(&mut set, 16, 0);
        set.shapes[0].0 = !set.shapes[0].0.clone();
        set
    }

    /// About `count` eighths of half the range, rounded to quarters of a cell.
    fn length(&mut self, axis: &Axis, count: i64) -> Rat {
        let quarters = count * i64::from(axis.cells) / 4;
        let whole = if self.chance(50) {
            quarters / 4 * 4
        } else {
            quarters
        };
        ratio(whole, 4) * &axis.step
    }

    /// `size` and `stray` limit the radius and the distance from the middle, in eighths.
    fn add_shape(&mut self, set: &mut Set, size: i64, stray: i64) {
        let (mut middle, mut offsets, mut sides) = (Point::new(), Vec::new(), Vec::new());
        for axis in self.plant.states.clone() {
            let (shift, count) = (self.rng.i64(-stray..=stray), self.rng.i64(size / 2..=size));
            let quarter = &axis.step / Rat::from(4);
            let at = (centre(&axis) + self.length(&axis, shift)).clamp(axis.lo.clone(), axis.hi());
            if !axis.is_real() {
                if self.chance(25) || self.plant.states.len() == 1 {
                    sides.push(axis.var().is(self.pick(&["=", "<=", ">="]), centre(&axis)));
                }
                middle.push(at);
                continue;
            }
            // A bound beyond a seam is an error.
            let at = at.clamp(&axis.lo + &quarter, axis.hi() - &quarter);
            let mut radius = self.length(&axis, count).max(quarter);
            if axis.wrap || size > 8 {
                radius = radius.min(&at - &axis.lo).min(axis.hi() - &at);
            }
            if offsets.is_empty() || self.chance(70) {
                offsets.push((axis.var() - at.clone()) / radius);
            }
            middle.push(at);
        }
        let (within, one) = (self.pick(&["<", "<=", "<="]), number(1, 1));
        let total = |f: fn(Expr) -> Expr| offsets.iter().cloned().map(f).reduce(|a, b| a + b);
        match (self.rng.u8(0..10), offsets.is_empty()) {
            (_, true) => {}
            (0, _) => sides.push(total(Expr::abs).unwrap().is(within, one)),
            (1, _) => sides.push(total(|offset| offset).unwrap().is(within, one)),
            (2, _) => {
                set.is_curved = true;
                sides.push(total(|offset| offset.pow(2)).unwrap().is(within, one));
            }
            _ => sides.extend(offsets.into_iter().map(|x| x.abs().is(within, one.clone()))),
        }
        if sides.is_empty() {
            let axis = &self.plant.states[0];
            sides.push(axis.var().is("<=", centre(axis)));
        }
        set.shapes.push((Cond::All(sides), middle));
    }
}
