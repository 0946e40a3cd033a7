//! Lists the integer points of a lattice over `(cell, next cell)` as bands.
//!
//! Fix a grid line for the cell and one for the next cell. What is left is a polygon in the
//! position `t` along the first line and the shift `d` along the second, and its edges are so flat
//! that the interval of `d` stays the same for many `t`. The work is for each band, not each cell.

use super::edges::envelope;
use super::table::{Line, Table};
use crate::abstraction::Band;
use crate::abstraction::lattice::integer::{IntRow, Lattice, least, narrow};
use crate::error::Diagnostic;
use crate::memory;

/// The rows of a [`Stepper`](super::stepper::Stepper), sorted by the last axis of the next cell that they name.
pub struct Polygons {
    /// The index ranges of the next cell.
    ranges: Vec<(i64, i64)>,
    /// The rows whose last is axis `k` start at `levels[k]`; the fastest axis has the upper bounds
    /// on `d` and then, as one more level, the lower ones.
    levels: Vec<usize>,
    table: Table,
    /// The coefficients of each row: on `t`, and then on each axis of the next cell.
    columns: Vec<Vec<i128>>,
    /// For each row of the fastest axis, `(p, q)` in `p·t ± q·d <= bound`, with `q > 0`.
    edges: Vec<(i128, i128)>,
}

impl Polygons {
    pub fn new(lattice: &Lattice) -> Self {
        let n = lattice.ranges.len() / 2;
        let level = |row: &IntRow| {
            let last = row.coefficients[n..].iter().rposition(|&a| a != 0);
            last.unwrap_or(0) + usize::from(row.coefficients[2 * n - 1] < 0)
        };
        let edge = |row: &IntRow| {
            let q = row.coefficients[2 * n - 1];
            (row.coefficients[n - 1] + q, q.abs())
        };
        let mut rows: Vec<&IntRow> = lattice.rows.iter().collect();
        // Steep edges seldom bind, and are cheaper to test once others have.
        rows.sort_by_cached_key(|row| (level(row), edge(row).0.abs() / edge(row).1.max(1)));
        let column = |slot: usize| rows.iter().map(|row| row.coefficients[slot]).collect();
        let start = |k| rows.partition_point(|row| level(row) < k);
        Self {
            ranges: lattice.ranges[n..].to_vec(),
            levels: (0..n + 2).map(start).collect(),
            table: Table::new(rows.iter().copied()),
            columns: (n - 1..2 * n).map(column).collect(),
            edges: rows.iter().map(|row| edge(row)).collect(),
        }
    }

    /// Appends the steps from a part of a line.
    pub fn list(
        &self,
        line: &Line,
        along: (i64, i64),
        room: &mut Vec<i128>,
        bands: &mut Vec<Band>,
    ) -> Result<(), Diagnostic> {
        self.table.rooms(&line.codes, room);
        let mut walk = Walk {
            rows: self,
            strides: &line.strides,
            start: line.start,
            bands,
        };
        walk.descend(0, along, 0, room)
    }
}

/// The steps of one lattice from one grid line.
struct Walk<'a> {
    rows: &'a Polygons,
    strides: &'a [usize],
    /// The line's first cell.
    start: usize,
    bands: &'a mut Vec<Band>,
}

/// Takes `value·column[i]` from `room[i]`, for each row from `first` on.
#[inline(always)]
fn spend(room: &mut [i128], column: &[i128], first: usize, value: i64) {
    let mut i = first;
    while i < column.len() {
        room[i] -= column[i] * value as i128;
        i += 1;
    }
}

impl Walk<'_> {
    /// Fixes the next cell's index on `axis`. `target` is the sum of those before it, as a cell.
    /// `room` holds, for each row, its bound less the terms of the indices that are fixed so far.
    fn descend(
        &mut self,
        axis: usize,
        along: (i64, i64),
        target: usize,
        room: &mut [i128],
    ) -> Result<(), Diagnostic> {
        let (rows, n) = (self.rows, self.strides.len());
        if axis == n - 1 {
            return self.polygon(along, target, room);
        }
        let (first, end) = (rows.levels[axis], rows.levels[axis + 1]);
        let (of_t, column) = (
            rows.columns[0].as_slice(),
            rows.columns[1 + axis].as_slice(),
        );
        let (mut range, mut i) = (rows.ranges[axis], first);
        while i < end {
            narrow(&mut range, column[i], room[i] - least(of_t[i], along));
            i += 1;
        }
        let (mut index, mut spent) = (range.0, 0);
        while index <= range.1 {
            spend(room, column, first, index - spent);
            spent = index;
            let (mut part, mut i) = (along, first);
            while i < end {
                narrow(&mut part, of_t[i], room[i]);
                i += 1;
            }
            if part.0 <= part.1 {
                self.descend(
                    axis + 1,
                    part,
                    target + index as usize * self.strides[axis],
                    room,
                )?;
            }
            index += 1;
        }
        spend(room, column, first, -spent);
        Ok(())
    }

    fn polygon(
        &mut self,
        (mut t, end): (i64, i64),
        target: usize,
        room: &[i128],
    ) -> Result<(), Diagnostic> {
        let (levels, edges, n) = (
            self.rows.levels.as_slice(),
            self.rows.edges.as_slice(),
            self.strides.len(),
        );
        let (upper, lower) = (levels[n - 1]..levels[n], levels[n]..levels[n + 1]);
        let (upper, lower) = (
            (&edges[upper.clone()], &room[upper]),
            (&edges[lower.clone()], &room[lower]),
        );
        let shift = target as i64 - self.start as i64;
        memory::reserve(self.bands, (end - t + 1) as usize)?;
        let (mut hi, mut lo) = ((0, -1), (0, -1));
        while t <= end {
            hi = if hi.1 < t {
                envelope(upper.0, upper.1, t, end)
            } else {
                hi
            };
            lo = if lo.1 < t {
                envelope(lower.0, lower.1, t, end)
            } else {
                lo
            };
            let last = if hi.1 < lo.1 { hi.1 } else { lo.1 };
            if -lo.0 <= hi.0 {
                let (first, last) = (
                    (self.start + t as usize) as u32,
                    (self.start + last as usize) as u32,
                );
                self.bands.push(Band {
                    first,
                    last,
                    lo: (shift - lo.0) as i32,
                    hi: (shift + hi.0) as i32,
                });
            }
            t = last + 1;
        }
        Ok(())
    }
}
