//! Exact numbers, and their conversions from and to floating point.

use dashu_int::ops::BitTest;

/// An integer of any size.
pub type Int = dashu_int::IBig;
/// An exact fraction.
pub type Rat = dashu_ratio::RBig;

/// A closed interval with exact ends, `lo <= hi`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bounds {
    pub lo: Rat,
    pub hi: Rat,
}

impl Bounds {
    pub fn new(lo: Rat, hi: Rat) -> Self {
        Self { lo, hi }
    }

    pub fn point(value: Rat) -> Self {
        Self::new(value.clone(), value)
    }

    pub fn width(&self) -> Rat {
        &self.hi - &self.lo
    }

    pub fn middle(&self) -> Rat {
        (&self.lo + &self.hi) / Rat::from(2)
    }

    /// The largest absolute value inside.
    pub fn magnitude(&self) -> Rat {
        (-&self.lo).max(self.hi.clone())
    }
}

/// The length of the longer of its numerator and denominator.
pub fn bits(value: &Rat) -> usize {
    value
        .numerator()
        .bit_len()
        .max(value.denominator().bit_len())
}

/// The double nearest to `value`.
pub fn to_f64(value: &Rat) -> f64 {
    value.to_f64().value()
}

/// The exact value of a double, or `None` if it is not finite.
pub fn from_f64(value: f64) -> Option<Rat> {
    Rat::try_from(value).ok()
}

/// A number as messages show it: six significant digits, without trailing zeros.
pub fn show(value: f64) -> String {
    let rounded = format!("{value:.5e}").parse::<f64>().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
