//! Where the solutions are at one time: affine in the start and in what is held, plus errors.

use super::exponential::Advance;
use super::float::{HUGE, TINY, around, ball, clear, larger, meet, rounding, size, smaller};
use super::linearization::Linearization;
use crate::enclosure::interval::Interval;

/// Errors get columns of their own at most this often in a period.
const FRAMES: f64 = 32.0;

/// Moving axis `i` is within `radius[i]` of `centre[i]` plus row `i` times `start - origin`.
#[derive(Clone, Debug)]
pub struct Planes {
    pub origin: Vec<f64>,
    pub centre: Vec<f64>,
    pub slopes: Vec<f64>,
    pub radius: Vec<f64>,
}

impl Planes {
    /// The values of axis `i`, from a part of the starts.
    pub fn on(&self, i: usize, starts: &[Interval]) -> Interval {
        let (origin, row) = (&self.origin[..], &self.slopes[i * starts.len()..]);
        let (mut sum, mut radius, mut j) = (self.centre[i], self.radius[i], 0);
        let mut sizes = size(sum);
        while j < starts.len() {
            let (at, reach) = ball(starts[j]);
            let term = row[j] * (at - origin[j]);
            (sum, sizes) = (sum + term, sizes + size(term));
            radius += size(row[j]) * reach;
            j += 1;
        }
        around(sum, radius + rounding(j) * (sizes + radius))
    }
}

pub struct Set {
    /// How many of the variables are starts.
    starts: usize,
    origin: Vec<f64>,
    /// For every variable.
    centre: Vec<f64>,
    /// One for each variable, and then for earlier errors. Each has an entry for each moving axis.
    columns: Vec<f64>,
    /// How far the factor of each column ranges from zero.
    radii: Vec<f64>,
    /// The errors without a column.
    rest: Vec<f64>,
    /// How much the axes have mixed since `rest` was last moved to columns, and how long ago that
    /// was.
    mixed: (f64, f64),
    /// For every variable. On a moving axis it may be tighter than the columns.
    pub bounds: Vec<Interval>,
    /// By moving axis and start, how much of twice the error comes from the width of that start.
    pub blame: Vec<f64>,
    scratch: Vec<f64>,
}

impl Set {
    pub fn new(moving: usize, starts: &[Interval], held: &[Interval]) -> Self {
        let bounds = [starts, held].concat();
        let (centre, radii): (Vec<_>, Vec<_>) = bounds.iter().map(|side| ball(*side)).unzip();
        let mut columns = vec![0.0; moving * bounds.len()];
        (0..moving).for_each(|i| columns[i * moving + i] = 1.0);
        Self {
            starts: starts.len(),
            origin: centre[..starts.len()].to_vec(),
            centre,
            columns,
            radii,
            rest: vec![0.0; moving],
            mixed: (0.0, 0.0),
            blame: vec![0.0; moving * starts.len()],
            scratch: vec![0.0; 2 * bounds.len() + 2 * moving * starts.len()],
            bounds,
        }
    }

    /// How far the columns in `first..end` reach on axis `i`.
    fn reach(&self, i: usize, first: usize, end: usize) -> f64 {
        let (columns, radii, n) = (&self.columns[..], &self.radii[..], self.rest.len());
        let (mut sum, mut j) = (0.0, first);
        while j < end {
            sum += size(columns[j * n + i]) * radii[j];
            j += 1;
        }
        sum * (1.0 + rounding(end))
    }

    /// How far axis `i` varies with what is held.
    pub fn held(&self, i: usize) -> f64 {
        self.reach(i, self.starts, self.centre.len())
    }

    pub fn error(&self, i: usize) -> f64 {
        self.reach(i, self.centre.len(), self.radii.len()) + self.rest[i]
    }

    /// How far variable `k` varies with start `j`.
    pub fn influence(&self, k: usize, j: usize) -> f64 {
        let n = self.rest.len();
        match k {
            _ if k < n => size(self.columns[j * n + k]) * self.radii[j],
            _ if k == j => self.radii[j],
            _ => 0.0,
        }
    }

    /// How far start `j` is from its middle at most.
    pub fn radius(&self, j: usize) -> f64 {
        self.radii[j]
    }

    pub fn planes(&self) -> Planes {
        let (n, starts) = (self.rest.len(), self.starts);
        let slope = |at: usize| self.columns[at % starts * n + at / starts];
        let radius = |i| (self.held(i) + self.error(i)) * (1.0 + rounding(0));
        Planes {
            origin: self.origin.clone(),
            centre: self.centre[..n].to_vec(),
            slopes: (0..n * starts).map(slope).collect(),
            radius: (0..n).map(radius).collect(),
        }
    }

