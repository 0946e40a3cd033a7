//! Marks the cells of a lattice. Along a grid line they are one interval.

use super::integer::{Lattice, least, narrow};
use crate::bitset::BitSet;
use crate::grid::Grid;

/// Adds the points of a lattice with one slot for each axis.
pub fn paint(lattice: &Lattice, grid: &Grid, cells: &mut BitSet) {
    // What each row has to spare while every axis is at its most favourable.
    let spare = lattice.rows.iter().map(|row| {
        row.bound
            - row
                .coefficients
                .iter()
                .zip(&lattice.ranges)
                .map(|(&a, &range)| least(a, range))
                .sum::<i128>()
    });
    descend(
        lattice,
        grid,
        &grid.order(),
        &spare.collect::<Vec<_>>(),
        0,
        cells,
    );
}

fn descend(
    lattice: &Lattice,
    grid: &Grid,
    axes: &[usize],
    spare: &[i128],
    start: usize,
    cells: &mut BitSet,
) {
    let (axis, rows) = (axes[0], lattice.rows.as_slice());
    let whole = lattice.ranges[axis];
    let mut range = whole;
    for (row, spare) in rows.iter().zip(spare) {
        narrow(
            &mut range,
            row.coefficients[axis],
            spare + least(row.coefficients[axis], whole),
        );
    }
    if range.0 > range.1 {
        return;
    }
    if axes.len() == 1 {
        return cells.insert_range(start + range.0 as usize, start + range.1 as usize);
    }
    let mut left = spare.to_vec();
    for index in range.0..=range.1 {
        for (i, row) in rows.iter().enumerate() {
            left[i] = spare[i] + least(row.coefficients[axis], whole)
                - row.coefficients[axis] * i128::from(index);
        }
        descend(
            lattice,
            grid,
            &axes[1..],
            &left,
            start + index as usize * grid.strides()[axis],
            cells,
        );
    }
}
