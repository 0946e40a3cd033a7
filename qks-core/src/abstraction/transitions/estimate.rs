//! Refuses transitions that cannot fit in memory, from a sample and before they are built.

use super::block::Builder;
use crate::abstraction::Oracle;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::ActionId;
use crate::memory;

/// Fewer words than this, over all actions, are built without a look.
const FEW_WORDS: usize = 1 << 12;
const FIRST_SAMPLE: usize = 8;
/// A sample ends at this size, or at this share of an action's words.
const SAMPLE_BYTES: usize = 64 << 20;
const SAMPLE_SHARE: usize = 16;
/// A prime. Its multiples scatter over any smaller number of words without repeating.
const STRIDE: u64 = 2_654_435_761;

/// Spans and shapes are shared, so each word adds less than those before it. What a sample adds is
/// then too high a rate, and more are taken for as long as that rate does not fit.
pub fn check(
    oracle: &dyn Oracle,
    admissible: &[BitSet],
    may_merge: bool,
) -> Result<(), Diagnostic> {
    let (cells, actions) = (oracle.grid().count(), admissible.len());
    let units = cells.div_ceil(64) * actions;
    let sample = (0..actions).step_by(actions.div_ceil(FIRST_SAMPLE));
    let sample = sample.filter(|_| units >= FEW_WORDS);
    let occupied = sample.map(|action| (admissible[action].occupied_words().count(), action));
    let occupied: Vec<(usize, usize)> = occupied.collect();
    let Some(&(_, action)) = occupied.iter().max().filter(|(count, _)| *count > 0) else {
        return Ok(());
    };
    let all = occupied.iter().map(|(count, _)| count).sum::<usize>() * actions / occupied.len();
    let words: Vec<usize> = admissible[action].occupied_words().collect();
    let (mut builder, mut done) = (Builder::new(oracle.grid(), may_merge), 0);
    let (mut steps, mut pairs) = (oracle.steps(ActionId(action), &admissible[action]), 0);
    loop {
        let (first, before) = (done, builder.bytes());
        while done < FIRST_SAMPLE.max(2 * first)
            && (done == first || builder.bytes() < SAMPLE_BYTES)
        {
            let word = words[(done as u64 * STRIDE % words.len() as u64) as usize];
            builder.fill(
                (&mut steps, &admissible[action]),
                64 * word..cells.min(64 * word + 64),
                &|_| {},
            )?;
            pairs += u64::from(admissible[action].words()[word].count_ones());
            done += 1;
        }
        let rate = (builder.bytes() - before).div_ceil(done - first);
        let bytes = rate as u64 * all as u64 + 4 * units as u64;
        if memory::is_available(bytes) {
            return Ok(());
        } else if builder.bytes() >= SAMPLE_BYTES || done * SAMPLE_SHARE >= words.len() {
            return Err(refusal(
                bytes,
                cells,
                actions,
                builder.tally.transitions / pairs,
            ));
        }
    }
}

fn refusal(bytes: u64, cells: usize, actions: usize, successors: u64) -> Diagnostic {
    Diagnostic::new(format!(
        "the transitions cannot be allocated: they would take about {} of memory, for {cells} cells, \
         {actions} actions and about {successors} successors of each pair",
        memory::amount(bytes)
    ))
    .help(
        "use fewer bits (`proof_bits` keeps the converter's) or fewer actions; narrower \
         disturbances and tolerances, or a shorter period, give fewer successors",
    )
}
