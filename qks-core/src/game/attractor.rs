//! The cells from which the controller can force the plant into a target, in the order of the
//! samples that this may take.
//!
//! A move whose other successors are all won qualifies once its exit time has passed.

use std::collections::BTreeMap;

use super::arena::{Found, Work, Worklist};
use super::moves::Game;
use super::safety::safe_set;
use super::strategy::{Slabs, Strategy, TIMELESS};
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::ActionId;
use crate::memory;
use crate::model::Objective;

/// Below this many words and moves, their exit times are not worth a thread.
const EXIT_TIMES_FOR_EACH_JOB: usize = 256;
const WORDS_FOR_EACH_JOB: usize = 1024;

/// An attractor in the making.
pub struct Attractor {
    /// Its region is what has been won so far.
    pub strategy: Strategy,
    pub slabs: Slabs,
    /// The target and the region.
    pub good: BitSet,
    /// The cells that may still be won.
    pub open: BitSet,
    /// For each word, the last round in which a successor of one of its cells may have been new.
    pub woken: Vec<u32>,
    /// The round that is being played.
    pub round: u32,
    list: Worklist,
    /// For each word and move, the cells whose exit time has been looked at. Without a law, also those
    /// in which it is not admissible, so that a word's actions are all read from one place.
    waiting: Vec<u64>,
    /// The moves that qualify in later rounds. An open cell's rank is the first of those.
    due: BTreeMap<u32, Vec<Found>>,
    won: u64,
}

impl Attractor {
    /// Only cells of `domain` can be won. A target cell must earn its action like any other.
    pub fn new(game: Game, target: &BitSet, domain: &BitSet) -> Result<Self, Diagnostic> {
        let (cells, words) = (game.abstraction().grid.count(), game.arena.words());
        let strategy = Strategy {
            region: BitSet::empty(cells),
            allowed: (0..game.moves()).map(|_| BitSet::empty(cells)).collect(),
            rank: memory::zeros(cells)?,
        };
        let mut waiting = vec![0; words * game.moves()];
        if game.law.is_none() {
            let (admissible, moves) = (&game.abstraction().admissible, game.moves());
            let parts = waiting.chunks_mut(WORDS_FOR_EACH_JOB * moves).enumerate();
            game.threads.map_each(parts.collect(), |(job, part)| {
                for (action, cells) in admissible.iter().enumerate() {
                    let (cells, mut i) = (&cells.words()[job * WORDS_FOR_EACH_JOB..], 0);
                    while i * moves < part.len() {
                        part[i * moves + action] = !cells[i];
                        i += 1;
                    }
                }
            });
        }
        Ok(Self {
            strategy,
            slabs: Slabs::new(),
            good: target.clone(),
            open: domain.clone(),
            woken: vec![0; words],
            round: 1,
            list: game.arena.worklist_toward(target),
            waiting,
            due: BTreeMap::new(),
            won: 0,
        })
    }

    /// Under `stay`, the target is the part of the goal that can be held, and is already won.
    pub fn toward(
        game: Game,
        objective: Objective,
        goal: &BitSet,
        domain: &BitSet,
    ) -> Result<Self, Diagnostic> {
        if objective != Objective::Stay {
            return Self::new(game, goal, domain);
        }
        let (core, allowed) = safe_set(game, goal, &BitSet::empty(goal.bound()));
        let mut this = Self::new(game, &core, &domain.without(&core))?;
        (this.strategy.region, this.strategy.allowed) = (core, allowed);
        Ok(this)
    }

    /// The law has changed in these cells. No move may be waiting for its round.
    pub fn reconsider(&mut self, game: Game, cells: &BitSet) {
        self.list = game.arena.worklist(cells);
        cells
            .occupied_words()
            .for_each(|word| self.waiting[word] = 0);
    }

    /// How far it has come on the progress line.
    pub(super) fn share(&self) -> f64 {
        self.list.share
    }

    /// Plays rounds until nothing is left to win.
    pub fn run(&mut self, game: Game) {
        loop {
            let mut found = match (self.list.take(), self.due.first_key_value()) {
                (Some(work), _) => self.qualify(game, work),
                (None, Some((&round, _))) => {
                    self.round = round;
                    Vec::new()
                }
                (None, None) => return,
            };
            for mut late in self.due.remove(&self.round).unwrap_or_default() {
                late.cells &= self.open.words()[late.word];
                found.extend((late.cells != 0).then_some(late));
            }
            self.win(game, &found);
        }
    }

