//! Which way a piece moves one state while the plant stays in a cell or a slab.
//!
//! A box cannot say both that a next value stays in its cell and how far it is from the state. So
//! the two are asked apart: whether some step stays, and how each step moves. That loses nothing
//! about the direction. A piece is convex, so between a step that stays and rises and one that
//! leaves and falls lies one that does not move the state at all, and so stays.

use super::motion::Motion;
use super::paint::{meets, paint};
use super::piece::Piece;
use super::window::{View, Window, Windows};
use crate::abstraction::{Course, Scope};
use crate::bitset::BitSet;

impl Course {
    fn holds(self, axis: usize) -> bool {
        axis == self.axis || self.scope == Scope::Cell
    }

    /// Together they hold the steps within scope.
    pub fn views(self, windows: &Windows) -> Vec<View<'_>> {
        windows.views(Window::Closed, |axis| match self.holds(axis) {
            true => Window::Closed(axis),
            false => Window::Free,
        })
    }

    /// False only if the piece has no step within scope.
    pub fn may_stay(self, piece: &Piece, windows: &Windows) -> bool {
        let mut axes = windows.axes.iter().enumerate();
        axes.all(|(k, axis)| !self.holds(k) || piece.reach[k].may_stay(axis))
    }

    /// The cells with a step within scope that goes this way or not at all. Right within `among`.
    pub fn drifts(self, motion: &Motion, action: usize, among: &BitSet) -> BitSet {
        let Motion { grid, windows, .. } = motion;
        let mut cells = BitSet::empty(grid.count());
        for view in &self.views(windows) {
            let [this_way, other_way] =
                [self.side, self.side.opposite()].map(|side| view.moved(self.axis, side));
            let drifting = |piece: &Piece| {
                let near = this_way.meet(&piece.meet(view)?, piece.cuts())?;
                // Most pieces move only one way, which the cuts at hand mostly show.
                match other_way.meet(&near, piece.cuts()) {
                    None => Some(near),
                    Some(_) => this_way.meet(&near, &piece.moving(&this_way, self.axis)),
                }
            };
            for piece in &motion.pieces[action] {
                if piece.reach[self.axis].may_move(self.side)
                    && self.may_stay(piece, windows)
                    && meets(piece.cells(), grid, among)
                    && let Some(lattice) = drifting(piece)
                {
                    paint(&lattice, grid, &mut cells);
                }
            }
        }
        cells
    }
}
