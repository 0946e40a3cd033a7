//! One step of a Runge–Kutta method of variable order: the midpoint rule, extrapolated to a step of
//! zero. Given the slopes of the rate, it is linearly implicit, and so stable on a stiff equation.

use super::vector::{Point, dot, inverse, length, moved};

/// The error of one step, as a share of each state's scale.
const TOLERANCE: f64 = 5e-11;
/// The substeps of each row of the table. Those of the implicit rule damp a fast mode alike.
const EXPLICIT: [u32; 6] = [2, 4, 6, 8, 10, 12];
const IMPLICIT: [u32; 6] = [2, 6, 10, 14, 22, 34];

pub struct Midpoint<'a> {
    pub start: &'a [f64],
    pub rate: &'a [f64],
    /// The rows of the rate's Jacobian, if the equation may be stiff.
    pub slopes: Option<&'a [Point]>,
}

/// Gives the rate at a time into the step and a point, or a reason to stop.
pub type Rate<'a, Stop> = &'a mut dyn FnMut(f64, &[f64]) -> Result<Point, Stop>;

impl Midpoint<'_> {
    /// The point after `time`, or `None` if that is too long for the tolerance.
    pub fn step<Stop>(&self, time: f64, rate: Rate<Stop>) -> Result<Option<Point>, Stop> {
        let counts = if self.slopes.is_some() {
            IMPLICIT
        } else {
            EXPLICIT
        };
        let mut previous: Vec<Point> = Vec::new();
        for (level, &count) in counts.iter().enumerate() {
            let mut row = vec![self.change(time, count, rate)?];
            let mut error = f64::INFINITY;
            for (order, coarser) in previous.iter().enumerate() {
                let ratio = f64::from(count) / f64::from(counts[level - 1 - order]);
                let (gain, gap) = (
                    1.0 / (ratio * ratio - 1.0),
                    moved(&row[order], -1.0, coarser),
                );
                error = gain * length(&gap);
                row.push(moved(&row[order], gain, &gap));
            }
            // A fast mode leaves an error that no power of the step describes, so only the agreement
            // of two whole rows counts.
            if let (Some(_), Some(best)) = (self.slopes, previous.last()) {
                error = length(&moved(&row[level], -1.0, best));
            }
            if error <= TOLERANCE {
                return Ok(Some(moved(self.start, 1.0, &row[level])));
            }
            previous = row;
        }
        Ok(None)
    }

    /// The change of the state in `count` substeps, smoothed at the end.
    fn change<Stop>(&self, time: f64, count: u32, rate: Rate<Stop>) -> Result<Point, Stop> {
        let h = time / f64::from(count);
        let damping = self.slopes.map(|rows| {
            let row = |(i, row): (usize, &Point)| {
                let entries = row.iter().enumerate();
                entries
                    .map(|(j, slope)| f64::from(i == j) - h * slope)
                    .collect()
            };
            inverse(rows.iter().enumerate().map(row).collect())
        });
        let size = self.start.len();
        let (mut change, mut last, mut point) =
            (vec![0.0; size], vec![0.0; size], self.start.to_vec());
        for substep in 0..=count {
            let mut defect = match substep {
                0 => self.rate.to_vec(),
                _ => rate(h * f64::from(substep), &point)?,
            };
            for i in 0..size {
                defect[i] = h * defect[i] - last[i];
            }
            for i in 0..size {
                let correction = damping
                    .as_ref()
                    .map_or(defect[i], |rows| dot(&rows[i], &defect));
                last[i] = match substep {
                    _ if substep == 0 || substep == count => correction,
                    _ => last[i] + 2.0 * correction,
                };
                change[i] += last[i];
                point[i] = self.start[i] + change[i];
            }
        }
        Ok(change)
    }
}
