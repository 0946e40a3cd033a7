//! Lists the integer points of a lattice over `(cell, next cell)` as bands.
//!
//! Fix a grid line for the cell and one for the next cell. What is left is a polygon in the
//! position `t` along the first line and the shift `d` along the second, and its edges are so flat
//! that the interval of `d` stays the same for many `t`. The work is for each band, not each cell.

use std::ops::Range;

use super::integer::{Lattice, floor_div, least, narrow};
use crate::abstraction::Band;
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::memory;

/// A lattice arranged for one grid. Axes are numbered from the slowest to the fastest here.
pub struct Stepper {
    /// The index ranges of the cell, and then of the next cell.
    ranges: Vec<(i64, i64)>,
    /// The first and the last cell of the box.
    extent: (usize, usize),
    /// The rows, sorted by the last axis of the next cell that they name. Those that name none end
    /// at `levels[0]`, those whose last is axis `k` at `levels[k + 1]`; the fastest axis has the
    /// upper bounds on `d` and then, up to one more level, the lower ones.
    levels: Vec<usize>,
    /// For each slot, its coefficient in each row.
    columns: Vec<Vec<i128>>,
    bounds: Vec<i128>,
    /// For each row of the fastest axis, `(p, q)` in `p·t ± q·d <= bound`, with `q > 0`.
    edges: Vec<(i128, i128)>,
}

impl Stepper {
    pub fn new(lattice: &Lattice, grid: &Grid) -> Self {
        let order = grid.order();
        let n = order.len();
        let slots: Vec<usize> = order
            .iter()
            .copied()
            .chain(order.iter().map(|axis| n + axis))
            .collect();
        let ranges: Vec<_> = slots.iter().map(|&slot| lattice.ranges[slot]).collect();
        let mut rows: Vec<(Vec<i128>, i128)> = lattice
            .rows
            .iter()
            .map(|row| {
                (
                    slots.iter().map(|&slot| row.coefficients[slot]).collect(),
                    row.bound,
                )
            })
            .collect();
        for (sign, end) in [(1, ranges[2 * n - 1].1), (-1, ranges[2 * n - 1].0)] {
            rows.push((
                [vec![0; 2 * n - 1], vec![sign]].concat(),
                sign * i128::from(end),
            ));
        }
        let level = |row: &[i128]| {
            row[n..]
                .iter()
                .rposition(|&a| a != 0)
                .map_or(0, |axis| axis + 1)
                + usize::from(row[2 * n - 1] < 0)
        };
        // Rows that name few slots seldom bind, and are cheaper to test once others have.
        rows.sort_by_key(|(row, _)| {
            (
                level(row),
                (row[n - 1] + row[2 * n - 1]).abs() / row[2 * n - 1].abs().max(1),
            )
        });
        let corner = |end: fn(&(i64, i64)) -> i64| {
            (0..n)
                .map(|k| end(&ranges[k]) as usize * grid.strides()[order[k]])
                .sum()
        };
        Self {
            extent: (corner(|range| range.0), corner(|range| range.1)),
            levels: (0..n + 2)
                .map(|last| rows.partition_point(|(row, _)| level(row) <= last))
                .collect(),
            columns: (0..2 * n)
                .map(|slot| rows.iter().map(|(row, _)| row[slot]).collect())
                .collect(),
            bounds: rows.iter().map(|(_, bound)| *bound).collect(),
            edges: rows
                .iter()
                .map(|(row, _)| (row[n - 1] + row[2 * n - 1], row[2 * n - 1].abs()))
                .collect(),
            ranges,
        }
    }
}

