//! What may change within a period: modes, cases, and parameters that are not held.
//!
//! The period is cut into spells, in each of which they keep one draw.

use super::field::Field;
use super::vector::{Point, dot};
use crate::simulator::chance::{Chance, Uncertainty};
use crate::simulator::solver::Ends;

/// Of the periods that seem to start without a choice, this share is cut up all the same.
const ON_SUSPICION: f64 = 1.0 / 16.0;
/// The most spells of a period with random draws.
const RANDOM_SPELLS: f64 = 8.0;
/// The most spells of any other period.
const MOST_SPELLS: f64 = 32.0;
/// The draws that a hostile plant tries to turn round at the start of a spell.
const MOST_FLIPS: usize = 8;
/// The periods over which the centre of a swing is averaged.
const MEMORY: f64 = 2.0;

/// The draws of one period.
pub struct Weather<'a> {
    /// The slots that may vary.
    varying: &'a [usize],
    /// For each coordinate, what a hostile plant keeps away from the middle of.
    target: &'a [Ends],
    chance: &'a mut Chance,
    /// For each slot, where in its range it is to lie.
    shares: Vec<f64>,
    /// The length of a whole spell, in periods.
    spell: f64,
    left: f64,
}

impl<'a> Weather<'a> {
    pub fn new(
        field: &mut Field<'a>,
        start: &[f64],
        target: &'a [Ends],
        chance: &'a mut Chance,
    ) -> Self {
        let equation = field.equation;
        let mut shares = vec![0.5; equation.slots];
        for &slot in &equation.varying {
            shares[slot] = match chance.uncertainty {
                _ if slot < equation.variables => chance.share(slot),
                Uncertainty::Nominal => 0.5,
                _ => chance.fresh(),
            };
        }
        let mut weather = Self {
            varying: &equation.varying,
            target,
            chance,
            shares,
            spell: 1.0,
            left: 1.0,
        };
        if weather.varies(field, start) {
            // The draw of a rate's slot has no other use, and lasts as long as the others do.
            let draw = weather.chance.draw(equation.coordinates[0].rate_slot);
            weather.spell = match weather.chance.uncertainty {
                Uncertainty::Random => 1.0 / (RANDOM_SPELLS * draw).ceil().max(1.0),
                Uncertainty::Hostile => (3.0 * draw).floor().exp2() / MOST_SPELLS,
                _ => MOST_SPELLS.powf(-draw),
            };
        }
        weather
    }

    /// Most modes are decided by the state, and then spells would only cost time.
    fn varies(&mut self, field: &mut Field, start: &[f64]) -> bool {
        let is_steady = matches!(
            self.chance.uncertainty,
            Uncertainty::Nominal | Uncertainty::Held
        );
        if is_steady || self.varying.is_empty() {
            return false;
        }
        if !field.equation.gusts.is_empty() || self.chance.fresh() < ON_SUSPICION {
            return true;
        }
        let [own, least, most] = [None, Some(0.0), Some(1.0)].map(|end| {
            let mut shares = self.shares.clone();
            for &slot in self.varying {
                shares[slot] = end.unwrap_or(shares[slot]);
            }
            field.draw(&shares);
            field.rate(start)
        });
        own != least || own != most
    }

    /// Prepares the field for the spell that begins at `point`, and gives its length in periods.
    /// `None` once the period is over.
    pub fn next(&mut self, field: &mut Field, point: &[f64]) -> Option<f64> {
        if self.left <= 0.0 {
            return None;
        }
        let (is_first, mut length) = (self.left == 1.0, self.spell);
        match self.chance.uncertainty {
            _ if self.spell == 1.0 => field.draw_as_sampled(&self.shares),
            Uncertainty::Hostile => self.oppose(field, point),
            _ if is_first => {
                length *= 0.05 + 0.95 * self.chance.fresh();
                field.draw_as_sampled(&self.shares);
            }
            uncertainty => {
                for &slot in self.varying {
                    self.shares[slot] = match uncertainty {
                        Uncertainty::Random => self.chance.fresh(),
                        _ => 1.0 - self.shares[slot],
                    };
                }
                field.draw(&self.shares);
            }
        }
        // No sliver is left over.
        if length > 0.99 * self.left {
            length = self.left;
        }
        self.left -= length;
        field.duration = length;
        Some(length)
    }

    /// Takes the draws that lead most quickly away from a centre, which feeds any swing about it.
    /// That is the middle of the target, or in half of the periods the run's own recent mean.
    fn oppose(&mut self, field: &mut Field, point: &[f64]) {
        let (mean, weight) = (&mut self.chance.mean, self.spell / MEMORY);
        mean.extend(&point[mean.len()..]);
        for (mean, x) in mean.iter_mut().zip(point) {
            *mean += weight * (x - *mean);
        }
        let coordinates = &field.equation.coordinates;
        // The same goes for the slot of its next value.
        let is_own = self.chance.draw(coordinates[0].next_slot) < 0.5;
        let outward = |(at, &[lo, hi]): (usize, &Ends)| {
            let centre = match is_own {
                true => self.chance.mean[at],
                false => lo.midpoint(hi),
            };
            (point[at] - centre) / (hi - lo).max(1e-3).powi(2)
        };
        let outward: Point = self.target.iter().enumerate().map(outward).collect();
        let mut harm = |shares: &[f64]| {
            field.draw(shares);
            Some(dot(&field.rate(point)?, &outward))
        };
        let mut worst = harm(&self.shares);
        let first = (self.chance.fresh() * self.varying.len() as f64) as usize;
        let slots = self.varying.iter().cycle().skip(first);
        for &slot in slots.take(self.varying.len().min(MOST_FLIPS)) {
            let mut other = self.shares.clone();
            other[slot] = 1.0 - other[slot].round();
            let own = harm(&other);
            if own > worst {
                (worst, self.shares) = (own, other);
            }
        }
        field.draw(&self.shares);
    }
}
