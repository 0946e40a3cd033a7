//! One period, substep by substep.

use super::barrier::Confinement;
use super::exponential::Advance;
use super::failure::{Failure, Setback};
use super::float::{ball, larger, meet, size, smaller};
use super::linearization::{Linearization, Linearizer};
use super::reading::{Facts, Reader};
use super::set::{Planes, Set};
use super::step_control::StepControl;
use super::system::{System, bit};
use super::tube::{Moment, Segment, drift, sweep};
use crate::enclosure::interval::{Interval, two_to};

/// Tries at a substep in one period, failed ones included.
pub const SUBSTEPS: usize = 2048;
/// Times are whole multiples of this, so they add up exactly.
const TICK: f64 = two_to(-32);
/// The shortest substep that is tried next to a place without a rate.
const NEAR_EDGE: f64 = two_to(-10);
/// The shortest substep that precision may ask for at a jump, where sliding would never end it.
const AT_JUMP: f64 = two_to(-6);
/// A solution that gets this far has escaped.
const FAR: f64 = 1e13;

/// Where the solutions end.
pub struct Image {
    pub planes: Planes,
    pub bounds: Vec<Interval>,
    /// The end less the start, by the ranges of the rates alone.
    pub rise: Vec<Interval>,
    /// For each moving axis, whether a floor and a ceiling held solutions back.
    pub confined: Vec<[bool; 2]>,
    /// The part of each radius that is owed to what is held.
    pub held: Vec<f64>,
    /// By moving axis and start, about how much of the planes' gap comes from that start's width.
    pub blame: Vec<f64>,
    /// The first substep, as a hint for a like box.
    pub first: f64,
    /// Empty unless the tube is wanted.
    pub segments: Vec<Segment>,
}

pub struct Integrator<'a> {
    system: &'a System,
    reader: Reader<'a>,
    linearizer: Linearizer<'a>,
    confinement: Confinement,
    linearization: Linearization,
    /// The last linearization that was made. It only steers.
    forecast: Linearization,
    advance: Advance,
    guess: Vec<Interval>,
    swept: Vec<Interval>,
    /// The tries at a substep so far, over all runs.
    pub tries: usize,
}

