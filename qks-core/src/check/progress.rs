//! Every action that the law may apply in a cell is admissible, and leads to cells whose rank is
//! lower by at least the samples that leaving may take.

use super::exit_time::{Applied, applied_in};
use super::levels::{Bounded, FORBIDDEN, Levels};
use super::{Claim, Fault};
use crate::abstraction::{Course, Scope};
use crate::bitset::{BitSet, bit_range, ones};
use crate::game::TIMELESS;
use crate::grid::{ActionId, CellId};
use crate::model::Objective;
use crate::parallel::Threads;

const WORDS_FOR_EACH_JOB: usize = 256;

const NO_PROGRESS: &str = "an action may lead out of the region or make no progress";

/// Fails at the first of some cells of a word, if there is one.
fn require_none(word: usize, cells: u64, reason: &'static str) -> Result<(), Fault> {
    match cells {
        0 => Ok(()),
        _ => Err(Fault::new(
            word * 64 + cells.trailing_zeros() as usize,
            reason,
        )),
    }
}

/// The highest level that may follow a stay of `exit_time` samples at this rank, if any.
#[inline(always)]
fn ceiling(rank: u32, exit_time: u32) -> Option<u32> {
    match rank {
        FORBIDDEN => None,
        TIMELESS.. => Some(rank - 1),
        _ => rank.checked_sub(exit_time.max(1)),
    }
}

impl<'a> Claim<'a> {
    /// `beside` is one long job that gets a thread meanwhile.
    pub(super) fn check_progress<T: Send>(
        &self,
        threads: Threads,
        report: &(dyn Fn(f64) + Sync),
        beside: impl Fn() -> Option<T> + Sync,
    ) -> Result<Option<T>, Fault> {
        let (levels, words) = (self.levels(), self.region.bound().div_ceil(64));
        let jobs = words.div_ceil(WORDS_FOR_EACH_JOB);
        let mut results = threads.try_map(1 + jobs, |job| {
            let Some(job) = job.checked_sub(1) else {
                return Ok(beside());
            };
            report(job as f64 / jobs as f64);
            let (first, mut known) = (job * WORDS_FOR_EACH_JOB, Bounded::default());
            (first..words.min(first + WORDS_FOR_EACH_JOB))
                .try_for_each(|word| self.check_word(word, &levels, &mut known))
                .map(|()| None)
        })?;
        Ok(results.swap_remove(0))
    }

