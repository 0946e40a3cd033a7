//! Choices that look random, and are the same in every build.

use crate::number::Rat;

#[derive(Clone, Copy, Default)]
pub struct Dice(u64);

/// How far a point lies beside an edge, as a share of a cell or of a range.
pub fn hair() -> Rat {
    Rat::from_parts(1.into(), (1_u32 << 20).into())
}

impl Dice {
    /// Knuth's linear congruential generator, of which the high bits are good.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = (self.0.wrapping_mul(6_364_136_223_846_793_005))
            .wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * bound as u64) >> 32) as usize
    }

    /// A number from 0 to 1, which is mostly at or beside an end.
    pub fn share(&mut self) -> Rat {
        match self.below(8) {
            0..3 => Rat::ZERO,
            3 => hair(),
            4 => Rat::from(1 + self.below(15)) / Rat::from(16),
            5 => Rat::ONE - hair(),
            _ => Rat::ONE,
        }
    }
}
