//! Slab progress: wins cycles of cells along which one coordinate creeps one way.
//!
//! Take a set of cells in one slab, each with an action that advances the slab's coordinate in one
//! direction and leads only to good cells or back into the set. Each step inside the set moves the
//! coordinate by at least some fixed amount, and the slab is bounded, so the plant reaches a good cell.

use std::sync::OnceLock;

use super::arena::Found;
use super::attractor::Attractor;
use super::moves::Game;
use crate::abstraction::{Advance, Batch};
use crate::bitset::{BitSet, bit_range};
use crate::error::Diagnostic;
use crate::grid::ActionId;

/// The abstraction's advances, found when they are first needed.
#[derive(Default)]
pub struct Advances(OnceLock<Vec<Advance>>);

impl Advances {
    pub fn get(&self, game: Game) -> Result<&[Advance], Diagnostic> {
        if self.0.get().is_none() {
            _ = self.0.set(
                game.abstraction()
                    .advances(game.model, game.oracle, game.threads)?,
            );
        }
        Ok(self.known())
    }

    /// None unless they were needed.
    pub fn known(&self) -> &[Advance] {
        self.0.get().map_or(&[], Vec::as_slice)
    }
}

/// Tries each advance in turn on a stalled attractor until none wins anything.
pub fn run(game: Game, attractor: &mut Attractor, advances: &[Advance]) {
    let mut searches: Vec<Search> = advances
        .iter()
        .map(|advance| Search::new(game, advance))
        .collect();
    let mut idle = 0;
    for index in (0..advances.len()).cycle() {
        let found = searches[index].find(attractor);
        idle = if found.is_empty() { idle + 1 } else { 0 };
        if idle == advances.len() {
            break;
        }
        if !found.is_empty() {
            attractor.slabs.insert(attractor.round, index);
            attractor.win(game, &found);
            attractor.run(game);
        }
    }
}

/// The search for one axis and one direction, in all slabs at once.
struct Search<'a> {
    game: Game<'a>,
    advance: &'a Advance,
    /// The cells that have an advancing move.
    eligible: BitSet,
    /// For each word, the round at which it was last looked at.
    seen: Vec<u32>,
    /// The round at which the last search was made.
    since: u32,
}

/// The cells that a set may lead to: within a slab, and beyond it.
#[derive(Clone, Copy)]
struct Accepted<'a> {
    within: &'a [u64],
    good: &'a [u64],
}

impl<'a> Search<'a> {
    fn new(game: Game<'a>, advance: &'a Advance) -> Self {
        let mut eligible = BitSet::empty(game.abstraction().grid.count());
        let pairs = advance.cells.iter().zip(&game.abstraction().admissible);
        for (action, (cells, admissible)) in pairs.enumerate() {
            let applied = game.law.map_or(admissible, |law| &law[action]).words();
            let (cells, eligible, mut word) = (cells.words(), eligible.words_mut(), 0);
            while word < eligible.len() {
                eligible[word] |= cells[word] & applied[word];
                word += 1;
            }
        }
        if game.law.is_some() {
            eligible = BitSet::from_words(eligible.bound(), |word| {
                game.enabled(word, 0, eligible.words()[word])
            });
        }
        Self {
            game,
            advance,
            eligible,
            seen: vec![0; game.arena.words()],
            since: 1,
        }
    }

    /// Those of `cells` from which an action leads only to what is accepted.
    fn leading_into(&self, word: usize, action: usize, cells: u64, accepted: Accepted) -> u64 {
        let game = self.game.abstraction();
        let slabs = (&game.grid, self.advance.axis);
        match game
            .transitions
            .confined_off_slab((word, action), cells, slabs, accepted.good)
        {
            0 => 0,
            cells => game
                .transitions
                .confined(word, ActionId(action), cells, accepted.within),
        }
    }

    /// Those of `cells` in which a law advances, and leads only to what is accepted.
    fn law_works(&self, word: usize, cells: u64, accepted: Accepted) -> u64 {
        let (game, mut left) = (self.game.abstraction(), cells);
        self.game.each_action(word, 0, cells, |action, cells| {
            let advancing = self.advance.cells[action].words()[word];
            // Among a law's actions, one that goes straight to good cells need not advance.
            let leaving = cells & left & !advancing & !game.returns[action].words()[word];
            left &= !cells
                | self.leading_into(word, action, cells & left & advancing, accepted)
                | game
                    .transitions
                    .confined(word, ActionId(action), leaving, accepted.good);
        });
        left
    }

