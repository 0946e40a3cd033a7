//! Finds that a run has closed a circle, and so could go round it for ever.
//!
//! - If the very same state comes back, the environment can repeat its choices.
//! - If the run returns to a cell that it has left, the proof's own graph has a cycle there. That
//!   does not count within a slab, while the cell of one real stays the same, if slabs were needed.
//!
//! With noise a proof follows either the true state or the reading, so both must have returned.

use std::collections::HashMap;

use super::axis::Axis;

pub struct Watchdog<'a> {
    axes: &'a [Axis],
    has_slabs: bool,
    /// That of the true state, and with noise that of the reading.
    trails: Vec<Trail>,
    /// An earlier state, which is replaced after twice as many steps each time.
    landmark: (Vec<f64>, u64),
    span: u64,
}

/// The cells of the proof through which a run has passed.
#[derive(Clone, Default)]
struct Trail {
    /// The last step at which each cell was left.
    left: HashMap<Vec<u32>, u64>,
    cell: Vec<u32>,
    /// The last step at which the cell changed on each axis.
    changed: Vec<u64>,
    /// The step at which a circle began.
    circle: Option<u64>,
}

impl<'a> Watchdog<'a> {
    pub fn new(axes: &'a [Axis], has_slabs: bool) -> Self {
        let has_noise = axes.iter().any(|axis| axis.noise > 0.0);
        Self {
            axes,
            has_slabs,
            trails: vec![Trail::default(); 1 + usize::from(has_noise)],
            landmark: (Vec::new(), 0),
            span: 1,
        }
    }

    /// Starts afresh, as after a visit to the goal.
    pub fn forget(&mut self) {
        if !self.trails[0].cell.is_empty() {
            *self = Self::new(self.axes, self.has_slabs);
        }
    }

    /// Takes in a sample. If it `counts` and closes a circle, gives the step at which that began.
    pub fn watch(&mut self, step: u64, state: &[f64], codes: &[u32], counts: bool) -> Option<u64> {
        for (index, trail) in self.trails.iter_mut().enumerate() {
            let cell = |(at, axis): (usize, &Axis)| match index {
                0 => axis.proof_cell(state[at]),
                _ => axis.proof_cell_of_code(codes[at]),
            };
            let since = trail.enter(step, self.axes.iter().enumerate().map(cell).collect());
            let is_in_slab = |since: u64| {
                let is_kept = |(axis, &changed): (&Axis, &u64)| axis.is_real && changed <= since;
                self.has_slabs && self.axes.iter().zip(&trail.changed).any(is_kept)
            };
            trail.circle = trail
                .circle
                .or(since.filter(|&since| counts && !is_in_slab(since)));
        }
        if !counts {
            return None;
        }
        let (landmark, since) = &self.landmark;
        if landmark == state {
            return Some(*since);
        } else if landmark.is_empty() || step - since >= self.span {
            (self.landmark, self.span) = ((state.to_vec(), step), 2 * self.span);
        }
        // `None` is the least.
        self.trails.iter().map(|trail| trail.circle).min()?
    }
}

impl Trail {
    /// If this is a return to `cell`, the step at which it was left.
    fn enter(&mut self, step: u64, cell: Vec<u32>) -> Option<u64> {
        if self.cell == cell {
            return None;
        }
        self.changed.resize(cell.len(), 0);
        for (axis, old) in self.cell.iter().enumerate() {
            if *old != cell[axis] {
                self.changed[axis] = step;
            }
        }
        let old = std::mem::replace(&mut self.cell, cell);
        self.left.insert(old, step.saturating_sub(1));
        self.left.get(&self.cell).copied()
    }
}
