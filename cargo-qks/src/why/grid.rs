//! A finer proof grid.

use qks_core::internals::{Job, Kind, Model, Variable, quote};

use super::change::{Change, How};
use crate::words;

/// A finer grid is tried up to this many cells, and this many on one axis.
const MOST_CELLS: u64 = 1 << 26;
const MOST_ON_AXIS: u32 = 1 << 16;

pub fn finer(job: &Job) -> Vec<Change> {
    [2, 4]
        .into_iter()
        .filter_map(|factor| change(job, factor))
        .collect()
}

fn change(job: &Job, factor: u32) -> Option<Change> {
    let states = job.model.measured();
    let count = |state: &Variable| state.real().map(|_| state.proof_cells() * factor);
    let counts: Vec<Option<u32>> = states.iter().map(count).collect();
    let most = counts.iter().flatten().copied().max()?;
    let title = format!("a proof grid {factor} times as fine");

    // The option serves where it gives each state that very count.
    let option = Change {
        title: title.clone(),
        how: How::ProofBits(most.ilog2()),
    };
    let is_same = |own: Job| {
        let mut pairs = own.model.states.iter().zip(&counts);
        pairs.all(|(state, count)| count.is_none_or(|count| count == state.proof_cells()))
    };
    let reals = counts.iter().flatten().count() as u32;
    let cells = u64::from(factor)
        .saturating_pow(reals)
        .saturating_mul(words::proof_cells(&job.model));
    if option.job(job).is_ok_and(is_same) && cells <= MOST_CELLS {
        return Some(option);
    }
    let part = |(state, count): (&Variable, &Option<u32>)| {
        Some(format!(
            "`proof_cells = {}` on {}",
            (*count)?,
            quote(&state.name)
        ))
    };
    let parts: Vec<String> = states.iter().zip(&counts).filter_map(part).collect();
    let words = format!(
        "write {}, in place of any `proof_bits` there",
        parts.join(", ")
    );
    if cells > MOST_CELLS || most > MOST_ON_AXIS {
        let reason = format!(
            "it would have {}, {} on one axis",
            words::counted(cells, "cell"),
            words::grouped(most.into())
        );
        return Some(Change {
            title,
            how: How::Impossible(reason),
        });
    }
    Some(Change::edit(title, words, move |model: &mut Model| {
        for (state, count) in model.states.iter_mut().zip(&counts) {
            if let Kind::Real(real) = &mut state.kind {
                real.proof_cells = *count;
            }
        }
    }))
}