impl<'a> Integrator<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            reader: Reader::new(system),
            linearizer: Linearizer::new(system),
            confinement: Confinement::default(),
            linearization: Linearization::new(system),
            forecast: Linearization::new(system),
            advance: Advance::new(system.moving, system.variables()),
            guess: Vec::new(),
            swept: Vec::new(),
            tries: 0,
        }
    }

    /// Follows the solutions from `starts`, which has a side for each axis.
    pub fn run(&mut self, starts: &[Interval], control: &StepControl) -> Result<Image, Failure> {
        self.follow(
            Set::new(self.system.moving, starts, &self.system.disturbances),
            control,
        )
    }

    /// The same from the centre of `starts` alone, with the middle of each disturbance.
    pub fn probe(&mut self, starts: &[Interval], control: &StepControl) -> Result<Image, Failure> {
        let centre = |sides: &[Interval]| -> Vec<_> {
            sides
                .iter()
                .map(|it| Interval::point(it.middle()))
                .collect()
        };
        let set = Set::new(
            self.system.moving,
            &centre(starts),
            &centre(&self.system.disturbances),
        );
        self.follow(set, control)
    }

    fn follow(&mut self, mut set: Set, control: &StepControl) -> Result<Image, Failure> {
        let (n, last_try) = (self.system.moving, self.tries + SUBSTEPS);
        let (mut rise, mut confined) = (vec![Interval::ZERO; n], vec![[false; 2]; n]);
        let (mut left, mut h, mut first, mut segments) = (1.0, control.first, None, Vec::new());
        let facts = (self.linearizer).fit(&mut self.reader, (&set.bounds, &[]), &mut self.forecast);
        if !facts.is_defined() {
            return Err(self.failure(&set, Setback::Rates(facts)));
        }
        while left > 0.0 {
            h = even_share(left, h);
            let facts = match self.prove_box(&set.bounds, h) {
                Ok(facts) if self.tries <= last_try => facts,
                Ok(_) => return Err(self.failure(&set, Setback::Outgrown)),
                Err(setback) => {
                    let at_edge = matches!(setback, Setback::Rates(it) if !it.overflow);
                    if h <= if at_edge { NEAR_EDGE } else { TICK } || self.tries > last_try {
                        return Err(self.failure(&set, setback));
                    }
                    h /= 2.0;
                    continue;
                }
            };
            let shortest = larger(control.shortest, if facts.rough { AT_JUMP } else { TICK });
            let error_ratio = control.error_ratio(
                (&self.system.axes, &self.linearization),
                (&set.bounds, &self.swept),
                h,
            );
            // The error from the way travelled goes with a power of `h` between one and two.
            let better = larger(
                h / (error_ratio * error_ratio.sqrt()).sqrt(),
                smaller(shortest, 2.0 * h),
            );
            if error_ratio > 2.0 && better < 0.7 * h {
                h = better;
                continue;
            }
            let before = control.wants_tube.then(|| moment(&set, &rise));
            self.substep(&mut set, h, &mut rise, &mut confined)?;
            segments.extend(before.map(|before| Segment {
                h,
                before,
                after: moment(&set, &rise),
                swept: self.swept.clone(),
                linearization: self.linearization.clone(),
            }));
            first.get_or_insert(smaller(better, 2.0 * h));
            (left, h) = (left - h, smaller(better, 2.0 * h));
        }
        Ok(Image {
            planes: set.planes(),
            rise,
            confined,
            held: (0..n).map(|i| set.held(i)).collect(),
            first: first.unwrap_or(1.0),
            segments,
            bounds: set.bounds,
            blame: set.blame,
        })
    }

    /// Finds `swept`, which no solution from `start` leaves within the time `h`, and a
    /// linearization on it.
    ///
    /// This is Picard's argument. While the solutions are in the guess, the linearization holds. If
    /// that keeps them strictly inside, none can be the first to reach its boundary.
    fn prove_box(&mut self, start: &[Interval], h: f64) -> Result<Facts, Setback> {
        let system = self.system;
        for margin in [1.0 / 16.0, 0.25, 1.0] {
            self.tries += 1;
            self.make_guess(start, h, margin);
            let (confinement, guess) = (&mut self.confinement, &self.guess[..]);
            confinement.find((system, &mut self.reader), (start, guess), h);
            let (within, linearization) = (&confinement.within[..], &mut self.linearization);
            let facts = (self.linearizer).fit(
                &mut self.reader,
                (within, &confinement.sides),
                linearization,
            );
            if !facts.is_defined() {
                return Err(Setback::Rates(facts));
            }
            within.clone_into(&mut self.swept);
            let (swept, mut is_inside, mut i) = (&mut self.swept[..], true, 0);
            while i < system.moving {
                let reached = sweep(linearization, i, start[i], within, h);
                let reached = meet(reached, drift(start[i], linearization.rates[i], h));
                let [floor, ceiling] = confinement.closed[i];
                let stays =
                    (floor || reached.lo > guess[i].lo) && (ceiling || reached.hi < guess[i].hi);
                if system.named & bit(i) == 0 {
                    // No rate reads this axis, so the linearization holds wherever it goes.
                    (swept[i], confinement.ends[i]) = (reached, reached);
                } else if stays {
                    swept[i] = meet(reached, within[i]);
                } else {
                    is_inside = false;
                }
                i += 1;
            }
            self.forecast.rows.copy_from_slice(&linearization.rows);
            self.forecast.centre.copy_from_slice(&linearization.centre);
            self.forecast.spread.copy_from_slice(&linearization.spread);
            self.forecast.rates.copy_from_slice(&linearization.rates);
            if is_inside {
                return Ok(facts);
            }
        }
        // A linearization on a box that was far too large would spoil the next guess.
        (self.linearizer).fit(&mut self.reader, (start, &[]), &mut self.forecast);
        Err(Setback::Outgrown)
    }

    fn make_guess(&mut self, start: &[Interval], h: f64, margin: f64) {
        start.clone_into(&mut self.guess);
        let (guess, n, mut turn) = (&mut self.guess[..], self.system.moving, 0);
        while turn < 2 * n {
            let i = turn % n;
            let reached = sweep(&self.forecast, i, start[i], guess, h);
            let (down, up) = (start[i].lo - reached.lo, reached.hi - start[i].hi);
            let (down, up) = (smaller(down, FAR), smaller(up, FAR));
            let least = margin * (down + up) / 4.0 + 1e-12 * (1.0 + size(ball(start[i]).0));
            guess[i].lo = start[i].lo - down * (1.0 + margin) - least;
            guess[i].hi = start[i].hi + up * (1.0 + margin) + least;
            turn += 1;
        }
    }

    fn substep(
        &mut self,
        set: &mut Set,
        h: f64,
        rise: &mut [Interval],
        confined: &mut [[bool; 2]],
    ) -> Result<(), Failure> {
        let (n, m) = (rise.len(), set.bounds.len());
        let (ends, linearization, mut i) =
            (&mut self.confinement.ends[..], &mut self.linearization, 0);
        while i < n {
            let moved = linearization.rates[i] * Interval::point(h);
            rise[i] = rise[i] + moved;
            ends[i] = meet(meet(ends[i], self.swept[i]), set.bounds[i] + moved);
            let [floor, ceiling] = self.confinement.bounded[i];
            confined[i] = [confined[i][0] || floor, confined[i][1] || ceiling];
            if (floor || ceiling) && self.swept[i].width() < h * linearization.spread[i] {
                linearization.release(i, self.swept[i], m);
            }
            i += 1;
        }
        if !self.advance.compute(linearization, h) {
            return Err(self.failure(set, Setback::Outgrown));
        }
        set.charge(linearization, &self.advance, &self.swept);
        let is_finite = set.step(linearization, &self.advance, h, ends);
        let is_lost = |i: usize| {
            let (at, length) = (size(ball(set.bounds[i]).0), self.system.axes[i].length);
            !is_finite || at > FAR || set.error(i) > 16.0 * length + at
        };
        match (0..n).any(is_lost) {
            true => Err(self.failure(set, Setback::Outgrown)),
            false => Ok(()),
        }
    }

    fn failure(&mut self, set: &Set, setback: Setback) -> Failure {
        let facts = (self.linearizer).fit(&mut self.reader, (&set.bounds, &[]), &mut self.forecast);
        let linearization = Some(&self.forecast).filter(|_| facts.is_defined());
        Failure::new(self.system, &mut self.reader, set, linearization, setback)
    }
}

fn moment(set: &Set, rise: &[Interval]) -> Moment {
    Moment {
        planes: set.planes(),
        bounds: set.bounds.clone(),
        rise: rise.to_vec(),
    }
}

/// Whole ticks, about `h` long, of which a whole number fill the time that is left.
fn even_share(left: f64, h: f64) -> f64 {
    let count = larger((left / larger(h, TICK) + 0.8) as u64 as f64, 1.0);
    let ticks = (left / TICK) as u64;
    ticks.div_ceil(count as u64) as f64 * TICK
}
