//! How long a step that advances one state may keep the plant in a cell, by a ladder of questions.

use super::frame::Frame;
use super::search::Search;
use crate::abstraction::{Scope, Side};
use crate::number::Rat;

/// The search ends once the answer is known to one part in this many.
const PRECISION: u32 = 32;

/// See [`Oracle::exit_times`](crate::abstraction::Oracle::exit_times). `search` must read closures.
pub fn exit_time(
    search: &mut Search,
    frame: &Frame,
    codes: &[u32],
    (axis, side): (usize, Side),
    scope: Scope,
) -> u32 {
    let (stays, shape) = (frame.stays(codes, axis, scope), frame.shape(axis));
    if !search.is_possible(&stays) {
        return 1;
    }
    let mut is_faster_than = |distance: Rat| {
        let slow = frame.advances_at_most(axis, side, distance);
        !search.is_possible(&[stays.as_slice(), &[slow]].concat())
    };
    if !is_faster_than(Rat::ZERO) {
        return u32::MAX;
    }
    // If every step covers more than that share of the cell, so many of them cannot fit in it.
    let mut is_enough = |steps: u32| is_faster_than(shape.width() / Rat::from(steps));
    let mut ladder = (0..u32::BITS).map(|power| 1_u32 << power);
    let Some(mut enough) = ladder.find(|&steps| is_enough(steps)) else {
        return u32::MAX;
    };
    let mut too_few = enough / 2;
    while enough - too_few > 1 + enough / PRECISION {
        match too_few.midpoint(enough) {
            steps if is_enough(steps) => enough = steps,
            steps => too_few = steps,
        }
    }
    enough + u32::from(shape.overhang.splits(codes[axis]))
}
