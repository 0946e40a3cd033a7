//! Grid lines, and the rows of a lattice arranged for them.

use crate::abstraction::lattice::integer::IntRow;
use crate::grid::Grid;

/// The cells that differ only on the fastest axis.
pub struct Line<'a> {
    grid: &'a Grid,
    /// The axes from the slowest to the fastest.
    pub order: Vec<usize>,
    /// The code on each axis in that order, but for the fastest.
    pub codes: Vec<i64>,
    /// The stride of each axis in that order.
    pub strides: Vec<usize>,
    pub start: usize,
    /// The selected part, as a box with the axes as declared.
    pub cells: Vec<(i64, i64)>,
}

impl<'a> Line<'a> {
    pub fn through(grid: &'a Grid, cell: usize) -> Self {
        let order = grid.order();
        let (slower, fastest) = (&order[..order.len() - 1], order[order.len() - 1]);
        let code = |&axis: &usize| i64::from(grid.code(cell, axis));
        Self {
            grid,
            codes: slower.iter().map(code).collect(),
            strides: order.iter().map(|&axis| grid.strides()[axis]).collect(),
            start: cell - cell % grid.sizes()[fastest],
            cells: vec![(0, 0); order.len()],
            order,
        }
    }

    #[inline(always)]
    pub fn length(&self) -> usize {
        self.grid.sizes()[self.order.as_slice()[self.codes.len()]]
    }

    pub fn advance(&mut self) {
        self.start += self.length();
        let (codes, order) = (self.codes.as_mut_slice(), self.order.as_slice());
        let mut axis = codes.len();
        while axis > 0 {
            axis -= 1;
            codes[axis] += 1;
            if codes[axis] < self.grid.sizes()[order[axis]] as i64 {
                return;
            }
            codes[axis] = 0;
        }
    }

    pub fn select(&mut self, along: (i64, i64)) {
        let (codes, order) = (self.codes.as_slice(), self.order.as_slice());
        let (cells, mut axis) = (self.cells.as_mut_slice(), 0);
        while axis < codes.len() {
            cells[order[axis]] = (codes[axis], codes[axis]);
            axis += 1;
        }
        cells[order[axis]] = along;
    }
}

/// The part of some rows that a line fixes. Their slots are in the order of the line's axes.
pub struct Table {
    /// For each row in turn: its bound, and its coefficient on each axis but the fastest.
    numbers: Vec<i128>,
}

impl Table {
    pub fn new<'a>(rows: impl IntoIterator<Item = &'a IntRow>) -> Self {
        let mut numbers = Vec::new();
        for row in rows {
            numbers.push(row.bound);
            numbers.extend(&row.coefficients[..row.coefficients.len() / 2 - 1]);
        }
        Self { numbers }
    }

    /// A row's bound, less its terms on the axes that the line fixes.
    #[inline(always)]
    pub fn room(&self, row: usize, codes: &[i64]) -> i128 {
        let (numbers, first) = (self.numbers.as_slice(), row * (codes.len() + 1));
        let (mut room, mut axis) = (numbers[first], 0);
        while axis < codes.len() {
            room -= numbers[first + 1 + axis] * codes[axis] as i128;
            axis += 1;
        }
        room
    }

    /// The same for all of its rows.
    pub fn rooms(&self, codes: &[i64], rooms: &mut Vec<i128>) {
        rooms.resize(self.numbers.len() / (codes.len() + 1), 0);
        let (rooms, mut row) = (rooms.as_mut_slice(), 0);
        while row < rooms.len() {
            rooms[row] = self.room(row, codes);
            row += 1;
        }
    }
}
