//! Marks the cells of a lattice. Along a grid line they are one interval.

use super::integer::{Lattice, least, narrow};
use crate::bitset::{BitSet, bit_range};
use crate::grid::Grid;

/// Adds the points of a lattice with one slot for each axis.
pub fn paint(lattice: &Lattice, grid: &Grid, cells: &mut BitSet) {
    each_run(lattice, grid, &mut |first, last| {
        cells.insert_range(first, last);
        true
    });
}

/// Whether a box holds one of `cells`.
pub fn meets(ranges: &[(i64, i64)], grid: &Grid, cells: &BitSet) -> bool {
    let words = cells.words();
    let misses = &mut |mut first: usize, last: usize| {
        while first <= last {
            let end = if first | 63 < last { first | 63 } else { last };
            if words[first / 64] & bit_range(first % 64, end % 64) != 0 {
                return false;
            }
            first = end + 1;
        }
        true
    };
    !each_run(&Lattice::whole(ranges.to_vec()), grid, misses)
}

/// Visits runs of consecutive cells for as long as that gives true, and says whether it always did.
fn each_run(lattice: &Lattice, grid: &Grid, visit: &mut dyn FnMut(usize, usize) -> bool) -> bool {
    let (mut axes, rows, mut run) = (grid.order(), &lattice.rows, 1);
    // The fastest axes need no visit while the lattice holds all of them.
    while let [_, .., axis] = axes[..]
        && lattice.ranges[axis] == (0, grid.sizes()[axis] as i64 - 1)
        && rows.iter().all(|row| row.coefficients[axis] == 0)
    {
        run *= grid.sizes()[axis];
        axes.pop();
    }
    let column = |&axis: &usize| rows.iter().map(move |row| row.coefficients[axis]);
    let spare = rows
        .iter()
        .map(|row| row.bound - row.least(1, &lattice.ranges));
    let mut walk = Walk {
        ranges: &lattice.ranges,
        strides: grid.strides(),
        run,
        visit,
    };
    let columns: Vec<i128> = axes.iter().flat_map(column).collect();
    walk.descend(&axes, &columns, &mut spare.collect::<Vec<_>>(), 0)
}

struct Walk<'a> {
    ranges: &'a [(i64, i64)],
    strides: &'a [usize],
    /// The cells for each index on the last axis that is visited.
    run: usize,
    visit: &'a mut dyn FnMut(usize, usize) -> bool,
}

impl Walk<'_> {
    /// `columns` has the rows' coefficients on each of `axes` in turn, and `spare` what each row
    /// has to spare while those axes are at their most favourable.
    fn descend(
        &mut self,
        axes: &[usize],
        columns: &[i128],
        spare: &mut [i128],
        start: usize,
    ) -> bool {
        let (whole, stride) = (self.ranges[axes[0]], self.strides[axes[0]]);
        let (mut range, mut i) = (whole, 0);
        while i < spare.len() {
            narrow(&mut range, columns[i], spare[i] + least(columns[i], whole));
            i += 1;
        }
        if range.0 > range.1 {
            return true;
        }
        if axes.len() == 1 {
            let [first, end] = [range.0 as usize, range.1 as usize + 1];
            return (self.visit)(start + first * self.run, start + end * self.run - 1);
        }
        let (column, columns) = columns.split_at(spare.len());
        let shift = |spare: &mut [i128], from: (i64, i64), to: (i64, i64)| {
            let mut i = 0;
            while i < spare.len() {
                spare[i] += least(column[i], from) - least(column[i], to);
                i += 1;
            }
        };
        let (mut index, mut before, mut goes_on) = (range.0, whole, true);
        while index <= range.1 && goes_on {
            shift(spare, before, (index, index));
            before = (index, index);
            goes_on = self.descend(&axes[1..], columns, spare, start + index as usize * stride);
            index += 1;
        }
        shift(spare, before, whole);
        goes_on
    }
}