    /// Appends the moves that advance some of `cells`, and lead only to what is accepted.
    fn working(&self, word: usize, cells: u64, accepted: Accepted, found: &mut Vec<Found>) {
        let mut push = |action, cells| {
            found.extend((cells != 0).then_some(Found {
                word,
                action,
                cells,
            }))
        };
        if self.game.law.is_some() {
            return push(0, self.law_works(word, cells, accepted));
        }
        let game = self.game.abstraction();
        for first in (0..game.actions()).step_by(64) {
            let batch = Batch {
                word: word as u32,
                first: first as u32,
                actions: bit_range(0, (game.actions() - first).min(64) - 1),
            };
            game.transitions.each_alike(batch, |mut action, end| {
                let mut leading = None;
                while action < end && leading != Some(0) {
                    let advancing = cells & self.advance.cells[action].words()[word];
                    if advancing != 0 {
                        let asked = if end - action == 1 { advancing } else { cells };
                        let leading = *leading.get_or_insert_with(|| {
                            self.leading_into(word, action, asked, accepted)
                        });
                        if leading & advancing != 0 {
                            push(
                                action,
                                leading & advancing & game.admissible[action].words()[word],
                            );
                        }
                    }
                    action += 1;
                }
            });
        }
    }

    /// A set that the last search missed holds a cell with a newly won successor. So start from
    /// those, take in whatever they need, and then remove what fails.
    fn find(&mut self, attractor: &Attractor) -> Vec<Found> {
        let good = attractor.good.words();
        let (mut found, mut within) = (self.candidates(attractor), attractor.good.clone());
        let within = within.words_mut();
        found
            .iter()
            .for_each(|pairs| within[pairs.word] |= pairs.cells);
        let mut is_stable = false;
        while !is_stable {
            is_stable = true;
            // A failure spreads along the slab one way or the other, so the passes alternate.
            found.reverse();
            for same in found.chunk_by_mut(|a, b| a.word == b.word) {
                while self.prune(same, good, within) {
                    is_stable = false;
                }
            }
            found.retain(|pairs| pairs.cells != 0);
        }
        for pairs in &mut found {
            pairs.cells = self.still_working(*pairs, Accepted { within, good });
        }
        found.retain(|pairs| pairs.cells != 0);
        found
    }

    fn still_working(&self, pairs: Found, accepted: Accepted) -> u64 {
        let (word, action, cells) = (pairs.word, pairs.action, pairs.cells);
        match self.game.law {
            _ if cells == 0 => 0,
            Some(_) => self.law_works(word, cells, accepted),
            // What lies beyond the slab has been looked at, and has not changed.
            None => self.game.confined(word, action, cells, accepted.within),
        }
    }

    /// Removes from `within` the cells of one word that have no move left. False if none.
    fn prune(&self, moves: &mut [Found], good: &[u64], within: &mut [u64]) -> bool {
        let word = moves[0].word;
        let mut unserved = within[word] & !good[word];
        for pairs in moves {
            let cells = pairs.cells & unserved;
            let served = self.still_working(Found { cells, ..*pairs }, Accepted { within, good });
            pairs.cells ^= cells ^ served;
            unserved ^= served;
            if unserved == 0 {
                return false;
            }
        }
        within[word] ^= unserved;
        unserved != 0
    }

    /// The moves that would work if every eligible cell that they need were won, word by word.
    fn candidates(&mut self, attractor: &Attractor) -> Vec<Found> {
        let (since, round) = (
            std::mem::replace(&mut self.since, attractor.round),
            attractor.round,
        );
        let (good, open) = (attractor.good.words(), attractor.open.words());
        let (eligible, mut within) = (self.eligible.words(), attractor.good.clone());
        let (within, mut words, mut word) = (within.words_mut(), Vec::new(), 0);
        let mut seen = std::mem::take(&mut self.seen);
        while word < seen.len() {
            within[word] |= eligible[word] & open[word];
            if attractor.woken[word] >= since && eligible[word] & open[word] != 0 {
                seen[word] = round;
                words.push(word);
            }
            word += 1;
        }
        let (mut found, accepted) = (Vec::new(), Accepted { within, good });
        while !words.is_empty() {
            let work = self
                .game
                .arena
                .work(std::mem::take(&mut words), attractor.share());
            let more = self.game.arena.each_batch(&work, |batch, found| {
                let word = batch.word as usize;
                self.working(word, eligible[word] & open[word], accepted, found);
            });
            for pairs in &more {
                self.each_target(*pairs, |word| {
                    if seen[word] != round && within[word] != good[word] {
                        seen[word] = round;
                        words.push(word);
                    }
                });
            }
            found.extend(more);
        }
        self.seen = seen;
        found
    }

    /// Calls `f` with each word that a move may lead to.
    fn each_target(&self, pairs: Found, mut f: impl FnMut(usize)) {
        let (word, action, cells) = (pairs.word, pairs.action, pairs.cells);
        let transitions = &self.game.abstraction().transitions;
        self.game.each_action(word, action, cells, |action, cells| {
            transitions.each_span(word, ActionId(action), |first, last, base, runs| {
                let (asked, mut i) = (
                    (cells & bit_range(first % 64, last % 64)) >> (first % 64),
                    0,
                );
                while asked != 0 && i < runs.len() {
                    let start = base + runs[i].offset as usize;
                    let end = start + asked.ilog2() as usize + runs[i].len as usize - 1;
                    let mut word = (start + asked.trailing_zeros() as usize) / 64;
                    while word <= end / 64 {
                        f(word);
                        word += 1;
                    }
                    i += 1;
                }
            });
        });
    }
}