    fn levels(&self) -> Levels<'a> {
        let arrived = match self.objective() {
            Objective::Reach => self.sets.goal.without(&self.sets.avoid),
            Objective::Recur => self.sets.goal.and(self.region),
            Objective::Stay | Objective::Safe => BitSet::empty(self.region.bound()),
        };
        Levels::new(&self.certificate.rank, self.region, arrived)
    }

    fn check_word(
        &self,
        word: usize,
        levels: &Levels,
        known: &mut Bounded<'a>,
    ) -> Result<(), Fault> {
        let region = self.region.words()[word];
        if region == 0 {
            return Ok(());
        }
        let applied = applied_in(&self.emitted.applied, word, region);
        let (rank, set_of) = (
            &self.certificate.rank[word * 64..],
            self.certificate.set_of.get(word * 64..).unwrap_or(&[]),
        );
        let (mut held, mut in_sets, mut left) = (0, 0, region);
        while left != 0 {
            let bit = left.trailing_zeros() as usize;
            left &= left - 1;
            held |= u64::from(rank[bit] == 0) << bit;
            in_sets |= u64::from(!set_of.is_empty() && set_of[bit] != 0) << bit;
        }
        let arrived = held | levels.arrived.words()[word];
        let may_be_held = match self.objective() {
            Objective::Reach | Objective::Recur => 0,
            Objective::Stay => self.sets.goal.words()[word],
            Objective::Safe => u64::MAX,
        };
        require_none(
            word,
            held & !may_be_held,
            "the plant may settle outside the goal",
        )?;
        for &(action, cells) in &applied {
            require_none(
                word,
                cells & !self.abstraction.admissible[action].words()[word],
                "an action is not admissible",
            )?;
        }

        let plain = region & !in_sets;
        let stay = self.stay(word, &applied, plain & !arrived);
        require_none(word, stay.forever, "the plant may never leave the cell")?;
        let (mut ceilings, mut left) = ([0; 64], plain & !held);
        while left != 0 {
            let bit = left.trailing_zeros() as usize;
            left &= left - 1;
            let Some(ceiling) = ceiling(rank[bit], stay.exit_time[bit]) else {
                return require_none(word, 1 << bit, NO_PROGRESS);
            };
            ceilings[bit] = ceiling;
        }
        for &(action, cells) in &applied {
            self.check_successors(word, (action, cells & plain), &ceilings, levels, known)?;
            self.check_creeping(word, (action, cells & in_sets), levels)?;
        }
        Ok(())
    }

    /// No other successor of these cells lies above its ceiling. Neighbours with one ceiling and
    /// successors of one shape are checked together.
    pub(super) fn check_successors(
        &self,
        word: usize,
        (action, cells): Applied,
        ceilings: &[u32; 64],
        levels: &Levels,
        known: &mut Bounded<'a>,
    ) -> Result<(), Fault> {
        let (game, mut moving, mut failed) = (self.abstraction, 0, 0);
        game.transitions
            .each_span(word, ActionId(action), |start, end, base, runs| {
                let mut left = cells & bit_range(start % 64, end % 64);
                moving |= if runs.is_empty() { 0 } else { left };
                while left != 0 {
                    let first = left.trailing_zeros() as usize;
                    let (ceiling, mut last) = (ceilings[first], first);
                    while left >> last & 2 != 0 && ceilings[last + 1] == ceiling {
                        last += 1;
                    }
                    let (base, more, group) = (
                        base + first - start % 64,
                        last - first,
                        bit_range(first, last),
                    );
                    left ^= group;
                    if !levels.holds(
                        Bounded {
                            base,
                            runs,
                            more,
                            ceiling,
                        },
                        known,
                    ) {
                        failed |= group;
                    }
                }
            });
        let stuck = cells & !moving & !game.returns[action].words()[word];
        require_none(word, stuck, "an action has no successor")?;
        require_none(word, failed, NO_PROGRESS)
    }

    /// From a cell of a slab's set, each step leaves for a level that is lower by the set's exit time,
    /// or stays in the set and the slab while it advances at the set's pace.
    fn check_creeping(
        &self,
        word: usize,
        (action, cells): Applied,
        levels: &Levels,
    ) -> Result<(), Fault> {
        let (game, certificate) = (self.abstraction, self.certificate);
        // The exit times of the word along the last advance that was asked for.
        let mut known: Option<(usize, [u32; 64])> = None;
        for bit in ones(cells) {
            let (cell, fail) = (word * 64 + bit, || {
                require_none(word, 1 << bit, NO_PROGRESS)
            });
            let (rank, number) = (certificate.rank[cell], certificate.set_of[cell]);
            let set = certificate.sets[number as usize - 1];
            let (advance, Some(ceiling)) =
                (&self.advances[set.advance], ceiling(rank, set.exit_time))
            else {
                return fail();
            };
            let slab = |cell| game.grid.code(cell, advance.axis);
            let is_inside = |next: usize| {
                self.region.contains(next)
                    && certificate.set_of[next] == number
                    && certificate.rank[next] == rank
                    && slab(next) == slab(cell)
            };
            let (mut may_stay, mut has_successor) = (false, false);
            for next in game
                .successors(CellId(cell), ActionId(action))
                .chain(game.returns[action].contains(cell).then_some(cell))
            {
                has_successor = true;
                if levels.of(next) > ceiling {
                    if !is_inside(next) {
                        return fail();
                    }
                    may_stay = true;
                }
            }
            if !has_successor || (may_stay && !advance.cells[action].contains(cell)) {
                return fail();
            }
            if may_stay && rank < TIMELESS {
                if known.is_none_or(|(index, _)| index != set.advance) {
                    let asked = cells & advance.cells[action].words()[word];
                    let times = self.oracle.exit_times(
                        ActionId(action),
                        Course::new(advance.axis, advance.side, Scope::Slab),
                        word,
                        asked,
                    );
                    known = times.ok().map(|times| (set.advance, times));
                }
                if known
                    .as_ref()
                    .is_none_or(|(_, times)| times[bit] > set.exit_time)
                {
                    return fail();
                }
            }
        }
        Ok(())
    }
}
