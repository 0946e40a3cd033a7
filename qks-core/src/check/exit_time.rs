//! How long the plant may stay in a cell when several actions may be applied there.

use super::Claim;
use crate::abstraction::{Course, Scope, Side};
use crate::bitset::{BitSet, ones};
use crate::grid::ActionId;

/// An action, and the cells of one word in which it may be applied.
pub type Applied = (usize, u64);

/// The actions that `sets` may apply in some cells of a word.
pub fn applied_in(sets: &[BitSet], word: usize, cells: u64) -> Vec<Applied> {
    let (mut applied, mut action) = (Vec::new(), 0);
    while action < sets.len() {
        let own = cells & sets[action].words()[word];
        if own != 0 {
            applied.push((action, own));
        }
        action += 1;
    }
    applied
}

/// For the cells of one word.
pub struct Stay {
    /// The samples until the plant has left; `u32::MAX` if no bound is known.
    pub exit_time: [u32; 64],
    /// The cells that it may never leave.
    pub forever: u64,
}

/// The cells of a word to which one action can return, those to which several can, and those with
/// an action whose loop is kept.
struct Returning {
    once: u64,
    twice: u64,
    kept: u64,
}

impl Claim<'_> {
    fn returning(&self, word: usize, applied: &[Applied], cells: u64) -> Returning {
        let game = self.abstraction;
        let (mut once, mut twice, mut kept) = (0, 0, 0);
        for &(action, own) in applied {
            let back = own & cells & game.returns[action].words()[word];
            (once, twice) = (once | back, twice | once & back);
            kept |= own & cells & game.loops[action].words()[word];
        }
        Returning { once, twice, kept }
    }

    /// Those of `cells` that the plant may never leave.
    pub(super) fn may_stay_forever(&self, word: usize, applied: &[Applied], cells: u64) -> u64 {
        let Returning { twice, kept, .. } = self.returning(word, applied, cells);
        kept | self.stay(word, applied, twice & !kept).forever
    }

    /// All the actions that can return to a cell must move one state one way, since two that each
    /// leave it can hold the plant by turns. The slowest of them gives the exit time.
    pub(super) fn stay(&self, word: usize, applied: &[Applied], cells: u64) -> Stay {
        let (game, mut exit_time) = (self.abstraction, [1; 64]);
        let Returning { once, twice, kept } = self.returning(word, applied, cells);
        ones(once).for_each(|bit| exit_time[bit] = u32::MAX);
        let (mut open, mut unbounded) = (once & !kept, once);
        let reals =
            (0..self.plant.states.len()).filter(|&axis| self.plant.states[axis].real().is_some());
        for (axis, side) in reals.flat_map(|axis| Side::BOTH.map(|side| (axis, side))) {
            if open == 0 {
                break;
            }
            let mut slowest = [1; 64];
            for &(action, own) in applied {
                let back = own & open & game.returns[action].words()[word];
                slow_down(&mut slowest, back, |cells| {
                    self.oracle
                        .exit_times(
                            ActionId(action),
                            Course::new(axis, side, Scope::Cell),
                            word,
                            cells,
                        )
                        .ok()
                });
            }
            let mut left = open;
            while left != 0 {
                let bit = left.trailing_zeros() as usize;
                left &= left - 1;
                if slowest[bit] < exit_time[bit] {
                    exit_time[bit] = slowest[bit];
                    unbounded &= !(1 << bit);
                    // No other course does better than one step that returns and one that leaves.
                    open &= !(u64::from(exit_time[bit] <= 2) << bit);
                }
            }
        }
        // The abstraction has already shown that a lone action whose loop is dropped leaves.
        Stay {
            exit_time,
            forever: kept | twice & unbounded,
        }
    }
}

/// Raises the exit times of `cells` to those that `ask` gives. No answer is no bound.
fn slow_down(times: &mut [u32; 64], mut cells: u64, ask: impl Fn(u64) -> Option<[u32; 64]>) {
    if cells != 0 {
        let own = ask(cells).unwrap_or([u32::MAX; 64]);
        while cells != 0 {
            let bit = cells.trailing_zeros() as usize;
            cells &= cells - 1;
            times[bit] = times[bit].max(own[bit]);
        }
    }
}
