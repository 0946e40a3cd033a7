//! Whatever the shield passes beside the law's actions keeps the promise in any order.
//!
//! It does so only in cells where no progress is owed, and must lead to cells where the law resumes.

use super::levels::{Bounded, Levels};
use super::{Claim, Fault, require_none};
use crate::bitset::BitSet;
use crate::model::Objective;

const ASTRAY: &str = "the shield passes an action that may lead astray";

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
        // Every cell is either where the law resumes, at level zero, or forbidden.
        let none = BitSet::empty(within.bound());
        let levels = Levels::new(&self.certificate.rank, &none, within.clone());
        let mut known = Bounded::default();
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
            for word in extra.occupied_words() {
                let cells = (action, extra.words()[word]);
                self.check_successors(word, cells, &[0; 64], &levels, &mut known)
                    .map_err(|fault| Fault::new(fault.cell, ASTRAY))?;
            }
        }
        Ok(())
    }
}
