//! Whatever the shield passes beside the law's actions keeps the promise in any order.
//!
//! It does so only in cells where no progress is owed, and must lead to cells where the law resumes.

use super::{Claim, Fault, require_none};
use crate::bitset::{BitSet, bit_range};
use crate::grid::ActionId;
use crate::model::Objective;

impl Claim<'_> {
    pub(super) fn check_shield(&self) -> Result<(), Fault> {
        if self.emitted.passed.is_empty() {
            return Ok(());
        }
        let (game, free) = (self.abstraction, self.recurrent());
        let within = if self.objective() == Objective::Stay {
            &free
        } else {
            self.region
        };
        for (action, (passed, applied)) in self
            .emitted
            .passed
            .iter()
            .zip(&self.emitted.applied)
            .enumerate()
        {
            let extra = passed.and(self.region).without(applied);
            require_none(
                &extra.without(&free),
                "the shield passes an action where progress is owed",
            )?;
            require_none(
                &extra.without(&game.admissible[action]),
                "the shield passes an action that is not admissible",
            )?;
            let astray = BitSet::from_words(extra.bound(), |word| match extra.words()[word] {
                0 => 0,
                cells => {
                    let mut stepping = game.returns[action].words()[word];
                    game.transitions
                        .each_span(word, ActionId(action), |first, last, _, runs| {
                            stepping |= if runs.is_empty() {
                                0
                            } else {
                                bit_range(first % 64, last % 64)
                            };
                        });
                    cells
                        & !(stepping
                            & game.transitions.confined(
                                word,
                                ActionId(action),
                                cells,
                                within.words(),
                            ))
                }
            });
            require_none(&astray, "the shield passes an action that may lead astray")?;
        }
        Ok(())
    }
}
