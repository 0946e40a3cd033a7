//! Slab progress: wins cycles of cells along which one coordinate creeps one way.
//!
//! Take a set of cells in one slab, each with an action that advances the slab's coordinate in one
//! direction and leads only to good cells or back into the set. Each step inside the set moves the
//! coordinate by at least some fixed amount, and the slab is bounded, so the plant reaches a good cell.

use std::sync::OnceLock;

use super::arena::Found;
use super::attractor::Attractor;
use super::moves::Game;
use crate::abstraction::Advance;
use crate::bitset::{BitSet, ones};
use crate::error::Diagnostic;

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
    /// The cells that have an advancing action.
    eligible: BitSet,
    /// The set being tried. Empty between searches.
    set: BitSet,
    /// The round at which the last search was made.
    since: u32,
}

impl<'a> Search<'a> {
    fn new(game: Game<'a>, advance: &'a Advance) -> Self {
        let cells = game.abstraction().grid.count();
        let mut eligible = BitSet::empty(cells);
        match game.law {
            None => advance.cells.iter().for_each(|cells| eligible.add(cells)),
            Some(_) => {
                eligible = BitSet::from_words(cells, |word| {
                    game.enabled(word, 0, game.any(word, 0, u64::MAX, &advance.cells))
                })
            }
        }
        Self {
            game,
            advance,
            eligible,
            set: BitSet::empty(cells),
            since: 1,
        }
    }

    /// Whether a move advances `cell`, and leads only to good cells and to cells of its slab that
    /// are `accepted`. Those others are appended to `needed`. A loop needs only the cell itself.
    fn works(
        &self,
        good: &BitSet,
        (cell, choice): (usize, usize),
        accepted: &BitSet,
        needed: &mut Vec<usize>,
    ) -> bool {
        let (before, mut works) = (needed.len(), true);
        self.game
            .each_action(cell / 64, choice, 1 << (cell % 64), |action, _| {
                works = works
                    && if self.advance.cells[action].contains(cell) {
                        self.leads_into(good, (cell, action), Some(accepted), needed)
                    } else {
                        // Among a law's actions, one that goes straight to good cells need not advance.
                        self.game.law.is_some()
                            && !self.game.abstraction().returns[action].contains(cell)
                            && self.leads_into(good, (cell, action), None, needed)
                    };
            });
        if !works {
            needed.truncate(before);
        }
        works
    }

    fn leads_into(
        &self,
        good: &BitSet,
        (cell, action): (usize, usize),
        accepted: Option<&BitSet>,
        needed: &mut Vec<usize>,
    ) -> bool {
        let (game, axis) = (self.game.abstraction(), self.advance.axis);
        let (base, runs, _) = game.transitions.runs(cell, action);
        let mut i = 0;
        while i < runs.len() {
            let mut next = runs[i].cells(base);
            while next.start < next.end {
                if !good.contains(next.start) {
                    if !accepted.is_some_and(|cells| cells.contains(next.start))
                        || game.grid.code(next.start, axis) != game.grid.code(cell, axis)
                    {
                        return false;
                    }
                    needed.push(next.start);
                }
                next.start += 1;
            }
            i += 1;
        }
        true
    }

    /// A set that the last search missed holds a cell with a newly won successor. So start from
    /// those, take in whatever they need, and then remove what fails.
    fn find(&mut self, attractor: &Attractor) -> Vec<Found> {
        let mut cells = self.candidates(attractor);
        let (actions, mut needed) = (0..self.game.moves(), Vec::new());
        let mut before = usize::MAX;
        while cells.len() < before {
            before = cells.len();
            // A failure spreads along the slab one way or the other, so the passes alternate.
            cells.reverse();
            cells.retain(|&cell| {
                needed.clear();
                let holds = actions.clone().any(|action| {
                    self.works(&attractor.good, (cell, action), &self.set, &mut needed)
                });
                if !holds {
                    self.set.remove(cell);
                }
                holds
            });
        }
        let pairs = cells
            .iter()
            .flat_map(|&cell| actions.clone().map(move |action| (cell, action)));
        let pairs = pairs.filter(|&pair| self.works(&attractor.good, pair, &self.set, &mut needed));
        let found = pairs
            .map(|(cell, action)| Found {
                word: cell / 64,
                action,
                cells: 1 << (cell % 64),
            })
            .collect();
        cells.iter().for_each(|&cell| self.set.remove(cell));
        found
    }

    /// Fills the set with the cells that would work if all that they need were won.
    fn candidates(&mut self, attractor: &Attractor) -> Vec<usize> {
        let since = std::mem::replace(&mut self.since, attractor.round);
        let mut seen = Vec::new();
        for word in (0..attractor.woken.len()).filter(|&word| attractor.woken[word] >= since) {
            let seeds = self.eligible.words()[word] & attractor.open.words()[word];
            self.set.words_mut()[word] = seeds;
            seen.extend(ones(seeds).map(|bit| word * 64 + bit));
        }
        let (mut cells, mut needed, mut done) = (Vec::new(), Vec::new(), 0);
        while let Some(&cell) = seen.get(done) {
            done += 1;
            let mut works = false;
            for action in 0..self.game.moves() {
                works |= self.works(&attractor.good, (cell, action), &self.eligible, &mut needed);
            }
            cells.extend(works.then_some(cell));
            while let Some(next) = needed.pop() {
                if attractor.open.contains(next) && !self.set.contains(next) {
                    self.set.insert(next);
                    seen.push(next);
                }
            }
        }
        seen.iter().for_each(|&cell| self.set.remove(cell));
        cells.iter().for_each(|&cell| self.set.insert(cell));
        cells
    }
}
