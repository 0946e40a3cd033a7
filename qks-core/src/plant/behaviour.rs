//! What this stage hands on.

use crate::polyhedra::Row;

/// The rows of a polyhedron. They hold only for states within range, which they need not say.
pub type Polyhedron = Vec<Row>;

/// The first and the last code on each axis.
pub type CellBox = Vec<(u32, u32)>;

/// A polyhedron that speaks only for a box of cells, each closed and widened by its noise.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Patch {
    pub cells: CellBox,
    /// They need not repeat the box, and may be redundant.
    pub rows: Polyhedron,
}

/// What the plant may do under one action.
#[derive(Clone, Debug, Default)]
pub struct Behaviour {
    /// Over the state and the next state, which is wrapped but not yet bounded.
    pub pieces: Vec<Polyhedron>,
    /// More such steps, in explicit form: each row names at most one next value.
    pub patches: Vec<Patch>,
    /// Over the state.
    pub blocked: Vec<Polyhedron>,
    /// With `between_samples`, the cells that may leave a range or meet `avoid` within the period.
    pub violations: Vec<CellBox>,
}

/// The behaviour under each action.
pub type Plant = Vec<Behaviour>;

/// The solutions of a [`Derivative`](super::derivative::Derivative) over one period.
///
/// Rows name the real states and the next values of the continuous ones, which are not wrapped.
/// They hold whatever the disturbances do. A box spans every code of a discrete axis.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    /// Each row names at most one next value. Every cell is in one of these, or is unenclosed.
    pub steps: Vec<Patch>,
    /// Cells from which a solution may meet a gap, leave the domain of a term, or go anywhere.
    pub unenclosed: Vec<CellBox>,
    /// With `between_samples`, the cells that may leave a range or meet `avoid` within the period.
    /// These boxes may be narrower on a discrete axis.
    pub violations: Vec<CellBox>,
}
