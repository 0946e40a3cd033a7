//! Sorts a lattice's rows into the sides of the box around an image, and its slanted faces.
//!
//! Doubles only estimate sizes here. A wrong estimate costs time, or drops a row, which is sound.

use crate::abstraction::lattice::integer::{IntRow, Lattice};

/// The cells of a box that one mask can name.
const SMALL_BOX: f64 = 128.0;
/// From this many cells on, a box is not worth the few that are cut off its corners.
const LARGE_BOX: f64 = 4096.0;
/// The share of each of its axes that a face may then cut off.
const NICK: f64 = 1.0 / 32.0;

pub struct Frame {
    /// The rows of the upper and the lower side on each axis in turn.
    pub sides: Vec<Vec<usize>>,
    pub faces: Vec<usize>,
    /// The most cells that a box has on each axis.
    pub lengths: Vec<usize>,
}

/// The greatest value, over the lattice's cells, of a sum of the rooms of some rows with weights.
fn most_room(lattice: &Lattice, rows: &[(usize, f64)]) -> f64 {
    let sum = |part: &dyn Fn(&IntRow) -> i128| -> f64 {
        let terms = rows.iter();
        terms
            .map(|&(row, weight)| weight * part(&lattice.rows[row]) as f64)
            .sum()
    };
    let ranges = lattice.ranges[..lattice.ranges.len() / 2]
        .iter()
        .enumerate();
    let least = ranges.map(|(axis, &(first, last))| {
        let a = sum(&|row| row.coefficients[axis]);
        a * if a > 0.0 { first } else { last } as f64
    });
    sum(&|row| row.bound) - least.sum::<f64>()
}

impl Frame {
    /// `None` if its faces matter, and the box is too large or the cells too few for masks.
    /// Otherwise the faces that do not matter leave the lattice.
    pub fn new(lattice: &mut Lattice) -> Option<Self> {
        let this = Self::sorted(lattice);
        let volume: f64 = this.lengths.iter().map(|&length| length as f64).product();
        let cells = lattice.ranges[..this.lengths.len()].iter();
        let cells: i64 = cells.map(|(first, last)| last - first + 1).product();
        if this.faces.is_empty() || (volume <= SMALL_BOX && 4.0 * volume <= cells as f64) {
            return Some(this);
        }
        if volume < LARGE_BOX || !this.faces.iter().all(|&it| this.is_nick(lattice, it)) {
            return None;
        }
        for &face in this.faces.iter().rev() {
            lattice.rows.remove(face);
        }
        Some(Self::sorted(lattice))
    }

    fn sorted(lattice: &Lattice) -> Self {
        let n = lattice.ranges.len() / 2;
        let (mut sides, mut faces) = (vec![Vec::new(); 2 * n], Vec::new());
        for (index, row) in lattice.rows.iter().enumerate() {
            let mut named = (0..n).filter(|axis| row.coefficients[n + axis] != 0);
            match (named.next(), named.next()) {
                (Some(axis), None) => {
                    sides[2 * axis + usize::from(row.coefficients[n + axis] < 0)].push(index);
                }
                _ => faces.push(index),
            }
        }
        let length = |axis: usize| {
            let unit = |&row: &usize| {
                (
                    row,
                    1.0 / lattice.rows[row].coefficients[n + axis].abs() as f64,
                )
            };
            let pairs = sides[2 * axis].iter().flat_map(|upper| {
                let lowers = sides[2 * axis + 1].iter();
                lowers.map(move |lower| most_room(lattice, &[unit(upper), unit(lower)]))
            });
            (pairs.fold(f64::INFINITY, f64::min) + 1e-9) as usize + 1
        };
        Self {
            lengths: (0..n).map(length).collect(),
            sides,
            faces,
        }
    }

    /// Whether a face cuts only a little off the box.
    fn is_nick(&self, lattice: &Lattice, face: usize) -> bool {
        let mut depths = self.depths(lattice, face).into_iter();
        depths.all(|(side, depth)| depth <= NICK * self.lengths[side / 2] as f64)
    }

    /// Each side that a face leans on, and at most how many cells it cuts into the box from there.
    /// The box is that of the first row of each side.
    pub fn depths(&self, lattice: &Lattice, face: usize) -> Vec<(usize, f64)> {
        let n = self.lengths.len();
        let next = |row: usize, axis: usize| lattice.rows[row].coefficients[n + axis] as f64;
        let axes = (0..n).filter(|&axis| next(face, axis) != 0.0);
        let side = |axis: usize| 2 * axis + usize::from(next(face, axis) < 0.0);
        let weighted = |axis: usize| {
            let row = self.sides[side(axis)][0];
            (row, next(face, axis) / next(row, axis))
        };
        let rows: Vec<(usize, f64)> = axes.clone().map(weighted).chain([(face, -1.0)]).collect();
        let depth = most_room(lattice, &rows);
        axes.map(|axis| (side(axis), depth / next(face, axis).abs()))
            .collect()
    }
}
