//! The step in doubles, over a box of parameters that is cut until the hull is tight.

use super::entries::expand;
use super::exponential::integrate;
use super::models::{Models, Subbox};
use super::rotated::integrate_rotated;
use super::taylor::{Basis, Taylor};
use super::{Matrix, map};
use crate::enclosure::interval::Interval;
use crate::enclosure::search::centre;
use crate::enclosure::tape::Tape;
use crate::enclosure::{Domain, exact};
use crate::limits::{GAIN_BOXES, GAIN_WORK};
use crate::model::{Expr, Node};
use crate::number::Rat;

/// How far each end may be from a value that is reached, as a share of the true width.
const SLACK: f64 = 0.01;
/// The same as a share of the entry's size, for an entry that hardly varies.
const FLOOR: f64 = 1e-9;
/// While there is no finite bound at all, cutting goes on this many times as long.
const PATIENCE: usize = 8;

/// The matrix `[a | b]` times the period. Each column is kept once.
pub struct StepMatrix {
    tape: Tape,
    /// The step of the tape for each entry.
    entries: Matrix<usize>,
    /// Where each column of `b` is.
    columns: Vec<usize>,
    whole: Vec<Interval>,
    /// The step for the middle of each parameter, row after row.
    nominal: Vec<Interval>,
    /// Whether the precision of doubles spoils the plain computation.
    rounding_shows: bool,
}

/// What has been learnt and spent so far.
struct Tally {
    /// The lowest and highest value that each entry about reaches.
    reached: Vec<[f64; 2]>,
    work: usize,
}

impl StepMatrix {
    pub fn new(a: &Matrix<Expr>, b: &Matrix<Expr>, period: &Rat, domain: Domain) -> Self {
        let mut tape = Tape::default();
        let [mut entries, b] = [a, b].map(|matrix| {
            map(matrix, |entry| {
                let scaled = Node::Mul(Expr::number(period.clone()), entry.clone());
                tape.add(&Expr::new(scaled, entry.span))
            })
        });
        let mut place = |j: usize| {
            let width = entries[0].len();
            let same = |k: &usize| entries.iter().zip(&b).all(|(row, b)| row[*k] == b[j]);
            (0..width).find(same).unwrap_or_else(|| {
                entries
                    .iter_mut()
                    .zip(&b)
                    .for_each(|(row, b)| row.push(b[j]));
                width
            })
        };
        let mut system = Self {
            columns: (0..b[0].len()).map(&mut place).collect(),
            whole: exact::outward(&tape.bounds(domain)),
            tape,
            entries,
            nominal: Vec::new(),
            rounding_shows: false,
        };
        system.nominal = system.at_middle();
        let loose = |(x, size): (&Interval, f64)| !x.is_finite() || x.width() > FLOOR * size;
        system.rounding_shows = system.nominal.iter().zip(system.sizes()).any(loose);
        if system.rounding_shows {
            system.nominal = system.at_middle();
        }
        system
    }

    fn at_middle(&self) -> Vec<Interval> {
        self.part(&Basis::new(0), centre(&self.whole), &mut self.tally())
            .values
    }

    /// The integral times `b`. `None` or infinite values on overflow.
    pub fn models(self) -> Option<Models> {
        let basis = Basis::new(self.whole.len());
        let is_finite = self.nominal.iter().all(|x| x.is_finite());
        Some(Models {
            parts: is_finite.then(|| self.parts(&basis))?,
            basis,
            vars: self.tape.vars,
            columns: self.columns.len(),
        })
    }

    /// What each entry's error is measured against: itself, or its neighbours if it all but vanishes.
    fn sizes(&self) -> Vec<f64> {
        let (width, all) = (self.columns.len(), &self.nominal);
        let larger = |size: f64, x: &Interval| size.max(x.magnitude());
        let size = |i: usize| {
            let row = all[i - i % width..][..width].iter().fold(0.0, larger);
            let column = all[i % width..].iter().step_by(width).fold(0.0, larger);
            larger(1e-3 * row.min(column), &all[i])
        };
        (0..all.len()).map(size).collect()
    }

    fn tally(&self) -> Tally {
        let entries = self.entries.len() * self.columns.len();
        Tally {
            reached: vec![[f64::INFINITY, f64::NEG_INFINITY]; entries],
            work: 0,
        }
    }

    fn values(&self, cell: &[Interval]) -> Vec<Interval> {
        let mut values = Vec::new();
        self.tape
            .evaluate(self.tape.steps.len() - 1, cell, &mut values);
        values
    }

