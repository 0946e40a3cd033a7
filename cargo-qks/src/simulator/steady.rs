//! Ripple and switching, over a stretch of samples.

use super::axis::Axis;
use super::solver::Ends;

#[derive(Clone, Default)]
pub struct Steady {
    /// Steps from the first sample to the last.
    pub steps: u64,
    /// How often each input changed.
    pub switches: Vec<u64>,
    first: Vec<f64>,
    /// How far each state went below and above its first value.
    swings: Vec<Ends>,
    inputs: Vec<u32>,
}

impl Steady {
    pub fn add(&mut self, axes: &[Axis], state: &[f64], inputs: &[u32]) {
        if self.first.is_empty() {
            self.first = state.to_vec();
            self.swings = vec![[0.0; 2]; state.len()];
            self.switches = vec![0; inputs.len()];
            self.inputs = inputs.to_vec();
            return;
        }
        self.steps += 1;
        for (i, [lo, hi]) in self.swings.iter_mut().enumerate() {
            let offset = axes[i].difference(state[i], self.first[i]);
            (*lo, *hi) = (lo.min(offset), hi.max(offset));
        }
        for (i, count) in self.switches.iter_mut().enumerate() {
            *count += u64::from(inputs[i] != self.inputs[i]);
        }
        self.inputs.copy_from_slice(inputs);
    }

    /// The least and the most.
    pub fn extent(&self, state: usize) -> Option<Ends> {
        Some(
            self.swings
                .get(state)?
                .map(|swing| self.first[state] + swing),
        )
    }

    /// From peak to peak.
    pub fn ripple(&self, state: usize) -> Option<f64> {
        let [lo, hi] = self.swings.get(state).filter(|_| self.steps > 0)?;
        Some(hi - lo)
    }
}
