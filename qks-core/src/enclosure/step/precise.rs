//! The step of an exact matrix in long fixed-point numbers.
//!
//! Each doubling can multiply rounding errors several times over. Where that eats the digits of a
//! double, as with fast and slow modes mixed in every state, these numbers have digits to spare.

use dashu_int::ops::{Abs, BitTest};

use super::exponential::{Scalar, integrate};
use super::{Matrix, combine, try_map};
use crate::enclosure::interval::{Interval, two_to};
use crate::enclosure::{Domain, range};
use crate::model::Expr;
use crate::number::{Bounds, Int, Rat, from_f64};

/// The bits after the point.
const PLACES: usize = 640;

/// `centre ± radius`, in units of the last place.
#[derive(Clone)]
struct Ball {
    centre: Int,
    radius: Int,
}

fn units(value: &Rat) -> Int {
    (value.numerator() << PLACES) / value.denominator()
}

fn value(units: &Int) -> Rat {
    Rat::from(units.clone()) / Rat::from(Int::ONE << PLACES)
}

impl Ball {
    fn of(value: &Rat) -> Self {
        Self {
            centre: units(value),
            radius: Int::from(!value.is_zero()),
        }
    }

    /// After a truncation of both parts.
    fn rounded(centre: Int, radius: Int) -> Self {
        let radius = radius + 2;
        Self { centre, radius }
    }

    fn size(&self) -> Int {
        (&self.centre).abs() + &self.radius
    }
}

impl Scalar for Ball {
    const MARGIN: i32 = 12;
    const TERMS: usize = 22;

    fn plus(&self, other: &Self) -> Self {
        Self {
            centre: &self.centre + &other.centre,
            radius: &self.radius + &other.radius,
        }
    }

    fn times(&self, other: &Self) -> Self {
        if self.is_zero() {
            return self.clone();
        }
        let radius = self.size() * &other.radius + (&other.centre).abs() * &self.radius;
        Self::rounded((&self.centre * &other.centre) >> PLACES, radius >> PLACES)
    }

    fn plus_integer(&self, integer: i32) -> Self {
        Self {
            centre: &self.centre + (Int::from(integer) << PLACES),
            radius: self.radius.clone(),
        }
    }

    fn over(&self, divisor: f64) -> Self {
        if self.is_zero() {
            return self.clone();
        }
        let divisor = from_f64(divisor).expect("the divisor is finite").trunc();
        Self::rounded(&self.centre / &divisor, &self.radius / &divisor)
    }

    fn widened(&self, radius: f64) -> Self {
        // Anything past the largest double reads as overflow.
        let radius = from_f64(radius).map_or(Int::ONE << (PLACES + 1024), |radius| {
            units(&radius) + Int::from(!radius.is_zero())
        });
        Self {
            centre: self.centre.clone(),
            radius: &self.radius + radius,
        }
    }

    fn magnitude(&self) -> f64 {
        let size = self.size();
        let dropped = size.bit_len().saturating_sub(8);
        match dropped as i32 - PLACES as i32 {
            _ if size.is_zero() => 0.0,
            1024.. => f64::INFINITY,
            power => ((size >> dropped).to_f64().value() + 1.0) * two_to(power),
        }
    }

    fn is_zero(&self) -> bool {
        self.centre.is_zero() && self.radius.is_zero()
    }
}

/// Encloses the integral of `exp(a·s)` first, and then its product with `b`.
pub fn step(
    a: &Matrix<Rat>,
    b: &Matrix<Expr>,
    period: &Rat,
    domain: Domain,
) -> Option<Matrix<Interval>> {
    let n = a.len();
    let row = |i: usize| {
        let identity = (0..n).map(|j| Rat::from(u8::from(i == j)));
        let entries = a[i].iter().cloned().chain(identity);
        entries.map(|entry| Ball::of(&(entry * period))).collect()
    };
    let integral = integrate(&(0..n).map(row).collect(), &mut 0)?;
    let sizes = try_map(b, |entry| Some(range(entry, domain).ok()?.magnitude()))?;
    let row = |row: &Vec<Ball>| {
        // Shorter weights keep the ends of a range exact.
        let split = |ball: &Ball| {
            let dropped = ball.centre.bit_len().saturating_sub(128);
            let weight = (&ball.centre >> dropped) << dropped;
            let error = &ball.centre - &weight + &ball.radius;
            (value(&weight), value(&error))
        };
        let (weights, errors): (Vec<_>, Vec<_>) = row[n..].iter().map(split).unzip();
        let entry = |j: usize| {
            let error = (0..n).fold(Rat::ZERO, |sum, k| sum + &errors[k] * &sizes[k][j]);
            let sum = combine(&weights, b, j);
            let exact = sum.as_number().cloned().map(Bounds::point);
            let Bounds { lo, hi } = exact.or_else(|| range(&sum, domain).ok())?;
            Some(Interval::around(&Bounds::new(lo - &error, hi + error)))
        };
        (0..b[0].len()).map(entry).collect()
    };
    integral.iter().map(row).collect()
}
