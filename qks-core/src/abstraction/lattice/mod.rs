//! The lattice engine. The questions about a cell differ only in its index, so each is answered
//! once, as a polyhedron whose integer points are the cells; the rest is integer arithmetic.

mod integer;
mod layout;
mod paint;
mod steps;
mod window;

use std::ops::Range;
use std::sync::OnceLock;

pub use integer::{Lattice, Rounding};
pub use layout::layout;
pub use paint::paint;
pub use window::{Window, Windows};

use self::steps::Stepper;
use super::{Band, Hazard, Oracle, Scope, Side};
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::model::Model;
use crate::parallel::Threads;
use crate::plant::{Plant, Polyhedron};
use crate::polyhedra::{Dim, Linear, Row, Simplex, eliminate, separators};

/// One piece of the plant.
struct Piece {
    rows: Polyhedron,
    separators: Vec<Row>,
    steppers: Vec<Stepper>,
    /// The closed cells that hold a whole step of the closure.
    loops: OnceLock<Vec<Lattice>>,
    closed: OnceLock<Option<Simplex>>,
}

/// The separators of a closure are the closures of the separators, since no piece is empty.
fn closure(rows: &[Row]) -> Vec<Row> {
    rows.iter().map(Row::closure).collect()
}

pub struct LatticeEngine {
    grid: Grid,
    windows: Windows,
    /// For each action.
    pieces: Vec<Vec<Piece>>,
    blocked: Vec<Vec<Polyhedron>>,
}

impl LatticeEngine {
    pub fn new(
        model: &Model,
        plant: Plant,
        grid: Grid,
        threads: Threads,
    ) -> Result<Self, Diagnostic> {
        let windows = Windows::new(model);
        let both: Vec<Window> = (0..2 * model.states.len()).map(Window::Cell).collect();
        let all: Vec<&Polyhedron> = plant
            .iter()
            .flat_map(|behaviour| &behaviour.pieces)
            .collect();
        let prepared = threads.try_map(all.len(), |index| {
            let separators = separators(all[index])?;
            let lattices = windows.lattices(&separators, &both, Rounding::Outward);
            let steppers = lattices
                .iter()
                .map(|lattice| Stepper::new(lattice, &grid))
                .collect();
            Ok::<_, Diagnostic>(Piece {
                rows: all[index].clone(),
                separators,
                steppers,
                loops: OnceLock::new(),
                closed: OnceLock::new(),
            })
        })?;
        let mut prepared = prepared.into_iter();
        let pieces = plant
            .iter()
            .map(|behaviour| prepared.by_ref().take(behaviour.pieces.len()).collect())
            .collect();
        Ok(Self {
            grid,
            windows,
            pieces,
            blocked: plant
                .into_iter()
                .map(|behaviour| behaviour.blocked)
                .collect(),
        })
    }

    fn states(&self) -> usize {
        self.grid.sizes().len()
    }

    /// The windows of a question about one cell: `source` for the state, `target` for the next.
    fn question(
        &self,
        source: fn(usize) -> Window,
        target: impl Fn(usize) -> Window,
    ) -> Vec<Window> {
        (0..self.states())
            .map(source)
            .chain((0..self.states()).map(target))
            .collect()
    }

    fn paint(&self, separators: &[Row], question: &[Window], cells: &mut BitSet) {
        for lattice in self
            .windows
            .lattices(separators, question, Rounding::Outward)
        {
            paint(&lattice, &self.grid, cells);
        }
    }
}

impl Oracle for LatticeEngine {
    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn actions(&self) -> usize {
        self.pieces.len()
    }

    fn hazard(&self, action: usize, hazard: Hazard, _: &BitSet) -> Result<BitSet, Diagnostic> {
        let mut cells = BitSet::empty(self.grid.count());
        match hazard {
            Hazard::Escape(axis, side) => {
                let question = self.question(Window::Cell, |k| {
                    if k == axis {
                        Window::Beyond(side)
                    } else {
                        Window::Free
                    }
                });
                self.pieces[action]
                    .iter()
                    .for_each(|piece| self.paint(&piece.separators, &question, &mut cells));
            }
            Hazard::Blocked => {
                for states in &self.blocked[action] {
                    self.windows.paint_touching(
                        states,
                        &self.grid,
                        Rounding::Outward,
                        &mut cells,
                    )?;
                }
            }
        }
        Ok(cells)
    }

    fn steps(
        &self,
        action: usize,
        cells: Range<usize>,
        _: &BitSet,
        bands: &mut Vec<Band>,
    ) -> Result<(), Diagnostic> {
        let steppers = self.pieces[action].iter().flat_map(|piece| &piece.steppers);
        steps::append(steppers, &self.grid, cells, bands)
    }

    fn drifts(
        &self,
        action: usize,
        axis: usize,
        side: Side,
        scope: Scope,
        _: &BitSet,
    ) -> Result<BitSet, Diagnostic> {
        let question = self.question(Window::Closed, |k| {
            if k == axis || scope == Scope::Cell {
                Window::Closed(k)
            } else {
                Window::Free
            }
        });
        let (now, next) = (
            Linear::dim(axis as Dim),
            Linear::dim((self.states() + axis) as Dim),
        );
        let drift = [if side == Side::Up {
            now.at_most(&next)
        } else {
            next.at_most(&now)
        }];
        let mut cells = BitSet::empty(self.grid.count());
        for piece in &self.pieces[action] {
            // Most pieces have no step that short, and most of the others move only one way.
            let short = || {
                self.windows
                    .lattices(&closure(&piece.separators), &question, Rounding::Outward)
            };
            let short = if scope == Scope::Cell {
                piece.loops.get_or_init(short)
            } else {
                &short()
            };
            if short.is_empty() {
                continue;
            }
            let Some(simplex) = piece
                .closed
                .get_or_init(|| Simplex::default().and(&closure(&piece.rows)))
            else {
                continue;
            };
            if simplex.implies(&drift[0]) {
                short
                    .iter()
                    .for_each(|lattice| paint(lattice, &self.grid, &mut cells));
            } else if simplex.and(&drift).is_some() {
                let mut rows = [closure(&piece.rows).as_slice(), &drift].concat();
                if scope == Scope::Slab {
                    rows = eliminate(
                        &rows,
                        |dim| question[dim as usize] == Window::Free,
                        &Simplex::default(),
                    )?;
                }
                self.paint(&separators(&rows)?, &question, &mut cells);
            }
        }
        Ok(cells)
    }
}
