//! Linear equations, solved one at a time and taken back in reverse.

use super::ROUNDING;

/// A linear form in slots.
#[derive(Clone, Default)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    /// The size of the terms that make up `constant`, to which its rounding error is proportional.
    pub size: f64,
}

impl Row {
    /// `slot - value`.
    pub fn offset(slot: usize, value: f64) -> Self {
        Self {
            terms: vec![(slot, 1.0)],
            constant: -value,
            size: value.abs(),
        }
    }

    pub fn coefficient(&self, slot: usize) -> f64 {
        let term = self.terms.iter().find(|term| term.0 == slot);
        term.map_or(0.0, |term| term.1)
    }

    pub fn add(&mut self, slot: usize, coefficient: f64) {
        match self.terms.iter().position(|term| term.0 == slot) {
            Some(at) => {
                self.terms[at].1 += coefficient;
                if self.terms[at].1.abs() <= ROUNDING * coefficient.abs() {
                    self.terms.swap_remove(at);
                }
            }
            None if coefficient != 0.0 => self.terms.push((slot, coefficient)),
            None => {}
        }
    }

    pub fn add_constant(&mut self, value: f64) {
        self.constant += value;
        self.size += value.abs();
    }

    pub fn add_row(&mut self, other: &Self, scale: f64) {
        for &(slot, coefficient) in &other.terms {
            self.add(slot, scale * coefficient);
        }
        self.constant += scale * other.constant;
        self.size += scale.abs() * other.size;
    }

    pub fn scaled(mut self, scale: f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 *= scale);
        self.constant *= scale;
        self.size *= scale.abs();
        self
    }

    /// NaN if it needs a slot that is not known, and zero if only rounding is left.
    fn value(&self, values: &[f64]) -> f64 {
        let (mut sum, mut size) = (self.constant, self.size);
        for &(slot, coefficient) in &self.terms {
            sum += coefficient * values[slot];
            size += (coefficient * values[slot]).abs();
        }
        if sum.abs() < f64::EPSILON * size {
            0.0
        } else {
            sum
        }
    }
}

/// Known values, and definitions of other slots.
pub struct System {
    pub values: Vec<f64>,
    pub tolerance: f64,
    /// Each slot equals its row, which uses no slot that was defined before it.
    definitions: Vec<(usize, Row)>,
    /// The slots that have become known, in order.
    learnt: Vec<usize>,
}

/// A point in the history of a [`System`].
#[derive(Clone, Copy)]
pub struct Mark {
    definitions: usize,
    learnt: usize,
}

impl System {
    pub fn new(values: Vec<f64>, tolerance: f64) -> Self {
        Self {
            definitions: Vec::with_capacity(16),
            learnt: Vec::with_capacity(values.len()),
            values,
            tolerance,
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            definitions: self.definitions.len(),
            learnt: self.learnt.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.definitions.truncate(mark.definitions);
        for slot in self.learnt.drain(mark.learnt..) {
            self.values[slot] = f64::NAN;
        }
    }

    pub fn learnt_since(&self, mark: Mark) -> &[usize] {
        &self.learnt[mark.learnt..]
    }

    pub fn is_known(&self, slot: usize) -> bool {
        !self.values[slot].is_nan()
    }

    /// Whether no equation so far gives the slot a value, or defines it by others.
    pub fn is_free(&self, slot: usize) -> bool {
        !self.is_known(slot) && self.definitions.iter().all(|(own, _)| *own != slot)
    }

    /// The same form in free slots alone.
    pub fn reduce(&self, mut row: Row) -> Row {
        for (slot, definition) in &self.definitions {
            if let Some(at) = row.terms.iter().position(|term| term.0 == *slot) {
                let (_, coefficient) = row.terms.swap_remove(at);
                row.add_row(definition, coefficient);
            }
        }
        while let Some(at) = row.terms.iter().position(|term| self.is_known(term.0)) {
            let (slot, coefficient) = row.terms.swap_remove(at);
            row.add_constant(coefficient * self.values[slot]);
        }
        row
    }

    /// Adds `row = 0`, solved for its slot of the highest rank. False if it contradicts the others.
    pub fn equate(&mut self, row: Row, rank: impl Fn(usize) -> u8) -> bool {
        let mut row = self.reduce(row);
        // The bits of a positive double are in the order of its value.
        let merit = |&at: &usize| (rank(row.terms[at].0), row.terms[at].1.abs().to_bits());
        let Some(at) = (0..row.terms.len()).max_by_key(merit) else {
            return row.constant.abs() <= self.tolerance * row.size;
        };
        let (slot, coefficient) = row.terms.swap_remove(at);
        let row = row.scaled(-1.0 / coefficient);
        if !row.constant.is_finite() {
            return false;
        }
        if row.terms.is_empty() {
            self.learn(slot, row.value(&self.values));
        } else {
            self.definitions.push((slot, row));
        }
        true
    }

    /// Gives a free slot a value, and with it each slot that waited only for that.
    pub fn learn(&mut self, slot: usize, value: f64) {
        self.values[slot] = value;
        self.learnt.push(slot);
        for (slot, row) in self.definitions.iter().rev() {
            if self.values[*slot].is_nan() {
                self.values[*slot] = row.value(&self.values);
                if !self.values[*slot].is_nan() {
                    self.learnt.push(*slot);
                }
            }
        }
    }
}
