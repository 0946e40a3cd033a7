//! Rounds long fractions to short ones, which keep the geometry in machine integers.

use dashu_int::ops::BitTest;

use crate::number::{Rat, from_f64};

pub fn is_short(value: &Rat) -> bool {
    value
        .numerator()
        .bit_len()
        .max(value.denominator().bit_len())
        <= 20
}

/// A power of two, to whose multiples numbers are rounded.
pub struct Quantum(Rat);

impl Quantum {
    /// The largest that is at most `limit`, if that is positive and finite.
    pub fn below(limit: f64) -> Option<Self> {
        let power = f64::from_bits(limit.to_bits() & f64::INFINITY.to_bits());
        from_f64(power)
            .filter(|_| limit.is_normal() && limit > 0.0)
            .map(Self)
    }

    pub fn floor(&self, value: &Rat) -> Rat {
        Rat::from((value / &self.0).floor()) * &self.0
    }

    pub fn ceil(&self, value: &Rat) -> Rat {
        -self.floor(&-value)
    }

    pub fn nearest(&self, value: &Rat) -> Rat {
        Rat::from((value / &self.0).round()) * &self.0
    }
}
