//! The cells that touch a polyhedron over the state.

use super::combine::Combiner;
use super::cut::{Cut, Rounding, cuts};
use super::paint::paint;
use super::window::{Window, Windows};
use crate::bitset::BitSet;
use crate::grid::Grid;
use crate::limits::DOUBTFUL_CELLS;
use crate::number::Int;
use crate::polyhedra::{Budget, Dim, Linear, Row, Simplex, TooManyRows, separators};

/// Cuts that may stand in for the separators.
const CUTS: usize = 256;

impl Windows {
    /// Adds the cells that touch a polyhedron. That is exact if its separators can be afforded.
    pub fn paint_touching(
        &self,
        rows: &[Row],
        grid: &Grid,
        rounding: Rounding,
        cells: &mut BitSet,
    ) -> Result<(), TooManyRows> {
        match (separators(rows, Budget::full()), rounding) {
            (Ok(all), _) => self.paint_cuts(&cuts(&all, rounding), Window::Cell, grid, cells),
            (Err(_), Rounding::Outward) => self.paint_near(rows, grid, cells),
            (Err(_), Rounding::Inward) => self.paint_witnessed(rows, grid, cells)?,
        }
        Ok(())
    }

    fn paint_cuts(&self, cuts: &[Cut], now: fn(usize) -> Window, grid: &Grid, cells: &mut BitSet) {
        for view in self.views(now, |_| Window::Free) {
            if let Some(lattice) = view.whole(&[]).and_then(|all| view.meet(&all, cuts)) {
                paint(&lattice, grid, cells);
            }
        }
    }

    /// Fewer rows than the separators let in cells that miss the polyhedron.
    fn paint_near(&self, rows: &[Row], grid: &Grid, cells: &mut BitSet) {
        let combiner = Combiner {
            states: self.states(),
            moving: None,
            most: CUTS,
        };
        let mut cuts = cuts(rows, Rounding::Outward);
        cuts.extend(combiner.combine(&cuts).cuts);
        self.paint_cuts(&cuts, Window::Cell, grid, cells);
    }

    /// So for a set that may only shrink, each cell needs a point: its centre, or else one that the
    /// simplex finds. Fails if the set would be lost for want of effort.
    fn paint_witnessed(
        &self,
        rows: &[Row],
        grid: &Grid,
        cells: &mut BitSet,
    ) -> Result<(), TooManyRows> {
        let (mut sure, mut doubtful) = (BitSet::empty(grid.count()), BitSet::empty(grid.count()));
        let centred: Vec<Row> = rows.iter().map(|row| self.at_centres(row)).collect();
        let centred = cuts(&centred, Rounding::Inward);
        self.paint_cuts(&centred, Window::Point, grid, &mut sure);
        self.paint_near(rows, grid, &mut doubtful);
        doubtful.subtract(&sure);
        cells.add(&sure);
        if doubtful.count() > DOUBTFUL_CELLS {
            return (!sure.is_empty()).then_some(()).ok_or(TooManyRows);
        }
        if let Some(simplex) = Simplex::default().and(rows) {
            let touches = |&cell: &usize| simplex.and(&self.sides(&grid.codes(cell))).is_some();
            let touching = doubtful.iter().filter(touches);
            touching.for_each(|cell| cells.insert(cell));
        }
        Ok(())
    }

    /// The row over a cell's index that says that `row` holds at its centre.
    fn at_centres(&self, row: &Row) -> Row {
        let is_real = |(dim, _): &&(Dim, Int)| self.axes[*dim as usize].real;
        let halves: Int = row.terms().iter().filter(is_real).map(|(_, a)| a).sum();
        let doubled = row.terms().iter().map(|(dim, a)| (*dim, a * 2)).collect();
        Row::new(doubled, row.constant() * 2 + halves, row.rel)
    }

    /// A cell without its noise.
    fn sides(&self, codes: &[u32]) -> Vec<Row> {
        let mut rows = Vec::new();
        for (dim, (axis, &code)) in self.axes.iter().zip(codes).enumerate() {
            let (x, end) = (Linear::dim(dim as Dim), code + u32::from(axis.real));
            let is_open = axis.real && (axis.wrap || end < axis.cells);
            rows.push(Linear::constant(code).at_most(&x));
            rows.push(match is_open {
                true => x.below(&Linear::constant(end)),
                false => x.at_most(&Linear::constant(end)),
            });
        }
        rows
    }
}
