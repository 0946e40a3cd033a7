//! What a node tests.

/// One bit of one axis's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bit {
    pub axis: usize,
    pub bit: usize,
}