    /// Takes a substep of length `h`, which is known to end within `ends`. False on overflow.
    pub fn step(
        &mut self,
        linearization: &Linearization,
        by: &Advance,
        h: f64,
        ends: &[Interval],
    ) -> bool {
        let (n, m, count) = (self.rest.len(), self.centre.len(), self.radii.len());
        let mut buffer = std::mem::take(&mut self.scratch);
        let (offsets, scratch) = buffer.split_at_mut(m);
        let (sizes, scratch) = scratch.split_at_mut(m);
        let (mut k, change, error_radius) = (0, &by.change[..], &by.error_radius[..]);
        while k < m {
            offsets[k] = self.centre[k] - linearization.centre[k];
            let reach = match k < n {
                true => self.reach(k, 0, count) + self.rest[k],
                false => self.radii[k],
            };
            sizes[k] = size(offsets[k]) + reach;
            k += 1;
        }
        let (centre, rest, slack) = (&mut self.centre[..], &mut self.rest[..], rounding(2 * m));
        let (mut mixing, mut i) = (0.0, 0);
        while i < n {
            let row = i * (m + 1);
            let (mut sum, mut error) = (change[row + m], error_radius[row + m] + by.disturbance[i]);
            let mut all = size(centre[i]) + sizes[i] + size(sum);
            k = 0;
            while k < m {
                let entry = change[row + k];
                sum += entry * offsets[k];
                all += size(entry) * sizes[k];
                error += error_radius[row + k] * sizes[k];
                if k == i {
                    error += size(1.0 + entry) * rest[k];
                } else if k < n {
                    error += size(entry) * rest[k];
                    mixing = larger(mixing, size(entry));
                }
                k += 1;
            }
            centre[i] += sum;
            scratch[i] = error + slack * (all + error) + TINY;
            i += 1;
        }
        rest.copy_from_slice(&scratch[..n]);
        let (columns, mut j) = (&mut self.columns[..], 0);
        while j < count {
            i = 0;
            while i < n {
                let mut sum = if n <= j && j < m {
                    change[i * (m + 1) + j]
                } else {
                    0.0
                };
                k = 0;
                while k < n {
                    sum += change[i * (m + 1) + k] * columns[j * n + k];
                    k += 1;
                }
                scratch[i] = sum;
                i += 1;
            }
            while i > 0 {
                i -= 1;
                columns[j * n + i] += scratch[i];
            }
            j += 1;
        }
        self.scratch = buffer;
        self.mixed = (self.mixed.0 + mixing, self.mixed.1 + h);
        self.settle(ends)
    }

    fn settle(&mut self, ends: &[Interval]) -> bool {
        let (n, count, mut i) = (self.rest.len(), self.radii.len(), 0);
        while i < n {
            let radius = (self.reach(i, 0, count) + self.rest[i]) * (1.0 + rounding(0));
            let is_finite = size(self.centre[i]) + radius < HUGE;
            if !is_finite {
                return false;
            }
            self.bounds[i] = meet(around(self.centre[i], radius), ends[i]);
            // Where solutions stick, the box is the better of the two.
            let (at, reach) = ball(self.bounds[i]);
            if self.rest[i] > reach {
                (0..count).for_each(|j| self.columns[j * n + i] = 0.0);
                (self.centre[i], self.rest[i]) = (at, reach);
            }
            i += 1;
        }
        // A box that is turned and boxed again and again grows without bound, and columns do not.
        if self.mixed.0 >= 0.5 && self.mixed.1 * FRAMES >= 1.0 {
            self.columns.resize((count + n) * n, 0.0);
            (0..n).for_each(|i| self.columns[(count + i) * n + i] = 1.0);
            self.radii.extend_from_slice(&self.rest);
            clear(&mut self.rest);
            self.mixed = (0.0, 0.0);
        }
        true
    }

    /// Passes the blame for a coming substep on to the starts. It only steers.
    pub fn charge(&mut self, linearization: &Linearization, by: &Advance, swept: &[Interval]) {
        let (n, m, starts) = (self.rest.len(), self.centre.len(), self.starts);
        let mut buffer = std::mem::take(&mut self.scratch);
        let (own, before) = buffer.split_at_mut(n * starts);
        clear(own);
        let mut k = 0;
        while k < starts {
            let moved = ball(swept[k]).1 - ball(self.bounds[k]).1;
            let whole = if k < n {
                self.reach(k, 0, m)
            } else {
                self.radii[k]
            } + moved
                + TINY;
            let mut i = 0;
            while i < n {
                let time = by.disturbance[i] / (linearization.spread[i] + TINY);
                let (part, mut j) = (
                    linearization.blame[i * m + k] * smaller(time, 1.0) / whole,
                    0,
                );
                while part > 0.0 && j < starts {
                    own[i * starts + j] += part * self.influence(k, j) / 2.0;
                    j += 1;
                }
                i += 1;
            }
            k += 1;
        }
        let (blame, change, mut at) = (&mut self.blame[..], &by.change[..], 0);
        while at < blame.len() {
            before[at] = blame[at] + own[at];
            at += 1;
        }
        while at > 0 {
            at -= 1;
            let (i, j) = (at / starts, at % starts);
            blame[at] = own[at];
            k = 0;
            while k < n {
                let entry = change[i * (m + 1) + k] + if i == k { 1.0 } else { 0.0 };
                blame[at] += size(entry) * before[k * starts + j];
                k += 1;
            }
        }
        self.scratch = buffer;
    }
}
