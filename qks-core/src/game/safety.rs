//! Greatest fixpoints: the cells from which the plant can be kept inside a set.

use super::moves::Game;
use crate::bitset::BitSet;

/// The largest subset of `within` in which each cell has a move that stays inside it, and for
/// each move the cells where it does. The cells of `exempt` need no action.
pub fn safe_set(game: Game, within: &BitSet, exempt: &BitSet) -> (BitSet, Vec<BitSet>) {
    shrink(game, within, exempt, |word, choice, cells, inside, _| {
        game.confined(word, choice, cells, inside)
    })
}

/// Removes admissible pairs, and cells that have none left, until `keep` keeps them all. It is
/// given a word, an action, the cells in question, and the set so far and its complement.
pub fn shrink(
    game: Game,
    within: &BitSet,
    exempt: &BitSet,
    keep: impl Fn(usize, usize, u64, &[u64], &[u64]) -> u64 + Sync,
) -> (BitSet, Vec<BitSet>) {
    let enabled = |choice| {
        BitSet::from_words(within.bound(), |word| {
            game.enabled(word, choice, within.words()[word])
        })
    };
    let (arena, mut allowed): (_, Vec<BitSet>) =
        (game.arena, (0..game.moves()).map(enabled).collect());
    let mut inside = exempt.clone();
    allowed.iter().for_each(|cells| inside.add(cells));
    let mut outside = inside.complement();
    let mut list = arena.worklist(within);
    while let Some(units) = list.take() {
        let lost = game.round(units, |word, action| match allowed[action].words()[word] {
            0 => 0,
            cells => cells & !keep(word, action, cells, inside.words(), outside.words()),
        });
        for pairs in &lost {
            allowed[pairs.action].words_mut()[pairs.word] &= !pairs.cells;
        }
        for word in lost
            .chunk_by(|a, b| a.word == b.word)
            .map(|same| same[0].word)
        {
            let left = allowed.iter().fold(exempt.words()[word], |left, cells| {
                left | cells.words()[word]
            });
            if left != inside.words()[word] {
                outside.words_mut()[word] |= inside.words()[word] & !left;
                inside.words_mut()[word] = left;
                arena.wake(word, &mut list);
            }
        }
    }
    (inside, allowed)
}
