//! From "the polyhedron meets this box of cells" to rows over the cells' indices.

use dashu_int::ops::{Abs, Gcd};

use super::integer::{IntRow, Lattice, Rounding};
use super::paint;
use crate::abstraction::Side;
use crate::bitset::BitSet;
use crate::grid::Grid;
use crate::model::Model;
use crate::number::{Int, Rat};
use crate::polyhedra::{Rel, Row, TooManyRows, separators};

/// Where one dim may lie. A slot is an index variable; slot `s` counts cells of axis `s % states`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    Free,
    /// Out of range.
    Beyond(Side),
    /// In the cell that this slot names.
    Cell(usize),
    /// In that cell's closure.
    Closed(usize),
}

struct Axis {
    cells: i64,
    real: bool,
    wrap: bool,
    /// In cells.
    noise: Rat,
}

/// The shapes of the cells of a model.
pub struct Windows {
    axes: Vec<Axis>,
}

impl Windows {
    pub fn new(model: &Model) -> Self {
        let axes = model.states.iter().map(|state| Axis {
            cells: i64::from(state.codes()),
            real: state.real().is_some(),
            wrap: state.real().is_some_and(|real| real.wrap),
            noise: state
                .real()
                .map_or(Rat::ZERO, |real| &real.noise / real.step()),
        });
        Self {
            axes: axes.collect(),
        }
    }

    fn axis(&self, dim: usize) -> &Axis {
        &self.axes[dim % self.axes.len()]
    }

    /// Adds the cells that touch a polyhedron over the state.
    pub fn paint_touching(
        &self,
        rows: &[Row],
        grid: &Grid,
        rounding: Rounding,
        cells: &mut BitSet,
    ) -> Result<(), TooManyRows> {
        let question: Vec<Window> = (0..self.axes.len()).map(Window::Cell).collect();
        self.lattices(&separators(rows)?, &question, rounding)
            .iter()
            .for_each(|lattice| paint(lattice, grid, cells));
        Ok(())
    }

    /// Lattices whose union is the indices at which a polyhedron meets the box with these windows,
    /// one for each dim. On a noisy axis, the polyhedron itself must keep to the range.
    pub fn lattices(
        &self,
        separators: &[Row],
        windows: &[Window],
        rounding: Rounding,
    ) -> Vec<Lattice> {
        let slot = |window: &Window| {
            if let Window::Cell(slot) | Window::Closed(slot) = window {
                Some(*slot)
            } else {
                None
            }
        };
        let slots = windows
            .iter()
            .filter_map(slot)
            .max()
            .map_or(0, |last| last + 1);
        // Noise carries an angle's cell across the seam, where it is the same cell a turn away.
        let mut all_turns = vec![vec![0; windows.len()]];
        for dim in (0..windows.len()).filter(|&dim| {
            slot(&windows[dim]).is_some() && self.axis(dim).wrap && !self.axis(dim).noise.is_zero()
        }) {
            let with = |turns: &Vec<i64>| {
                [0, -1, 1].map(|turn| [&turns[..dim], &[turn], &turns[dim + 1..]].concat())
            };
            all_turns = all_turns.iter().flat_map(with).collect();
        }
        let lattice = |turns: &Vec<i64>| {
            let rows = separators
                .iter()
                .filter(|row| is_bounded(row, windows))
                .map(|row| self.index_row(row, windows, turns, slots));
            let ranges = (0..slots)
                .map(|slot| (0, self.axis(slot).cells - 1))
                .collect();
            Lattice::new(
                ranges,
                rows.map(|(coefficients, bound)| IntRow::new(&coefficients, &bound, rounding))
                    .collect(),
            )
        };
        all_turns.iter().filter_map(lattice).collect()
    }

    /// The exact condition for `row` to hold somewhere in the box: at the corner where it is least.
    fn index_row(
        &self,
        row: &Row,
        windows: &[Window],
        turns: &[i64],
        slots: usize,
    ) -> (Vec<Int>, Int) {
        let (mut coefficients, mut constant, mut slack) =
            (vec![Int::ZERO; slots], row.constant().clone(), Rat::ZERO);
        // The corner is outside the box if it is on an upper face, unless that is the top cell's.
        let (mut strict, mut unless_top) = (row.rel == Rel::Below, Vec::new());
        for (dim, a) in row.terms().iter().map(|(dim, a)| (*dim as usize, a)) {
            let axis = self.axis(dim);
            match windows[dim] {
                Window::Free => unreachable!("such a row always holds somewhere"),
                Window::Beyond(side) => {
                    constant += a * if side == Side::Up {
                        axis.cells
                    } else {
                        -i64::from(!axis.real)
                    };
                    strict |= axis.real;
                }
                Window::Cell(slot) | Window::Closed(slot) => {
                    let upper = axis.real && *a < Int::ZERO;
                    coefficients[slot] += a;
                    constant += a * (turns[dim] * axis.cells + i64::from(upper));
                    if !axis.noise.is_zero() {
                        slack += &axis.noise * a.clone().abs();
                    } else if upper && windows[dim] == Window::Cell(slot) {
                        if axis.wrap {
                            strict = true
                        } else {
                            unless_top.push(slot)
                        }
                    }
                }
            }
        }
        let factor = coefficients
            .iter()
            .filter(|a| !a.is_zero())
            .map(|a| a.clone().abs())
            .reduce(|a, b| a.gcd(b).into())
            .unwrap_or(Int::ONE);
        coefficients.iter_mut().for_each(|a| *a /= &factor);
        let limit = (slack - constant) / factor;
        let (bound, is_tie) = (limit.floor(), limit.denominator().is_one());
        if !is_tie || strict || unless_top.is_empty() {
            return (coefficients, bound - Int::from(is_tie && strict));
        }
        // Add the distance from the top cells, weighted so lightly that it only breaks the tie.
        let tops: i64 = unless_top
            .iter()
            .map(|&slot| self.axis(slot).cells - 1)
            .sum();
        coefficients.iter_mut().for_each(|a| *a *= tops + 1);
        unless_top
            .iter()
            .for_each(|&slot| coefficients[slot] -= Int::ONE);
        (coefficients, bound * (tops + 1) - tops)
    }
}

/// False if the box is endless in a direction in which the row falls.
fn is_bounded(row: &Row, windows: &[Window]) -> bool {
    row.terms()
        .iter()
        .all(|(dim, a)| match windows[*dim as usize] {
            Window::Free => false,
            Window::Beyond(side) => (side == Side::Up) == (*a > Int::ZERO),
            Window::Cell(_) | Window::Closed(_) => true,
        })
}
