//! The distinct shapes that sets of successors take.

use super::lists::{Interner, Lists};
use super::runs::{Run, find};
use crate::abstraction::Footprint;
use crate::error::Diagnostic;
use crate::grid::Grid;

/// A shape is *wide* from this many cells and runs on.
const WIDE_CELLS: u32 = 1 << 12;
const WIDE_RUNS: usize = 32;

/// The cells `base + runs`, where the runs start at offset zero.
#[derive(Clone, Copy)]
pub struct Shape {
    pub base: i32,
    pub runs: u32,
    pub size: u32,
    pub wide: bool,
}

pub struct Shapes<'a> {
    grid: &'a Grid,
    runs: Interner<Run>,
    /// The forms, and the shapes with a hole, that have been made, and what each came to.
    recipes: Interner<u128>,
    made: Vec<Shape>,
}

impl<'a> Shapes<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        Self {
            grid,
            runs: Interner::new(),
            recipes: Interner::new(),
            made: Vec::new(),
        }
    }

    /// The runs must start at offset zero.
    pub fn of_runs(&mut self, base: i32, runs: &[Run]) -> Result<Shape, Diagnostic> {
        let (mut size, mut i) = (0, 0);
        while i < runs.len() {
            size += runs[i].len;
            i += 1;
        }
        Ok(Shape {
            base,
            runs: self.runs.intern(runs)?,
            size,
            wide: size >= WIDE_CELLS && runs.len() >= WIDE_RUNS,
        })
    }

    #[inline(always)]
    pub fn of_form(&mut self, corner: i32, form: Footprint) -> Result<Shape, Diagnostic> {
        let recipe = [form.kept, form.extent as u128];
        self.make(&recipe, corner, |this| runs_of(form, this.grid))
    }

    /// The shape without offset zero, if it has that. A wide one keeps it, or else hardly two cells
    /// would share theirs; its size then leaves it out all the same.
    #[inline(always)]
    pub fn without_loop(&mut self, shape: Shape) -> Result<Option<Shape>, Diagnostic> {
        let Some(at) = find(self.runs.lists.get(shape.runs), -(shape.base as i64)) else {
            return Ok(None);
        };
        let (own, size) = (-shape.base as u32, shape.size - 1);
        if shape.wide {
            return Ok(Some(Shape { size, ..shape }));
        }
        let punch = |this: &Self| {
            let mut runs = this.runs.lists.get(shape.runs).to_vec();
            let Run { offset, len } = runs[at];
            let halves = [(offset, own - offset), (own + 1, offset + len - own - 1)];
            let halves = halves.map(|(offset, len)| Run { offset, len });
            runs.splice(at..=at, halves.into_iter().filter(|run| run.len > 0));
            runs
        };
        let recipe = [(shape.runs as u128) << 32 | own as u128];
        self.make(&recipe, shape.base, punch).map(Some)
    }

    /// `runs` is called only when the recipe is new.
    #[inline(always)]
    fn make(
        &mut self,
        recipe: &[u128],
        base: i32,
        runs: impl FnOnce(&Self) -> Vec<Run>,
    ) -> Result<Shape, Diagnostic> {
        let index = self.recipes.intern(recipe)? as usize - 1;
        if index == self.made.len() {
            let mut runs = runs(self);
            let first = runs.first().map_or(0, |run| run.offset);
            runs.iter_mut().for_each(|run| run.offset -= first);
            let shape = self.of_runs(first as i32, &runs)?;
            self.made.push(shape);
        }
        let mut shape = self.made.as_slice()[index];
        shape.base += base;
        Ok(shape)
    }

    pub fn bytes(&self) -> usize {
        self.runs.lists.bytes()
    }

    pub fn finish(self) -> Lists<Run> {
        self.runs.finish()
    }
}

fn runs_of(form: Footprint, grid: &Grid) -> Vec<Run> {
    let (order, mut starts) = (grid.order(), vec![0]);
    let length = |axis: usize| grid.code(form.extent as usize, axis) + 1;
    for &axis in &order[..order.len() - 1] {
        let stride = grid.strides()[axis] as u32;
        let along = |start: u32| (0..length(axis)).map(move |code| start + code * stride);
        starts = starts.into_iter().flat_map(along).collect();
    }
    let (len, mut runs, mut left_out) = (length(order[order.len() - 1]), Vec::new(), !form.kept);
    let mut push = |offset: u32, len: u32| match runs.last_mut() {
        Some(Run {
            offset: before,
            len: more,
        }) if *before + *more == offset => *more += len,
        _ => runs.push(Run { offset, len }),
    };
    for start in starts {
        let mut done = 0;
        while left_out != 0 && done < len {
            if left_out & 1 == 0 {
                push(start + done, 1);
            }
            (left_out, done) = (left_out >> 1, done + 1);
        }
        if done < len {
            push(start + done, len - done);
        }
    }
    runs
}
