//! Slab progress: wins cycles of cells along which one coordinate creeps one way.
//!
//! Take a set of cells in one slab, each with an action that advances the slab's coordinate in one
//! direction and leads only to good cells or back into the set. Each step inside the set moves the
//! coordinate by at least some fixed amount, and the slab is bounded, so the plant reaches a good cell.

use std::collections::BTreeMap;

use super::Attractor;
use super::arena::Found;
use crate::abstraction::Advance;
use crate::bitset::{BitSet, ones};

/// Tries each advance in turn on a stalled attractor until none wins anything. Gives, for each
/// round won that way, the advance that won it.
pub fn run(attractor: &mut Attractor, advances: &[Advance]) -> BTreeMap<u32, usize> {
    let mut rounds = BTreeMap::new();
    let mut searches: Vec<Search> = advances
        .iter()
        .map(|advance| Search::new(advance, attractor.strategy.rank.len()))
        .collect();
    let mut idle = 0;
    for index in (0..advances.len()).cycle() {
        let found = searches[index].find(attractor);
        idle = if found.is_empty() { idle + 1 } else { 0 };
        if idle == advances.len() {
            break;
        }
        if !found.is_empty() {
            rounds.insert(attractor.round, index);
            attractor.win(&found);
            attractor.run();
        }
    }
    rounds
}

/// The search for one axis and one direction, in all slabs at once.
struct Search<'a> {
    advance: &'a Advance,
    /// The cells that have an advancing action.
    eligible: BitSet,
    /// The set being tried. Empty between searches.
    set: BitSet,
    /// The round at which the last search was made.
    since: u32,
}

impl<'a> Search<'a> {
    fn new(advance: &'a Advance, cells: usize) -> Self {
        let mut eligible = BitSet::empty(cells);
        advance.cells.iter().for_each(|cells| eligible.add(cells));
        Self {
            advance,
            eligible,
            set: BitSet::empty(cells),
            since: 1,
        }
    }

    /// The advancing actions of `cell` whose successors are all good, or in its slab and `accepted`.
    fn actions<'b>(
        &'b self,
        attractor: &'b Attractor,
        cell: usize,
        accepted: impl Fn(usize) -> bool + 'b,
    ) -> impl Iterator<Item = usize> + 'b {
        let game = attractor.arena.abstraction;
        let slab = move |cell| game.grid.code(cell, self.advance.axis);
        (0..game.actions()).filter(move |&action| {
            self.advance.cells[action].contains(cell)
                && game.successors(cell, action).all(|next| {
                    attractor.good.contains(next) || (accepted(next) && slab(next) == slab(cell))
                })
        })
    }

    /// A set that the last search missed holds a cell with a newly won successor. So start from
    /// those, take in whatever they need, and then remove what fails.
    fn find(&mut self, attractor: &Attractor) -> Vec<Found> {
        let game = attractor.arena.abstraction;
        let since = std::mem::replace(&mut self.since, attractor.round);
        let mut cells = Vec::new();
        for word in (0..attractor.woken.len()).filter(|&word| attractor.woken[word] >= since) {
            let seeds = self.eligible.words()[word] & attractor.open.words()[word];
            self.set.words_mut()[word] = seeds;
            cells.extend(ones(seeds).map(|bit| word * 64 + bit));
        }
        let (mut done, mut needed) = (0, Vec::new());
        while let Some(&cell) = cells.get(done) {
            done += 1;
            for action in self.actions(attractor, cell, |next| {
                self.eligible.contains(next) && attractor.open.contains(next)
            }) {
                needed.extend(
                    game.successors(cell, action)
                        .filter(|&next| !attractor.good.contains(next)),
                );
            }
            for next in needed.drain(..) {
                if !self.set.contains(next) {
                    self.set.insert(next);
                    cells.push(next);
                }
            }
        }
        let mut before = usize::MAX;
        while cells.len() < before {
            before = cells.len();
            // A failure spreads along the slab one way or the other, so the passes alternate.
            cells.reverse();
            cells.retain(|&cell| {
                let holds = self
                    .actions(attractor, cell, |next| self.set.contains(next))
                    .next()
                    .is_some();
                if !holds {
                    self.set.remove(cell);
                }
                holds
            });
        }
        let pairs = |&cell: &usize| {
            self.actions(attractor, cell, |next| self.set.contains(next))
                .map(move |action| Found {
                    word: cell / 64,
                    action,
                    cells: 1 << (cell % 64),
                })
        };
        let found = cells.iter().flat_map(pairs).collect();
        cells.iter().for_each(|&cell| self.set.remove(cell));
        found
    }
}
