//! The step of any differential equation, numerically.
//!
//! The auxiliaries are worked out anew at every instant. Where the equation switches, short Euler
//! steps take over: they chatter about a surface that attracts, and so slide along it.

use qks_core::internals::{Rat, from_f64, to_f64};

use super::doubles::{self, Frame, Term, Test};
use super::{Axis, Motion, Plant, Slot};

/// Runge-Kutta steps in a period.
const STEPS: u32 = 16;
/// Euler steps in place of one of those.
const SHORT_STEPS: u32 = 32;
/// Generous bounds on the error, in cells, with and without Euler steps.
const ROUGH_ERROR: f64 = 1.0 / 20.0;
const SMOOTH_ERROR: f64 = 1.0 / 2048.0;
/// This many cells beyond its range, a state has escaped for good.
const FAR: f64 = 12.0;

/// A state that has a rate.
struct Coordinate {
    slot: Slot,
    rate: Slot,
    lo: f64,
    hi: f64,
    cell: f64,
    wrap: bool,
}

struct Field {
    coordinates: Vec<Coordinate>,
    rules: Vec<(Slot, Term)>,
    frame: Frame,
}

impl Coordinate {
    fn new(axis: &Axis, rate: Slot) -> Self {
        Self {
            slot: axis.slot,
            rate,
            lo: to_f64(&axis.lo),
            hi: to_f64(&axis.hi()),
            cell: to_f64(&axis.step),
            wrap: axis.wrap,
        }
    }

    fn is_out_by(&self, cells: f64, value: f64) -> bool {
        !self.wrap && (value - self.hi).max(self.lo - value) > cells * self.cell
    }
}

fn moved(point: &[f64], rates: &[f64], time: f64) -> Vec<f64> {
    let pairs = point.iter().zip(rates);
    pairs.map(|(value, rate)| value + rate * time).collect()
}

impl Field {
    fn place(&mut self, point: &[f64]) {
        self.frame.branches = 0;
        for (axis, &value) in self.coordinates.iter().zip(point) {
            let turn = axis.hi - axis.lo;
            let turns = f64::from(axis.wrap) * ((value - axis.lo) / turn).floor();
            self.frame.branch(turns % 2.0 == 0.0);
            self.frame.values[axis.slot] = value - turns * turn;
        }
    }

    fn rates(&mut self, point: &[f64]) -> Vec<f64> {
        self.place(point);
        for (slot, value) in &self.rules {
            self.frame.values[*slot] = value(&mut self.frame);
        }
        let rate = |axis: &Coordinate| self.frame.values[axis.rate];
        self.coordinates.iter().map(rate).collect()
    }

    /// `None` if the equation switches on the way.
    fn runge_kutta(&mut self, start: &[f64], time: f64) -> Option<Vec<f64>> {
        let mut rates = self.rates(start);
        let (branches, mut end) = (self.frame.branches, moved(start, &rates, time / 6.0));
        for (ahead, weight) in [(0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            rates = self.rates(&moved(start, &rates, ahead * time));
            if self.frame.branches != branches {
                return None;
            }
            end = moved(&end, &rates, weight * time / 6.0);
        }
        Some(end)
    }

    fn euler(&mut self, start: &[f64], time: f64) -> Vec<f64> {
        (0..SHORT_STEPS).fold(start.to_vec(), |point, _| {
            moved(&point, &self.rates(&point), time / f64::from(SHORT_STEPS))
        })
    }

    fn is_out_by(&self, cells: f64, point: &[f64]) -> bool {
        let mut axes = self.coordinates.iter().zip(point);
        axes.any(|(axis, &value)| axis.is_out_by(cells, value))
    }

    /// Whether a shape holds all corners of the box of this many cells about a point.
    fn is_within(&mut self, shape: &Test, cells: f64, point: &[f64]) -> bool {
        (0..1 << point.len()).all(|corner| {
            let offset = |(i, axis): (usize, &Coordinate)| match corner >> i & 1 {
                0 => -axis.cell,
                _ => axis.cell,
            };
            let offsets: Vec<f64> = self.coordinates.iter().enumerate().map(offset).collect();
            self.place(&moved(point, &offsets, cells));
            shape(&mut self.frame)
        })
    }
}

impl Plant {
    /// Fills in the states that have a rate.
    pub(super) fn integrate(&self, values: &[Rat], period: &Rat, motion: &mut Motion) {
        let axes = self.flowing();
        let coordinate = |&axis: &usize| Coordinate::new(&self.states[axis], self.rate_slot(axis));
        let rules = self.lasting_rules();
        let mut field = Field {
            coordinates: axes.iter().map(coordinate).collect(),
            rules: (rules.map(|rule| (rule.slot(), doubles::rule(rule)))).collect(),
            frame: Frame {
                values: values.iter().map(to_f64).collect(),
                branches: 0,
            },
        };
        let shapes = self.spec.avoid.iter().flat_map(|set| &set.shapes);
        let avoided: Vec<Test> = shapes.map(|(shape, _)| doubles::test(shape)).collect();
        let (time, mut error) = (to_f64(period) / f64::from(STEPS), SMOOTH_ERROR);
        let mut point: Vec<f64> = axes.iter().map(|&axis| to_f64(&values[axis])).collect();
        for _ in 0..STEPS {
            point = field.runge_kutta(&point, time).unwrap_or_else(|| {
                error = ROUGH_ERROR;
                field.euler(&point, time)
            });
            motion.strays |= self.spec.between_samples
                && (field.is_out_by(error, &point)
                    || (avoided.iter()).any(|shape| field.is_within(shape, error, &point)));
            if field.is_out_by(FAR, &point) {
                break;
            }
        }
        motion.error = from_f64(error).unwrap();
        for (axis, value) in axes.into_iter().zip(point) {
            // A solution that overflows has escaped.
            motion.next[axis] = from_f64(value).unwrap_or_else(|| from_f64(f64::MAX).unwrap());
        }
    }
}
