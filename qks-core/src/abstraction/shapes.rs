//! The distinct shapes that sets of successors take, each stored once.

use super::Run;
use crate::error::Diagnostic;
use crate::memory;

/// Lists of runs that start at offset zero.
pub struct Shapes {
    /// Shape `i` is `runs[starts[i]..starts[i + 1]]`.
    pub starts: Vec<u32>,
    pub runs: Vec<Run>,
    /// An open hash table of shapes, each as its number plus one. At most half full.
    slots: Vec<u32>,
}

fn hash(runs: &[Run]) -> usize {
    let (mut hash, mut i) = (0_u64, 0);
    while i < runs.len() {
        hash = (hash.rotate_left(29) ^ (runs[i].offset as u64) << 20 ^ runs[i].len as u64)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        i += 1;
    }
    (hash >> 32) as usize
}

impl Shapes {
    pub fn new() -> Self {
        Self {
            starts: vec![0],
            runs: Vec::new(),
            slots: vec![0; 16],
        }
    }

    fn get(&self, shape: usize) -> &[Run] {
        &self.runs[self.starts[shape] as usize..self.starts[shape + 1] as usize]
    }

    /// The slot that holds this shape, or the free one where it belongs.
    fn slot(&self, runs: &[Run]) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = hash(runs) & mask;
        while self.slots[slot] != 0 && self.get(self.slots[slot] as usize - 1) != runs {
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// The number of this shape.
    pub fn intern(&mut self, runs: &[Run]) -> Result<u32, Diagnostic> {
        let slot = self.slot(runs);
        if self.slots[slot] != 0 {
            return Ok(self.slots[slot] - 1);
        }
        memory::reserve(&mut self.runs, runs.len())?;
        self.runs.extend(runs);
        self.starts
            .push(u32::try_from(self.runs.len()).map_err(|_| memory::exhausted())?);
        let count = self.starts.len() - 1;
        self.slots[slot] = count as u32;
        if 2 * count > self.slots.len() {
            self.slots = memory::zeros(4 * self.slots.len())?;
            for shape in 0..count {
                let slot = self.slot(self.get(shape));
                self.slots[slot] = shape as u32 + 1;
            }
        }
        Ok(count as u32 - 1)
    }
}
