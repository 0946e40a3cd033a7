//! The order in which the bits of the state are tested.

use super::bit::Bit;
use super::choose::{Draft, choose};
use super::gather::Answers;
use crate::limits::DIAGRAM_ORDERS;
use crate::parallel::Threads;

/// The draft with the fewest nodes, found by moving one axis at a time while that helps.
pub fn smallest_draft(answers: &Answers, threads: Threads) -> Draft {
    let bits = |size: &usize| size.next_power_of_two().trailing_zeros() as isize;
    let widths: Vec<isize> = answers.grid.sizes().iter().map(bits).collect();
    // The axes end together, or start together.
    let mut candidates = vec![vec![0; widths.len()], widths.iter().map(|w| -w).collect()];
    candidates.extend(neighbours(&candidates[0]));
    let mut tried: Vec<Vec<Bit>> = Vec::new();
    let mut best: Option<Draft> = None;
    loop {
        let first = tried.len();
        candidates.retain(|leads| {
            let order = interleave(&widths, leads);
            let new = tried.len() < DIAGRAM_ORDERS && !tried.contains(&order);
            tried.extend(new.then_some(order));
            new
        });
        let drafts = threads.map(candidates.len(), |i| {
            choose(answers, tried[first + i].clone())
        });
        let moves = drafts
            .into_iter()
            .zip(candidates.iter().map(|leads| neighbours(leads)));
        // On a tie the old one stays, and has no moves left.
        let all = best
            .map(|draft| (draft, Vec::new()))
            .into_iter()
            .chain(moves);
        let (draft, moves) = all
            .min_by_key(|(draft, _)| draft.nodes())
            .expect("the first order is always tried");
        if moves.is_empty() {
            return draft;
        }
        (best, candidates) = (Some(draft), moves);
    }
}

/// Each axis one turn earlier, and one turn later.
fn neighbours(leads: &[isize]) -> Vec<Vec<isize>> {
    let moved = |axis: usize, by| {
        let mut leads = leads.to_vec();
        leads[axis] += by;
        leads
    };
    (0..leads.len())
        .flat_map(|axis| [moved(axis, 1), moved(axis, -1)])
        .collect()
}

/// Most significant bits first, with the axes taking turns. An axis's lead is the number of turns
/// by which its last bit comes early.
fn interleave(widths: &[isize], leads: &[isize]) -> Vec<Bit> {
    let bits = |axis: usize| (0..widths[axis] as usize).map(move |bit| Bit { axis, bit });
    let mut order: Vec<Bit> = (0..widths.len()).flat_map(bits).collect();
    order.sort_by_key(|b| -(b.bit as isize + leads[b.axis]));
    order
}
