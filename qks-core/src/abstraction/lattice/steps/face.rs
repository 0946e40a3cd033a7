//! A slanted face of an image, as the cells of a small box that it lets pass.

use crate::abstraction::lattice::integer::{IntRow, narrow};

pub struct Face {
    slope: i128,
    /// Its axes of the next cell, each with its coefficient.
    pub terms: Vec<(usize, i128)>,
    /// Rising: a room at the box's lowest corner, and the cells that pass with at least that much.
    levels: Vec<(i128, u128)>,
}

/// The coefficient of a row on the position `t` along a line, where the next cell is at `t + d`.
pub fn slope(row: &IntRow) -> i128 {
    let n = row.coefficients.len() / 2;
    row.coefficients[n - 1] + row.coefficients[2 * n - 1]
}

impl Face {
    /// `offsets` has the codes of each cell of the box, from its lowest corner.
    pub fn new(row: &IntRow, offsets: &[Vec<u32>]) -> Self {
        let next = row.coefficients[row.coefficients.len() / 2..]
            .iter()
            .copied();
        let terms: Vec<(usize, i128)> = next.enumerate().filter(|&(_, a)| a != 0).collect();
        let needed = |offset: &Vec<u32>| {
            let terms = terms.iter();
            terms.map(|&(axis, a)| a * i128::from(offset[axis])).sum()
        };
        let cells = offsets.iter().enumerate();
        let mut cells: Vec<(i128, u128)> = cells.map(|(k, it)| (needed(it), 1 << k)).collect();
        cells.sort_unstable();
        let mut levels = vec![(i128::MIN, 0)];
        for (needed, bit) in cells {
            let top = levels.len() - 1;
            match levels[top] {
                (room, _) if room == needed => levels[top].1 |= bit,
                (_, passed) => levels.push((needed, passed | bit)),
            }
        }
        Self {
            slope: slope(row),
            terms,
            levels,
        }
    }

    /// The cells that pass at `t`, and the last position up to which they do if the corner stays.
    /// Side `2·axis + 1` has the corner's index negated.
    #[inline(always)]
    pub fn at(&self, mut room: i128, sides: &[(i64, i64)], (t, end): (i64, i64)) -> (u128, i64) {
        let (terms, levels, mut i) = (self.terms.as_slice(), self.levels.as_slice(), 0);
        while i < terms.len() {
            room += terms[i].1 * sides[2 * terms[i].0 + 1].0 as i128;
            i += 1;
        }
        // A face mostly cuts off little.
        let (left, mut level, mut lasts) =
            (room - self.slope * t as i128, levels.len() - 1, (t, end));
        while levels[level].0 > left {
            level -= 1;
        }
        if self.slope > 0 && level > 0 {
            narrow(&mut lasts, self.slope, room - levels[level].0);
        } else if self.slope < 0 && level + 1 < levels.len() {
            narrow(&mut lasts, -self.slope, levels[level + 1].0 - room - 1);
        }
        (levels[level].1, lasts.1)
    }
}
