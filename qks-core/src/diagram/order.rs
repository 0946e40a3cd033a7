//! The order in which the bits of the state are tested.

use super::choose::{Draft, choose};
use super::gather::Answers;
use crate::parallel::Threads;

/// One bit of one axis's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bit {
    pub axis: usize,
    pub bit: usize,
}

/// The draft with the fewest nodes among the orders tried.
pub fn smallest_draft(answers: &Answers, _threads: Threads) -> Draft {
    let sizes = answers.grid.sizes();
    choose(answers, interleave(sizes, &vec![0; sizes.len()]))
}

/// Most significant bits first, with the axes taking turns. An axis with a lead of one comes one
/// turn earlier.
fn interleave(sizes: &[usize], leads: &[isize]) -> Vec<Bit> {
    let width = |axis: usize| sizes[axis].next_power_of_two().trailing_zeros() as usize;
    let bits = |axis| (0..width(axis)).map(move |bit| Bit { axis, bit });
    let mut order: Vec<Bit> = (0..sizes.len()).flat_map(bits).collect();
    let turns = sizes.len() as isize;
    order.sort_by_key(|b| b.axis as isize - b.bit as isize * turns - leads[b.axis]);
    order
}
