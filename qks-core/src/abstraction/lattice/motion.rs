//! The pieces of every action, and how much exactness they can afford.

use super::combine::Combiner;
use super::paint::paint;
use super::piece::{Piece, is_explicit};
use super::tree::Tree;
use super::window::{Window, Windows};
use crate::abstraction::Side;
use crate::bitset::BitSet;
use crate::grid::Grid;
use crate::limits::CUT_WORK;
use crate::model::Model;
use crate::parallel::Threads;
use crate::plant::Polyhedron;
use crate::polyhedra::Budget;

/// Up to this many pieces share one elimination's budget. More would each get too little.
const FEW_PIECES: usize = 256;
/// The cuts that a piece that is not exact keeps, whatever its share of [`CUT_WORK`].
const FEWEST_CUTS: u128 = 32;
const MOST_CUTS: u128 = 512;

/// Where the plant may get to from a cell.
pub struct Motion {
    pub grid: Grid,
    pub windows: Windows,
    /// For each action.
    pub pieces: Vec<Vec<Piece>>,
    /// For each action, the boxes of its pieces.
    pub trees: Vec<Tree>,
}

/// What a piece of this model may spend on sums of cuts.
pub fn combiner(model: &Model) -> Combiner {
    let pairs = Grid::new(&model.states).count() * Grid::new(&model.inputs).count();
    let reals = model.states.iter().filter(|state| state.real().is_some());
    let work = (pairs as u128) << reals.count().min(64);
    Combiner {
        states: model.states.len(),
        moving: None,
        most: (CUT_WORK / work).clamp(FEWEST_CUTS, MOST_CUTS) as usize,
    }
}

/// A piece for each polyhedron, by the first of these ways that it can afford:
///
/// 1. exact separators, if they are cheap, since they make the fewest rows;
/// 2. for an explicit one, all the sums of its cuts, which are as good but for rounding;
/// 3. exact separators, if all the polyhedra that are left can have them;
/// 4. some of the sums, or none, which leaves the box around each cell's image.
pub fn prepare(
    all: &[&Polyhedron],
    combiner: Combiner,
    threads: Threads,
    progress: &(dyn Fn(f64) + Sync),
) -> Vec<Piece> {
    let cheap = threads.map(all.len(), |index| {
        progress(0.5 * index as f64 / all.len() as f64);
        let rows = Some(all[index]).filter(|rows| is_explicit(rows, combiner.states))?;
        let exact = (all.len() <= FEW_PIECES)
            .then(|| Piece::exact(rows, combiner, Budget::shared_by(all.len())).ok());
        let summed = || Some(Piece::outlined(rows, combiner)).filter(Piece::is_complete);
        exact.flatten().or_else(summed)
    });
    let left = all.iter().zip(&cheap).filter(|(_, piece)| piece.is_none());
    let left: Vec<&Polyhedron> = left.map(|(rows, _)| *rows).collect();
    let exact = threads.try_map(left.len(), |index| {
        progress(0.5 + 0.5 * index as f64 / left.len() as f64);
        Piece::exact(left[index], combiner, Budget::full())
    });
    let rough = |_| threads.map(left.len(), |index| Piece::outlined(left[index], combiner));
    let mut left = exact.unwrap_or_else(rough).into_iter();
    let either = |piece: Option<Piece>| piece.or_else(|| left.next());
    cheap.into_iter().filter_map(either).collect()
}

impl Motion {
    pub fn new(model: &Model, grid: Grid, pieces: Vec<Vec<Piece>>, threads: Threads) -> Self {
        let windows = Windows::new(model);
        let views = windows.views(Window::Closed, |_| Window::Free);
        let sorted = threads.map_each(pieces, |mut pieces| {
            pieces.retain_mut(|piece| piece.shrink(&windows, &views));
            let tree = Tree::new(pieces.iter().map(Piece::cells));
            (pieces, tree)
        });
        let (pieces, trees) = sorted.into_iter().unzip();
        Self {
            trees,
            grid,
            windows,
            pieces,
        }
    }

    /// Adds the cells from which the plant may get out of range on one side of one state.
    pub fn paint_escapes(&self, action: usize, axis: usize, side: Side, cells: &mut BitSet) {
        let next = |k| match k == axis {
            true => Window::Beyond(side),
            false => Window::Free,
        };
        for view in &self.windows.views(Window::Cell, next) {
            let may_escape =
                |it: &&Piece| it.reach[axis].may_escape(&self.windows.axes[axis], side);
            let pieces = self.pieces[action].iter().filter(may_escape);
            for lattice in pieces.filter_map(|piece| piece.meet(view)) {
                paint(&lattice, &self.grid, cells);
            }
        }
    }
}
