//! An axis that wraps: the parts into which the wrap point splits some values.
//!
//! Values count cells, so the range runs from 0 to the number of cells, which is one turn. A
//! *shift* is the multiple of a turn that is taken off a value to bring it into the range.

use std::iter::successors;

use crate::enclosure::{Interval, floor_to};
use crate::model::Variable;
use crate::number::{Bounds, Int, Rat};

/// The shift of each turn that `values` meet, in rising order. A turn lacks its upper end.
pub fn shifts(values: &Bounds, cells: u32) -> impl Iterator<Item = Int> + use<> {
    let shift = |end: &Rat| (end / Rat::from(cells)).floor() * cells;
    let last = shift(&values.hi);
    successors(Some(shift(&values.lo)), move |shift| Some(shift + cells))
        .take_while(move |shift| *shift <= last)
}

/// The same in doubles, each with its part of `values` in the range, rounded outward. Here a turn
/// has both its ends. `None` if they span over two turns, or are too large for exact shifts.
pub fn arcs(values: Interval, turn: f64) -> Option<impl Iterator<Item = (f64, Interval)>> {
    (values.width() <= 2.0 * turn && values.magnitude() <= 1e12).then_some(())?;
    // The quotient is rounded, so this starts a turn early.
    let first = (floor_to(values.lo / turn, 1.0) - 1.0) * turn;
    let shifts = successors(Some(first), move |shift| Some(shift + turn))
        .skip_while(move |shift| shift + turn < values.lo)
        .take_while(move |shift| *shift <= values.hi);
    Some(shifts.map(move |shift| {
        let Interval { lo, hi } = values - Interval::point(shift);
        (shift, Interval::new(lo.max(0.0), hi.min(turn)))
    }))
}

/// Calls `f` with the ends of each part of the indices `first..=last`, which span at most a turn.
#[inline(always)]
pub fn each_run((first, last): (i64, i64), cells: i64, mut f: impl FnMut(usize, usize)) {
    let (first, last) = (
        first.rem_euclid(cells) as usize,
        last.rem_euclid(cells) as usize,
    );
    if first <= last {
        f(first, last);
    } else {
        f(first, cells as usize - 1);
        f(0, last);
    }
}

/// The cells, at each end of a wrapping range, that noise carries across the wrap point.
#[derive(Clone, Copy)]
pub struct Overhang {
    cells: u32,
    reach: u32,
}

impl Overhang {
    pub fn of(state: &Variable) -> Self {
        let (cells, noise) = (state.codes(), state.noise_in_cells());
        let reach = match state.wraps() && !noise.is_zero() {
            true => u32::try_from(noise.floor()).map_or(cells, |whole| whole + 1),
            false => 0,
        };
        Self { cells, reach }
    }

    /// The first and the last code whose cell meets the turn with this shift.
    pub fn codes(self, shift: i64) -> (i64, i64) {
        let (top, reach) = (i64::from(self.cells) - 1, i64::from(self.reach));
        ((shift - reach).max(0), (shift + top + reach).min(top))
    }

    /// Such a cell has a part at each end of the range. A plant that moves one way through both may
    /// spend a sample more in it than its width allows for.
    #[inline(always)]
    pub fn splits(self, code: u32) -> bool {
        code < self.reach || code + self.reach >= self.cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::to_f64;

    /// Quarters of a cell are exact in doubles, so the remainder of each one is the reference.
    #[test]
    fn the_parts_hold_just_the_wrapped_values() {
        for (first, last) in
            (-30..30_i32).flat_map(|first| (0..24).map(move |n| (first, first + n)))
        {
            let quarters = |n: i32| f64::from(n) / 4.0;
            let expected = (first..=last)
                .map(|n| (quarters(n - n.rem_euclid(12)), quarters(n.rem_euclid(12))));
            let mut expected: Vec<_> = expected.collect();

            let values = Interval::new(quarters(first), quarters(last));
            let points = arcs(values, 3.0).unwrap().flat_map(|(shift, part)| {
                let inside = (0..12).map(quarters).filter(move |x| part.holds(*x));
                inside.map(move |x| (shift, x))
            });
            assert_eq!(Vec::from_iter(points), expected);

            expected.dedup_by_key(|it| it.0);
            let exact = shifts(&values.bounds().unwrap(), 3).map(|shift| to_f64(&shift.into()));
            assert!(exact.eq(expected.iter().map(|it| it.0)));
        }
    }
}
