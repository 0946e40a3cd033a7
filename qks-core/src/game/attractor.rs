//! The cells from which the controller can force the plant into a target, round by round.

use super::Strategy;
use super::arena::{Arena, Found, Worklist};
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::memory;

/// An attractor in the making.
pub struct Attractor<'a> {
    pub arena: &'a Arena<'a>,
    /// Its region is what has been won so far.
    pub strategy: Strategy,
    /// The target and the region.
    pub(super) good: BitSet,
    /// The cells that may still be won.
    pub(super) open: BitSet,
    /// For each word, the last round in which a successor of one of its cells may have been new.
    pub(super) woken: Vec<u32>,
    /// The round that is being played.
    pub(super) round: u32,
    list: Worklist,
    won: u64,
}

impl<'a> Attractor<'a> {
    /// Only cells of `domain` can be won. A target cell must earn its action like any other.
    pub fn new(arena: &'a Arena<'a>, target: &BitSet, domain: &BitSet) -> Result<Self, Diagnostic> {
        let cells = arena.abstraction.grid.count();
        let allowed = vec![BitSet::empty(cells); arena.abstraction.actions()];
        let strategy = Strategy {
            region: BitSet::empty(cells),
            allowed,
            rank: memory::zeros(cells)?,
        };
        let list = arena.worklist_toward(target);
        Ok(Self {
            arena,
            strategy,
            good: target.clone(),
            open: domain.clone(),
            woken: vec![0; arena.words()],
            round: 1,
            list,
            won: 0,
        })
    }

    /// The target is already won, with these actions.
    pub fn around(
        arena: &'a Arena<'a>,
        core: BitSet,
        allowed: Vec<BitSet>,
    ) -> Result<Self, Diagnostic> {
        let mut this = Self::new(arena, &core, &core.complement())?;
        (this.strategy.region, this.strategy.allowed) = (core, allowed);
        Ok(this)
    }

    /// Plays rounds until one wins nothing.
    pub fn run(&mut self) {
        let game = self.arena.abstraction;
        let (admissible, loops) = (game.admissible.as_slice(), game.loops.as_slice());
        while let Some(units) = self.list.take() {
            let (woken, actions, mut i) = (self.woken.as_mut_slice(), admissible.len() as u32, 0);
            while i < units.len() {
                woken[(units.as_slice()[i] / actions) as usize] = self.round;
                i += 1;
            }
            let (good, open) = (self.good.words(), self.open.words());
            let found = self.arena.round(&units, |word, action| {
                match open[word] & admissible[action].words()[word] {
                    0 => 0,
                    cells => game.transitions.confined(
                        word,
                        action,
                        cells & (good[word] | !loops[action].words()[word]),
                        good,
                    ),
                }
            });
            self.win(&found);
        }
    }

    /// Ends the round: these pairs are allowed, and their cells won.
    pub(super) fn win(&mut self, found: &[Found]) {
        let Strategy {
            region,
            allowed,
            rank,
        } = &mut self.strategy;
        let (region, rank, good, open) = (
            region.words_mut(),
            rank.as_mut_slice(),
            self.good.words_mut(),
            self.open.words_mut(),
        );
        for &Found {
            word,
            action,
            cells,
        } in found
        {
            allowed[action].words_mut()[word] |= cells;
            let mut new = cells & open[word];
            region[word] |= new;
            open[word] &= !new;
            if new & !good[word] != 0 {
                good[word] |= new;
                self.arena.wake(word, &mut self.list);
            }
            while new != 0 {
                rank[word * 64 + new.trailing_zeros() as usize] = self.round;
                new &= new - 1;
                self.won += 1;
            }
        }
        self.round += 1;
        if self.won > 0 {
            (self.arena.progress)(self.won as f64 / rank.len() as f64);
        }
    }
}
