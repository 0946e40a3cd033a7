//! The steps of one lattice, by whichever way suits each part of a line.

use std::cell::OnceCell;

use super::polygon::Polygons;
use super::stencil::{self, Stencil};
use super::table::{Line, Table};
use crate::abstraction::Listing;
use crate::abstraction::lattice::integer::{IntRow, Lattice, narrow};
use crate::error::Diagnostic;
use crate::grid::Grid;

/// A lattice arranged for one grid. Axes are numbered from the slowest to the fastest here.
pub struct Stepper {
    /// With only the rows that name the next cell, and with that cell's ranges as rows too.
    lattice: Lattice,
    /// The other rows, and the coefficient of each on the fastest axis.
    guards: Table,
    slopes: Vec<i128>,
    stencil: Option<Stencil>,
    polygons: OnceCell<Polygons>,
    pub last_cell: usize,
}

/// Buffers that are reused from line to line.
#[derive(Default)]
pub struct Scratch {
    room: Vec<i128>,
    marks: stencil::Marks,
}

impl Stepper {
    pub fn new(lattice: Lattice, grid: &Grid) -> Self {
        let (order, n) = (grid.order(), grid.sizes().len());
        let slots = || {
            order
                .iter()
                .copied()
                .chain(order.iter().map(|axis| n + axis))
        };
        let arranged = lattice.rows.iter().map(|row| IntRow {
            coefficients: slots().map(|slot| row.coefficients[slot]).collect(),
            bound: row.bound,
        });
        let is_guard = |row: &IntRow| row.coefficients[n..].iter().all(|&a| a == 0);
        let (guards, mut rows): (Vec<IntRow>, Vec<IntRow>) = arranged.partition(is_guard);
        let ranges: Vec<(i64, i64)> = slots().map(|slot| lattice.ranges[slot]).collect();
        for (slot, &(first, last)) in ranges.iter().enumerate().skip(n) {
            for (sign, end) in [(1, last), (-1, first)] {
                let (mut coefficients, bound) = (vec![0; 2 * n], sign * i128::from(end));
                coefficients[slot] = sign;
                rows.push(IntRow {
                    coefficients,
                    bound,
                });
            }
        }
        let last = |k: usize| ranges[k].1 as usize * grid.strides()[order[k]];
        let (last_cell, mut lattice) = ((0..n).map(last).sum(), Lattice { ranges, rows });
        Self {
            stencil: Stencil::new(&mut lattice, grid),
            lattice,
            slopes: guards.iter().map(|row| row.coefficients[n - 1]).collect(),
            guards: Table::new(&guards),
            polygons: OnceCell::new(),
            last_cell,
        }
    }

    /// The part of `along` that may have a step. Its ends are reversed if there is none.
    pub fn domain(&self, line: &Line, along: (i64, i64)) -> (i64, i64) {
        let (ranges, codes, mut axis) = (self.lattice.ranges.as_slice(), line.codes.as_slice(), 0);
        while axis < codes.len() {
            if codes[axis] < ranges[axis].0 || ranges[axis].1 < codes[axis] {
                return (0, -1);
            }
            axis += 1;
        }
        let mut along = (along.0.max(ranges[axis].0), along.1.min(ranges[axis].1));
        let (slopes, mut row) = (self.slopes.as_slice(), 0);
        while row < slopes.len() && along.0 <= along.1 {
            narrow(&mut along, slopes[row], self.guards.room(row, codes));
            row += 1;
        }
        along
    }

    /// Appends the steps from `along`, in whose part `alone` no other stepper has any.
    pub fn list(
        &self,
        line: &Line,
        along: (i64, i64),
        alone: (i64, i64),
        Scratch { room, marks }: &mut Scratch,
        listing: &mut Listing,
    ) -> Result<(), Diagnostic> {
        let mut left = [along, (0, -1)];
        if let Some(stencil) = &self.stencil
            && alone.0 <= alone.1
        {
            let stop = stencil.list(line, alone, room, marks, &mut listing.images);
            left = [(along.0, alone.0 - 1), (stop, along.1)];
        }
        let mut list = |part: (i64, i64)| match part.0 <= part.1 {
            true => (self.polygons.get_or_init(|| Polygons::new(&self.lattice))).list(
                line,
                part,
                room,
                &mut listing.bands,
            ),
            false => Ok(()),
        };
        list(left[0])?;
        list(left[1])
    }
}
