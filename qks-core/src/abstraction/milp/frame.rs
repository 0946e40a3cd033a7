//! Cells as rows: the parts from which every question is put together.

use super::program::Program;
use super::ranges::Range;
use crate::abstraction::axis::Axis;
use crate::abstraction::{Scope, Side};
use crate::model::Model;
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::{Formula, Relation};
use crate::polyhedra::{Dim, Linear, Rel, Row};

/// One state. Its four dims are only two, unless it wraps.
struct State {
    shape: Axis,
    /// The next value, wrapped.
    next: Dim,
    /// What must lie in a cell's window, now and next. Noise carries a window across the wrap
    /// point, so these may be a turn away from the values.
    seen: [Dim; 2],
}

/// The relation's dims, and those that wrapping adds.
pub struct Frame {
    axes: Vec<State>,
    integer: Vec<bool>,
    /// The rows that define the added dims of the state, and those of the next state.
    ties: [Vec<Row>; 2],
}

impl Frame {
    pub fn new(model: &Model, relation: &Relation) -> Self {
        let mut this = Self {
            axes: Vec::new(),
            integer: relation.dims.iter().map(|dim| dim.integer).collect(),
            ties: Default::default(),
        };
        for (index, state) in model.states.iter().enumerate() {
            let shape = Axis::new(state);
            let (cells, wrap) = (shape.cells, shape.wrap);
            let mut next = (relation.states + index) as Dim;
            if wrap {
                next = this.turned(next, cells, 1).0;
                let wrapped = Linear::dim(next);
                this.ties[1].push(Linear::default().at_most(&wrapped));
                this.ties[1].push(wrapped.below(&Linear::constant(cells)));
            }
            let mut seen = [index as Dim, next];
            for when in (0..2).filter(|_| wrap && !shape.noise.is_zero()) {
                let (dim, turns) = this.turned(seen[when], cells, when);
                this.ties[when].extend(turns.within(&Bounds::new(Rat::NEG_ONE, Rat::ONE)));
                seen[when] = dim;
            }
            this.axes.push(State { shape, next, seen });
        }
        this
    }

    /// A new dim that is a whole number of turns from `dim`, and that number.
    fn turned(&mut self, dim: Dim, cells: u32, when: usize) -> (Dim, Linear) {
        let new = self.integer.len() as Dim;
        self.integer.extend([false, true]);
        let turns = Linear::dim(new + 1);
        let unwound = &Linear::dim(new) + &(&turns * &Rat::from(cells));
        self.ties[when].push(Linear::dim(dim).equals(&unwound));
        (new, turns)
    }

    /// A program that says only that the state is within range.
    pub fn program(&self, relation: &Relation) -> Program {
        let mut program = Program::new(self.integer.clone());
        let rows = relation.state_box.iter().chain(&self.ties[0]);
        program.require(&Formula::rows(rows.cloned()));
        program
    }

    pub fn next_ties(&self) -> Vec<Row> {
        self.ties[1].clone()
    }

    /// The next value as the constraints give it.
    pub fn unwrapped(&self, axis: usize) -> Dim {
        (self.axes.len() + axis) as Dim
    }

    /// The state is in the cells from the first to the second code on each axis.
    pub fn starts_in(&self, spans: &[(u32, u32)]) -> Vec<Row> {
        let axes = self.axes.iter().zip(spans);
        axes.flat_map(|(axis, &span)| axis.window(0, span))
            .collect()
    }

    pub fn starts_at(&self, codes: &[u32]) -> Vec<Row> {
        self.starts_in(&codes.iter().map(|&code| (code, code)).collect::<Vec<_>>())
    }

    pub fn ends_at(&self, axis: usize, code: u32) -> [Row; 2] {
        self.axes[axis].window(1, (code, code))
    }

    pub fn ends_in_range(&self) -> Vec<Row> {
        let within = |axis: &State| {
            let top = axis.shape.cells - u32::from(!axis.shape.real);
            Linear::dim(axis.next).within(&Bounds::new(Rat::ZERO, top.into()))
        };
        self.axes.iter().flat_map(within).collect()
    }

    pub fn escapes(&self, axis: usize, side: Side) -> Row {
        let axis = &self.axes[axis];
        let (next, cells) = (Linear::dim(axis.next), Linear::constant(axis.shape.cells));
        match (side, axis.shape.real) {
            (Side::Up, true) => cells.below(&next),
            (Side::Up, false) => cells.at_most(&next),
            (Side::Down, true) => next.below(&Linear::default()),
            (Side::Down, false) => next.at_most(&Linear::constant(-1)),
        }
    }

    /// A step from the closed cell that stays in it, or for a slab at its code on `axis`.
    pub fn stays(&self, codes: &[u32], axis: usize, scope: Scope) -> Vec<Row> {
        let kept = (0..codes.len()).filter(|&k| k == axis || scope == Scope::Cell);
        let ends = kept.flat_map(|kept| self.ends_at(kept, codes[kept]));
        let rows = self.starts_at(codes).into_iter().chain(ends);
        rows.map(|row| row.closure()).collect()
    }

    /// The wrapped value moves no farther than this toward `side`.
    pub fn advances_at_most(&self, axis: usize, side: Side, distance: Rat) -> Row {
        let (now, next) = (Linear::dim(axis as Dim), Linear::dim(self.axes[axis].next));
        let advance = match side {
            Side::Up => &next - &now,
            Side::Down => &now - &next,
        };
        advance.at_most(&Linear::constant(distance))
    }

    pub fn shape(&self, axis: usize) -> &Axis {
        &self.axes[axis].shape
    }

    /// Every code whose window may meet this range of the unwrapped next value, each once.
    pub fn codes(&self, axis: usize, image: Range) -> impl Iterator<Item = usize> + use<> {
        /// Far more than rounding can lose at any code below `FARTHEST`.
        const MARGIN: f64 = 1e-3;
        const FARTHEST: f64 = 1e9;
        let axis = &self.axes[axis];
        let (cells, reach) = (
            f64::from(axis.shape.cells),
            to_f64(&axis.shape.noise) + MARGIN,
        );
        let first = (image.lo - reach - f64::from(axis.shape.real)).ceil();
        let last = (image.hi + reach).floor();
        let (first, last) = if !axis.shape.wrap {
            (first.max(0.0), last.min(cells - 1.0))
        } else if last - first < cells && first.abs() < FARTHEST {
            (first, last)
        } else {
            (0.0, cells - 1.0)
        };
        (first as i64..=last as i64).map(move |code| code.rem_euclid(cells as i64) as usize)
    }
}

impl State {
    fn window(&self, when: usize, (first, last): (u32, u32)) -> [Row; 2] {
        let lo = Rat::from(first) - &self.shape.noise;
        let hi = Rat::from(last + u32::from(self.shape.real)) + &self.shape.noise;
        let [lower, mut upper] = Linear::dim(self.seen[when]).within(&Bounds::new(lo, hi));
        if self.shape.real && self.shape.noise.is_zero() && last + 1 < self.shape.cells {
            upper.rel = Rel::Below;
        }
        [lower, upper]
    }
}
