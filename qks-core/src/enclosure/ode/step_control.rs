//! How long a substep should be. This sets only the precision, never the soundness.

use super::float::{TINY, larger, size, smaller};
use super::linearization::Linearization;
use super::system::Axis;
use crate::enclosure::interval::Interval;

/// How far a solution may depart from its chord, when the tube is wanted.
const BULGE: f64 = 1.0 / 16.0;

/// What a caller asks of one integration.
#[derive(Clone, Debug)]
pub struct StepControl {
    /// For each moving axis, an error that is not worth shorter substeps.
    pub tolerance: Vec<f64>,
    /// The substep to try first.
    pub first: f64,
    /// Precision alone never makes a substep shorter than this.
    pub shortest: f64,
    /// The tolerance is for each substep, and not for all together.
    pub per_substep: bool,
    pub wants_tube: bool,
}

impl StepControl {
    /// Above one if the substep is too long: if much of the error comes from the way travelled in
    /// it, and not from the width of the set.
    pub(super) fn error_ratio(
        &self,
        (axes, linearization): (&[Axis], &Linearization),
        (start, swept): (&[Interval], &[Interval]),
        h: f64,
    ) -> f64 {
        let (n, m) = (self.tolerance.len(), start.len());
        let (rows, blame, tolerances) = (
            &linearization.rows[..],
            &linearization.blame[..],
            &self.tolerance[..],
        );
        let (mut error_ratio, mut i) = (0.0, 0);
        while i < n {
            // Far outside its range, an axis only needs a small relative error in each substep.
            let outside = larger(
                start[i].lo - 2.0 * axes[i].length,
                -start[i].hi - axes[i].length,
            );
            let mut tolerance = larger(
                tolerances[i],
                if axes[i].wraps {
                    0.0
                } else {
                    outside / h / 1e3
                },
            );
            if self.per_substep {
                tolerance = larger(tolerance, tolerances[i] / h);
            }
            let (mut travel, mut width, mut turning, mut k) = (0.0, 0.0, 0.0, 0);
            while k < m {
                let share = (start[k].hi - start[k].lo + TINY) / (swept[k].hi - swept[k].lo + TINY);
                travel += blame[i * m + k] * (1.0 - share);
                width += blame[i * m + k] * share;
                if k < n {
                    let rate = linearization.rates[k];
                    turning += size(rows[i * (m + 1) + k]) * larger(rate.hi, -rate.lo);
                    let passed_on = size(rows[k * (m + 1) + i]) / 2.0;
                    if k != i && !self.per_substep && passed_on * tolerance > tolerances[k] {
                        tolerance = tolerances[k] / passed_on;
                    }
                }
                k += 1;
            }
            // An error fades where the axis decays fast, and counts for nothing where it sticks.
            let room = (swept[i].hi - swept[i].lo) / (h * linearization.spread[i] + TINY);
            let kept = smaller(1.0 / larger(-rows[i * (m + 1) + i], 1.0), room);
            error_ratio = larger(
                error_ratio,
                travel * kept / larger(tolerance, width * kept) * 2.0,
            );
            if self.wants_tube {
                error_ratio = larger(error_ratio, turning * h * h / 8.0 / BULGE);
            }
            i += 1;
        }
        error_ratio
    }
}
