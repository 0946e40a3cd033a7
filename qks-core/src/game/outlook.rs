//! The values that a step may lead to.

use crate::abstraction::{Abstraction, Run};
use crate::bitset::bit_range;
use crate::grid::{ActionId, CellId};

/// For each cell of a word, the values of the other cells that one action may lead to.
pub struct Outlook {
    /// Zero if there are none.
    pub highest: [u32; 64],
    pub sum: [u64; 64],
    pub count: [u32; 64],
}

impl Outlook {
    /// The highest value alone, for one cell.
    pub fn highest(abstraction: &Abstraction, cell: usize, action: usize, values: &[u32]) -> u32 {
        let (base, runs, _) = abstraction.transitions.runs(CellId(cell), ActionId(action));
        survey(base, runs, values).0
    }

    /// Raises `highest` to the highest values for some cells of a word.
    pub fn raise(
        abstraction: &Abstraction,
        (word, action): (usize, usize),
        cells: u64,
        values: &[u32],
        highest: &mut [u32; 64],
    ) {
        abstraction
            .transitions
            .each_span(word, ActionId(action), |first, last, base, runs| {
                let mut asked = cells & bit_range(first % 64, last % 64);
                while asked != 0 {
                    let bit = asked.trailing_zeros() as usize;
                    asked &= asked - 1;
                    let own = survey(base + bit - first % 64, runs, values).0;
                    highest[bit] = if own > highest[bit] {
                        own
                    } else {
                        highest[bit]
                    };
                }
            });
    }

    /// It is right for `cells`, in which the action must be admissible.
    pub fn new(
        abstraction: &Abstraction,
        word: usize,
        action: usize,
        cells: u64,
        values: &[u32],
    ) -> Self {
        let mut this = Self {
            highest: [0; 64],
            sum: [0; 64],
            count: [0; 64],
        };
        abstraction
            .transitions
            .each_span(word, ActionId(action), |first, last, base, runs| {
                let mut asked = cells & bit_range(first % 64, last % 64);
                while asked != 0 {
                    let bit = asked.trailing_zeros() as usize;
                    asked &= asked - 1;
                    (this.highest[bit], this.sum[bit], this.count[bit]) =
                        survey(base + bit - first % 64, runs, values);
                }
            });
        this
    }
}

/// The greatest of the values in some runs, their sum and their number.
#[inline(always)]
fn survey(base: usize, runs: &[Run], values: &[u32]) -> (u32, u64, u32) {
    let (mut highest, mut sum, mut count, mut i) = (0, 0, 0, 0);
    while i < runs.len() {
        let mut next = base + runs[i].offset as usize;
        let end = next + runs[i].len as usize;
        while next < end {
            highest = if values[next] > highest {
                values[next]
            } else {
                highest
            };
            sum += values[next] as u64;
            next += 1;
        }
        count += runs[i].len;
        i += 1;
    }
    (highest, sum, count)
}
