//! Tells a run that will never arrive from one that has not arrived yet.
//!
//! No count of steps can do that, because a correct controller may take any time to cross a cell.
//! Going round in a circle can:
//!
//! - If the very same state comes back, the environment can repeat its choices for ever.
//! - A proved controller lowers a rank whenever the cell changes, so it never returns to a cell that
//!   it has left. Where it needed slabs it may, but only while the code of one real stays the same.

use std::collections::HashMap;

use super::axis::Axis;

pub struct Watchdog<'a> {
    axes: &'a [Axis],
    has_slabs: bool,
    /// The last step at which each cell was left.
    left: HashMap<Vec<u32>, u64>,
    cell: Vec<u32>,
    /// The last step at which each code changed.
    changed: Vec<u64>,
    /// An earlier state, which is replaced after twice as many steps each time.
    landmark: (Vec<f64>, u64),
    span: u64,
}

impl<'a> Watchdog<'a> {
    pub fn new(axes: &'a [Axis], has_slabs: bool) -> Self {
        Self {
            axes,
            has_slabs,
            left: HashMap::new(),
            cell: Vec::new(),
            changed: vec![0; axes.len()],
            landmark: (Vec::new(), 0),
            span: 1,
        }
    }

    /// Starts afresh, as after a visit to the goal.
    pub fn forget(&mut self) {
        if !self.landmark.0.is_empty() {
            *self = Self::new(self.axes, self.has_slabs);
        }
    }

    /// Takes in a sample. If it is outside the goal and closes a circle, gives the step at which
    /// the circle began.
    pub fn watch(&mut self, step: u64, state: &[f64], cell: &[u32], in_goal: bool) -> Option<u64> {
        let moved = self.cell != cell;
        if moved {
            for (axis, old) in self.cell.iter().enumerate() {
                if *old != cell[axis] {
                    self.changed[axis] = step;
                }
            }
            let old = std::mem::replace(&mut self.cell, cell.to_vec());
            self.left.insert(old, step.saturating_sub(1));
        }
        if in_goal {
            return None;
        }
        let (landmark, since) = &self.landmark;
        if landmark == state {
            return Some(*since);
        } else if landmark.is_empty() || step - since >= self.span {
            (self.landmark, self.span) = ((state.to_vec(), step), 2 * self.span);
        }
        let since = *self.left.get(cell).filter(|_| moved)?;
        let is_kept = |(axis, &changed): (&Axis, &u64)| axis.is_real && changed <= since;
        let is_in_slab = self.has_slabs && self.axes.iter().zip(&self.changed).any(is_kept);
        (!is_in_slab).then_some(since)
    }
}