/// Appends the steps from `cells`.
pub fn append<'a>(
    steppers: impl Iterator<Item = &'a Stepper>,
    grid: &Grid,
    cells: Range<usize>,
    bands: &mut Vec<Band>,
) -> Result<(), Diagnostic> {
    let order = grid.order();
    let strides: Vec<usize> = order.iter().map(|&axis| grid.strides()[axis]).collect();
    let length = grid.sizes()[order[order.len() - 1]];
    let steppers: Vec<_> = steppers
        .filter(|stepper| stepper.extent.0 < cells.end && cells.start <= stepper.extent.1)
        .collect();
    let (mut codes, mut room) = (vec![0; order.len() - 1], Vec::new());
    for start in (cells.start / length * length..cells.end).step_by(length) {
        codes
            .iter_mut()
            .zip(&order)
            .for_each(|(code, &axis)| *code = i64::from(grid.code(start, axis)));
        let along = (
            cells.start.saturating_sub(start) as i64,
            (cells.end - start).min(length) as i64 - 1,
        );
        for stepper in &steppers {
            Line {
                stepper,
                strides: &strides,
                start,
                bands,
            }
            .walk(&codes, along, &mut room)?;
        }
    }
    Ok(())
}

/// The steps of one lattice from one grid line.
struct Line<'a> {
    stepper: &'a Stepper,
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

impl Line<'_> {
    /// `room` holds, for each row, its bound less the terms of the indices that are fixed so far.
    fn walk(
        &mut self,
        codes: &[i64],
        along: (i64, i64),
        room: &mut Vec<i128>,
    ) -> Result<(), Diagnostic> {
        let (stepper, fastest) = (self.stepper, codes.len());
        let (ranges, mut axis) = (stepper.ranges.as_slice(), 0);
        while axis < fastest && ranges[axis].0 <= codes[axis] && codes[axis] <= ranges[axis].1 {
            axis += 1;
        }
        if axis < fastest {
            return Ok(());
        }
        room.clone_from(&stepper.bounds);
        codes
            .iter()
            .zip(&stepper.columns)
            .for_each(|(&code, column)| spend(room, column, 0, code));
        let mut along = (
            along.0.max(ranges[fastest].0),
            along.1.min(ranges[fastest].1),
        );
        (0..stepper.levels[0])
            .for_each(|i| narrow(&mut along, stepper.columns[fastest][i], room[i]));
        if along.0 > along.1 {
            Ok(())
        } else {
            self.descend(0, along, 0, room)
        }
    }

    /// Fixes the next cell's index on `axis`. `target` is the sum of those before it, as a cell.
    fn descend(
        &mut self,
        axis: usize,
        along: (i64, i64),
        target: usize,
        room: &mut [i128],
    ) -> Result<(), Diagnostic> {
        let (stepper, n) = (self.stepper, self.strides.len());
        if axis == n - 1 {
            return self.polygon(along, target, room);
        }
        let (first, end) = (stepper.levels[axis], stepper.levels[axis + 1]);
        let (of_t, column) = (
            stepper.columns[n - 1].as_slice(),
            stepper.columns[n + axis].as_slice(),
        );
        let (mut range, mut i) = (stepper.ranges[n + axis], first);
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
            self.stepper.levels.as_slice(),
            self.stepper.edges.as_slice(),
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

/// The largest `d` with `p·t + q·d <= room` for every edge, and a last `t` up to which it stays so.
#[inline(always)]
fn envelope(edges: &[(i128, i128)], room: &[i128], t: i64, end: i64) -> (i64, i64) {
    let (mut d, mut binding, mut i) = (1_i64 << 18, 0, 0);
    while i < edges.len() {
        let (p, q) = edges[i];
        let left = room[i] - p * t as i128;
        if q * d as i128 > left {
            (d, binding) = (floor_div(left, q), i);
        }
        i += 1;
    }
    // It stays until an edge cuts `d` off, or the one that binds lets `d + 1` in.
    let (mut lasts, mut i) = ((t, end), 0);
    while i < edges.len() {
        let (p, q) = edges[i];
        if p > 0 {
            narrow(&mut lasts, p, room[i] - q * d as i128);
        }
        i += 1;
    }
    let (p, q) = edges[binding];
    if p < 0 {
        narrow(&mut lasts, -p, q * (d + 1) as i128 - room[binding] - 1);
    }
    (d, if lasts.1 < t { t } else { lasts.1 })
}
