//! The integral of a rational matrix in long fixed-point numbers.
//!
//! Each doubling can multiply rounding errors several times over. Where that eats the digits of a
//! double, as with fast and slow modes mixed in every state, these numbers have digits to spare.

use dashu_int::ops::{Abs, BitTest};

use super::Matrix;
use super::exponential::{Scalar, integrate};
use crate::enclosure::interval::two_to;
use crate::number::{Int, Rat, from_f64};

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

/// Each entry of the integral of `exp(a·s)`, and how far off it may be. `None` on overflow.
pub fn integral(a: &Matrix<Rat>, period: &Rat) -> Option<Matrix<(Rat, Rat)>> {
    let n = a.len();
    let row = |i: usize| {
        let identity = (0..n).map(|j| Rat::from(u8::from(i == j)));
        let entries = a[i].iter().cloned().chain(identity);
        entries.map(|entry| Ball::of(&(entry * period))).collect()
    };
    let integral = integrate(&(0..n).map(row).collect(), &mut 0)?;
    // Shorter weights keep the ends of a range exact.
    let split = |ball: &Ball| {
        let dropped = ball.size().bit_len().saturating_sub(128);
        let error = (&ball.radius >> dropped) + 2 * u8::from(!ball.is_zero());
        (
            value(&(&ball.centre >> dropped << dropped)),
            value(&(error << dropped)),
        )
    };
    let row = |row: &Vec<Ball>| row[n..].iter().map(split).collect();
    Some(integral.iter().map(row).collect())
}
