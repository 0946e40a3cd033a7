//! What the controller sees, kept apart from the cells that the proof tracks.

use crate::bitset::BitSet;

/// The codes of all states, without the low bits that a coarser proof ignores. It is numbered by
/// [`Sensor::readings`](super::Sensor).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading(pub usize);

/// A set of [`Reading`]s.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Readings(pub BitSet);

impl Readings {
    pub fn contains(&self, reading: Reading) -> bool {
        self.0.contains(reading.0)
    }

    pub fn insert(&mut self, reading: Reading) {
        self.0.insert(reading.0);
    }

    pub fn iter(&self) -> impl Iterator<Item = Reading> + '_ {
        self.0.iter().map(Reading)
    }

    pub fn add(&mut self, other: &Self) {
        self.0.add(&other.0);
    }

    pub fn and(&self, other: &Self) -> Self {
        Self(self.0.and(&other.0))
    }

    pub fn without(&self, other: &Self) -> Self {
        Self(self.0.without(&other.0))
    }
}
