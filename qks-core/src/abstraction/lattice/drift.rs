//! Which way a piece moves one state while the plant stays in a cell or a slab.
//!
//! A box cannot say both that a next value stays in its cell and how far it is from the state. So
//! the two are asked apart: whether some step stays, and how each step moves. That loses nothing
//! about the direction. A piece is convex, so between a step that stays and rises and one that
//! leaves and falls lies one that does not move the state at all, and so stays.

use super::integer::Lattice;
use super::motion::Motion;
use super::paint::paint;
use super::piece::Piece;
use super::window::{View, Window};
use crate::abstraction::{Scope, Side};
use crate::bitset::BitSet;

/// One direction of one real state, within a scope.
#[derive(Clone, Copy)]
pub struct Course {
    pub axis: usize,
    pub side: Side,
    pub scope: Scope,
}

impl Course {
    /// Calls `f` with each piece and view, and the cells in which they have a step within scope.
    pub fn each_stay(
        self,
        motion: &Motion,
        action: usize,
        mut f: impl FnMut(&Piece, &View, Lattice),
    ) {
        let next = |axis| match axis == self.axis || self.scope == Scope::Cell {
            true => Window::Closed(axis),
            false => Window::Free,
        };
        for view in &motion.windows.views(Window::Closed, next) {
            for piece in &motion.pieces[action] {
                if let Some(cells) = piece.meet(view) {
                    f(piece, view, cells);
                }
            }
        }
    }

    /// The cells with a step within scope that goes this way or not at all.
    pub fn drifts(self, motion: &Motion, action: usize) -> BitSet {
        let grid = &motion.grid;
        let mut cells = BitSet::empty(grid.count());
        self.each_stay(motion, action, |piece, view, stays| {
            let [this_way, other_way] =
                [self.side, self.side.opposite()].map(|side| view.moved(self.axis, side));
            // Most pieces move only one way, which the cuts at hand mostly show.
            let drifting = this_way.meet(&stays, piece.cuts()).and_then(|near| {
                match other_way.meet(&near, piece.cuts()) {
                    None => Some(near),
                    Some(_) => this_way.meet(&near, &piece.moving(&this_way, self.axis)),
                }
            });
            if let Some(lattice) = drifting {
                paint(&lattice, grid, &mut cells);
            }
        });
        cells
    }
}
