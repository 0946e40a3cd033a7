//! Most of a polyhedron's separators, without big numbers or a simplex.
//!
//! Each is a positive sum of the given cuts in which some states cancel, so it is sound whichever
//! are left out and however well they cancel. Next values never cancel: a cut that seems not to
//! depend on one would be trusted outside the field.
//!
//! For `x' = A·x + w`, the given cuts make the box around a cell's image, and the sums its faces.

use super::cut::Cut;
use crate::bitset::ones;

/// A cut and where it comes from. Each mask has one bit for each given cut, state or next value.
struct Combination {
    cut: Cut,
    parts: u128,
    cancelled: u64,
    /// The states with a positive coefficient and those with a negative one.
    states: [u64; 2],
    nexts: [u64; 2],
}

/// How the cuts of one polyhedron are combined.
#[derive(Clone, Copy)]
pub struct Combiner {
    pub states: usize,
    /// On this axis the state cancels while its increment is held, and not its next value.
    pub moving: Option<usize>,
    /// The sums in which one more state cancels are all left out if they would pass this many.
    pub most: usize,
}

/// The sums of some cuts.
pub struct Sums {
    pub cuts: Vec<Cut>,
    /// None was left out for their number.
    pub complete: bool,
}

impl Combiner {
    pub fn combine<'a>(self, cuts: impl IntoIterator<Item = &'a Cut>) -> Sums {
        let cuts: Vec<&Cut> = cuts.into_iter().collect();
        let mut complete = self.states <= 64 && cuts.len() <= 128;
        let given = cuts.iter().enumerate().filter(|_| complete);
        let given = given.map(|(i, &cut)| self.sum(cut.clone(), 1 << i, 0));
        let mut sums: Vec<Combination> = given.collect();
        for depth in 1..=self.states as u32 {
            let level = self.level(&sums, depth);
            complete &= level.is_some();
            match level {
                Some(level) if !level.is_empty() => sums.extend(level),
                _ => break,
            }
        }
        let cuts = sums.into_iter().skip(cuts.len()).map(|sum| sum.cut);
        Sums {
            cuts: cuts.collect(),
            complete,
        }
    }

    #[inline(always)]
    fn slope(self, cut: &Cut, state: usize) -> i128 {
        match self.moving {
            Some(axis) if axis == state => {
                cut.coefficient(state) + cut.coefficient(self.states + state)
            }
            _ => cut.coefficient(state),
        }
    }

    fn sum(self, cut: Cut, parts: u128, cancelled: u64) -> Combination {
        let (mut states, mut nexts, mut axis) = ([0; 2], [0; 2], 0);
        while axis < self.states {
            let (now, next) = (self.slope(&cut, axis), cut.coefficient(self.states + axis));
            states[(now < 0) as usize] |= ((now != 0) as u64) << axis & !cancelled;
            nexts[(next < 0) as usize] |= ((next != 0) as u64) << axis;
            axis += 1;
        }
        Combination {
            cut,
            parts,
            cancelled,
            states,
            nexts,
        }
    }

    /// The sums in which `depth` states cancel, unless they are too many. This is Fourier–Motzkin
    /// elimination of every set of states in rising order, with Kohler's rule: a sum of more than
    /// `depth + 1` of the given cuts is redundant.
    fn level(self, sums: &[Combination], depth: u32) -> Option<Vec<Combination>> {
        let mut level = Vec::new();
        for a in sums.iter().filter(|a| a.states[0] != 0) {
            let mut i = 0;
            while i < sums.len() {
                let b = &sums[i];
                let gone = a.cancelled | b.cancelled;
                if a.states[0] & b.states[1] != 0
                    && (a.states[0] | a.states[1] | b.states[0] | b.states[1]) & gone == 0
                    && (a.nexts[0] & b.nexts[1]) | (a.nexts[1] & b.nexts[0]) == 0
                    && gone.count_ones() + 1 == depth
                    && (a.parts | b.parts).count_ones() <= depth + 1
                {
                    self.add_sums(a, b, &mut level);
                }
                i += 1;
            }
            if !level.is_empty() && sums.len() + level.len() > self.most {
                return None;
            }
        }
        Some(level)
    }

    /// Cancels each state, past those that have been, that is positive in `a` and negative in `b`.
    fn add_sums(self, a: &Combination, b: &Combination, level: &mut Vec<Combination>) {
        let (parts, gone) = (a.parts | b.parts, a.cancelled | b.cancelled);
        for state in ones(a.states[0] & b.states[1]).filter(|state| gone >> state == 0) {
            let cancelled = gone | 1 << state;
            if !(level.iter()).any(|sum| sum.parts == parts && sum.cancelled == cancelled) {
                let (p, q) = (-self.slope(&b.cut, state), self.slope(&a.cut, state));
                let cut = a.cut.sum(p, &b.cut, q).filter(|cut| !cut.terms.is_empty());
                level.extend(cut.map(|cut| self.sum(cut, parts, cancelled)));
            }
        }
    }
}
