//! Paths in the optimistic game, where the controller also picks the successor and no loop is dropped.

use super::moves::Game;
use super::safety::shrink;
use crate::bitset::BitSet;
use crate::grid::ActionId;

/// The cells with a path of one or more steps to `goal`; without a goal, with an endless path. From
/// a state in any other cell, no controller meets the specification.
pub fn optimistic_region(optimistic: Game, goal: Option<&BitSet>) -> BitSet {
    let (arena, game) = (optimistic.arena, optimistic.abstraction());
    let (cells, steps) = (game.grid.count(), &game.transitions);
    let Some(goal) = goal else {
        let survives = |word: usize, action: usize, cells, _: &[u64], dead: &[u64]| {
            game.returns[action].words()[word]
                | !steps.confined(word, ActionId(action), cells, dead)
        };
        let (all, none) = (BitSet::full(cells), BitSet::empty(cells));
        return shrink(optimistic, &all, &none, survives).0;
    };
    let (mut region, mut unreached) = (BitSet::empty(cells), goal.complement());
    let mut list = arena.worklist_toward(goal);
    while let Some(units) = list.take() {
        let found = arena.round(&units, |word, action| {
            let cells = game.admissible[action].words()[word] & !region.words()[word];
            let loops = game.returns[action].words()[word] & goal.words()[word];
            cells & (loops | !steps.confined(word, ActionId(action), cells, unreached.words()))
        });
        for pairs in found {
            region.words_mut()[pairs.word] |= pairs.cells;
            unreached.words_mut()[pairs.word] &= !pairs.cells;
            arena.wake(pairs.word, &mut list);
        }
    }
    region
}