    /// The moves of open cells that lead only to good ones, and whose exit time has not been looked at.
    fn leading_to_good(&self, game: Game, work: Work) -> Vec<Found> {
        let (abstraction, moves) = (game.abstraction(), game.moves());
        let (good, open, waiting) = (
            self.good.words(),
            self.open.words(),
            self.waiting.as_slice(),
        );
        if game.law.is_some() {
            return game.round(work, |word, _| match open[word] & !waiting[word] {
                0 => 0,
                cells => {
                    let cells = game.enabled(word, 0, cells);
                    let kept = game.any(word, 0, cells & !good[word], &abstraction.loops);
                    game.confined(word, 0, cells & !kept, good)
                }
            });
        }
        let (transitions, loops) = (&abstraction.transitions, abstraction.loops.as_slice());
        game.arena.each_batch(&work, |batch, found| {
            let word = batch.word as usize;
            if open[word] == 0 {
                return;
            }
            transitions.each_alike(batch, |mut action, end| {
                let (mut asked, mut at) = (0, word * moves + action);
                while at < word * moves + end {
                    asked |= open[word] & !waiting[at];
                    at += 1;
                }
                if asked == 0 {
                    return;
                }
                let confined = transitions.confined(word, ActionId(action), asked, good);
                while confined != 0 && action < end {
                    let mut cells = confined & !waiting[word * moves + action];
                    if cells & !good[word] != 0 {
                        cells &= good[word] | !loops[action].words()[word];
                    }
                    if cells != 0 {
                        found.push(Found {
                            word,
                            action,
                            cells,
                        });
                    }
                    action += 1;
                }
            });
        })
    }

    /// The moves that lead only to good cells, and surely leave their own at once. Those that may
    /// not are made due.
    fn qualify(&mut self, game: Game, work: Work) -> Vec<Found> {
        for batch in &work.batches {
            self.woken[batch.word as usize] = self.round;
        }
        let mut found = self.leading_to_good(game, work);
        let (abstraction, good) = (game.abstraction(), self.good.words());
        let mut slow = Vec::new();
        for same in found.chunk_by_mut(|a, b| a.word == b.word) {
            let (word, first, mut now) = (same[0].word, slow.len(), 0);
            for pairs in same {
                let away = pairs.cells & !good[word];
                let cells = match game.timed {
                    true => game.any(word, pairs.action, away, &abstraction.returns),
                    false => game.by_turns(word, pairs.action, away),
                };
                pairs.cells &= !cells;
                now |= pairs.cells;
                slow.extend((cells != 0).then_some(Found { cells, ..*pairs }));
            }
            slow[first..]
                .iter_mut()
                .for_each(|pairs| pairs.cells &= !now);
        }
        found.retain(|pairs| pairs.cells != 0);
        slow.retain(|pairs| pairs.cells != 0);
        self.postpone(game, &slow);
        found
    }

    fn postpone(&mut self, game: Game, slow: &[Found]) {
        let jobs: Vec<&[Found]> = slow.chunks(EXIT_TIMES_FOR_EACH_JOB).collect();
        let rounds = |job: usize| {
            jobs[job]
                .iter()
                .flat_map(|pairs| self.rounds(game, pairs))
                .collect::<Vec<_>>()
        };
        let rounds = match jobs.len() {
            0 => return,
            1 => rounds(0),
            count => game.threads.map(count, rounds).concat(),
        };
        for pairs in slow {
            self.waiting[pairs.word * game.moves() + pairs.action] |= pairs.cells;
        }
        for (round, pairs) in rounds {
            let mut cells = pairs.cells;
            while cells != 0 {
                let rank =
                    &mut self.strategy.rank[pairs.word * 64 + cells.trailing_zeros() as usize];
                *rank = if *rank == 0 { round } else { round.min(*rank) };
                cells &= cells - 1;
            }
            self.due.entry(round).or_default().push(pairs);
        }
    }

    /// The round in which each of these pairs qualifies, unless its cell is won before.
    fn rounds(&self, game: Game, pairs: &Found) -> Vec<(u32, Found)> {
        let Found {
            word,
            action,
            mut cells,
        } = *pairs;
        let (exit_times, by_turns) = (
            game.waits(word, action, cells).exit_time,
            game.by_turns(word, action, cells),
        );
        let mut rounds: Vec<(u32, Found)> = Vec::new();
        while cells != 0 {
            let bit = cells.trailing_zeros() as usize;
            cells &= cells - 1;
            // One action's loop is dropped even if no exit time is known. That of several is not.
            let is_kept = exit_times[bit] == u32::MAX && by_turns >> bit & 1 != 0;
            let wait = if game.timed { exit_times[bit] - 1 } else { 0 };
            let round = self
                .round
                .saturating_add(wait)
                .min(TIMELESS)
                .max(self.round);
            let first = self.strategy.rank[word * 64 + bit];
            match rounds.last_mut() {
                _ if is_kept || (first != 0 && first < round) => {}
                Some((last, pairs)) if *last == round => pairs.cells |= 1 << bit,
                _ => rounds.push((
                    round,
                    Found {
                        word,
                        action,
                        cells: 1 << bit,
                    },
                )),
            }
        }
        rounds
    }

    /// Ends the round: these pairs are allowed, and their cells won.
    pub(super) fn win(&mut self, game: Game, found: &[Found]) {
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
                game.arena.wake(word, &mut self.list);
            }
            while new != 0 {
                rank[word * 64 + new.trailing_zeros() as usize] = self.round;
                new &= new - 1;
                self.won += 1;
            }
        }
        self.round += 1;
        self.list.share = self.list.share.max(self.won as f64 / rank.len() as f64);
    }
}