    fn part(&self, basis: &Basis, cell: Vec<Interval>, tally: &mut Tally) -> Subbox {
        let models = expand(&self.tape, basis, &cell, &self.values(&cell));
        let (z, mut products) = (map(&self.entries, |step| models[*step].clone()), 0);
        let (mut values, mut ways) = (vec![Interval::WHOLE; tally.reached.len()], Vec::new());
        let rotated = self
            .rounding_shows
            .then(|| integrate_rotated(basis, &z, &mut products));
        for rows in rotated
            .flatten()
            .into_iter()
            .chain(integrate(&z, &mut products))
        {
            let wanted = rows
                .iter()
                .flat_map(|row| self.columns.iter().map(|j| &row[*j]));
            ways.push(wanted.clone().map(Taylor::kept).collect());
            for ((entry, reached), model) in values.iter_mut().zip(&mut tally.reached).zip(wanted) {
                let (outer, [low, high]) = model.range();
                *entry = Interval::new(entry.lo.max(outer.lo), entry.hi.min(outer.hi));
                *reached = [reached[0].min(low), reached[1].max(high)];
            }
        }
        let multiplications = products * z.len() * z.len() * z[0].len() + models.len();
        tally.work += multiplications * (basis.pairs() + 32);
        Subbox { cell, values, ways }
    }

    fn parts(&self, basis: &Basis) -> Vec<Subbox> {
        let mut tally = self.tally();
        let mut parts = vec![self.part(basis, self.whole.clone(), &mut tally)];
        loop {
            let allowances = self.allowances(&tally);
            let excess = parts.iter().map(|part| part.excess(&tally, &allowances));
            let worse = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 { b } else { a };
            let (excess, worst) = excess.zip(0..).fold((0.0, 0), worse);
            let bounded = parts[worst].values.iter().all(|x| x.magnitude() < 1e100);
            let patience = if bounded { 1 } else { PATIENCE };
            let spent = parts.len() >= GAIN_BOXES * patience || tally.work >= GAIN_WORK * patience;
            if excess <= 1.0 || spent {
                return parts;
            }
            let Some((axis, halves)) = self.best_cut(basis, &parts[worst].cell, &mut tally) else {
                return parts;
            };
            let whole = parts.remove(worst);
            for half in halves {
                let mut cell = whole.cell.clone();
                cell[axis] = half;
                parts.push(self.part(basis, cell, &mut tally));
            }
        }
    }

    /// Picks the parameter that loosens the step most when it varies alone. Failing that, the one
    /// that moves some entry of the matrix by the largest share of its size.
    fn best_cut(
        &self,
        basis: &Basis,
        cell: &[Interval],
        tally: &mut Tally,
    ) -> Option<(usize, [Interval; 2])> {
        if let [side] = cell {
            return Some((0, side.halves()?));
        }
        let (middle, everywhere) = (centre(cell), self.values(&self.whole));
        let allowances = self.allowances(tally);
        let gain = |axis: usize| {
            let halves = cell[axis].halves()?;
            let mut line = middle.clone();
            line[axis] = cell[axis];
            let values = self.values(&line);
            let share = |step: &usize| {
                // The second part lets the share of an entry near zero shrink too.
                let size = values[*step].magnitude() + everywhere[*step].magnitude().min(1.0) / 8.0;
                (values[*step].width() / (size + f64::MIN_POSITIVE)).min(2.0)
            };
            let moved = self.entries.iter().flatten().map(share).fold(0.0, f64::max);
            let uncut = cell[axis].width() / self.whole[axis].width();
            let mut alone = self.tally();
            let excess = self
                .part(basis, line, &mut alone)
                .excess(&alone, &allowances);
            // Most coefficients of a model in one parameter are zero, and cost nothing.
            tally.work += alone.work / 4;
            Some(((excess.max(0.1), moved + uncut / 64.0), axis, halves))
        };
        let gains = (0..cell.len()).filter_map(gain);
        let (_, axis, halves) = gains.reduce(|a, b| if b.0 > a.0 { b } else { a })?;
        Some((axis, halves))
    }

    /// How far each entry may stick out past the values that are reached.
    fn allowances(&self, tally: &Tally) -> Vec<f64> {
        let allowance = |(([low, high], nominal), size): ((&[f64; 2], &Interval), f64)| {
            let rounding = 4.0 * nominal.width() + FLOOR * size + f64::MIN_POSITIVE;
            SLACK * (high - low).max(0.0) + rounding
        };
        let entries = tally.reached.iter().zip(&self.nominal).zip(self.sizes());
        entries.map(allowance).collect()
    }
}

impl Subbox {
    /// How many times its allowance the worst entry sticks out.
    fn excess(&self, tally: &Tally, allowances: &[f64]) -> f64 {
        let excess = |((x, [low, high]), allowance): ((&Interval, &[f64; 2]), &f64)| {
            (low - x.lo).max(x.hi - high) / allowance
        };
        let entries = self.values.iter().zip(&tally.reached).zip(allowances);
        entries.map(excess).fold(0.0, f64::max)
    }
}
