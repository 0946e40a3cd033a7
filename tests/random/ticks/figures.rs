//! The settling bound and the settled band, against the worst of all runs.

use qks_core::Summary;
use qks_core::internals::{Objective, Synthesis, to_f64};

use super::plant::holds;
use super::runs::Runs;
use crate::ensure;
use crate::tally::Tally;
use crate::trial::{Finding, is_noisy};

/// No run from an initial state is longer than the bound. `lengths` has the longest from each node.
pub fn bound(runs: &Runs, lengths: &[u64], summary: &Summary, tally: &mut Tally) -> Finding {
    let (plant, Some(bound)) = (runs.board.plant, summary.max_steps_to_goal) else {
        return Ok(());
    };
    ensure!(plant.objective != Objective::Safe, "a bound without a goal");
    let starts = runs.starts();
    for node in starts.filter(|&node| holds(&plant.initial, runs.point(node))) {
        let (length, start) = (lengths[node], runs.point(node));
        ensure!(
            length <= bound,
            "the bound is {bound}, but a run from ticks {start:?} takes {length} steps"
        );
        tally.add_if(length > 1 && length == bound, "runs that meet the bound");
    }
    tally.add("with a bound");
    Ok(())
}

/// A cell's rank is what the bound would be if the cell were all of `initial`. So this tries every
/// such set at once, and among them those for which the bound is tight.
pub fn ranks(runs: &Runs, lengths: &[u64], whole: &Synthesis, tally: &mut Tally) -> Finding {
    let (board, strategy) = (runs.board, &whole.strategy);
    for node in runs.starts().filter(|&node| lengths[node] > 0) {
        let (length, start) = (lengths[node], runs.point(node));
        let cells = match is_noisy(&whole.proof) {
            true => (board
                .readings(start)
                .iter()
                .map(|codes| board.plant.joined(codes)))
            .collect(),
            false => vec![board.plant.cell(start)],
        };
        let cells = cells.iter().map(|cell| whole.grid.index(cell));
        let proved = cells.filter(|&cell| strategy.region.contains(cell));
        let rank = proved.map(|cell| strategy.rank[cell]).max();
        let rank =
            rank.ok_or_else(|| format!("a run starts at ticks {start:?}, in no proved cell"))?;
        ensure!(
            length <= rank.into(),
            "the rank is {rank}, but a run from ticks {start:?} takes {length} steps"
        );
        tally.add_if(
            length > 1 && length == u64::from(rank),
            "runs that meet a rank",
        );
    }
    Ok(())
}

/// Every point at which a run can be, however late, lies in the band.
pub fn band(runs: &Runs, summary: &Summary, tally: &mut Tally) -> Finding {
    let (plant, recurring) = (runs.board.plant, runs.graph.recurring());
    if plant.objective == Objective::Reach {
        ensure!(summary.settled.is_empty(), "a band under `reach`");
        return Ok(());
    }
    for (axis, state) in plant.states.iter().enumerate() {
        let late = runs.nodes().filter(|&node| recurring[node]);
        let late = late.map(|node| runs.point(node)[axis]);
        let (true, Some(first), Some(last)) =
            (state.gauge.is_real(), late.clone().min(), late.max())
        else {
            continue;
        };
        let name = format!("x{axis}");
        let band = summary.settled.iter().find(|(other, _)| *other == name);
        let (_, [lo, hi]) = band.ok_or_else(|| format!("{name} has no band"))?;
        let [least, most] = [first, last].map(|at| to_f64(&state.value_at(at)));
        ensure!(
            *lo <= least && most <= *hi,
            "{name} settles in {:?}, but comes back to {least} and {most}",
            [lo, hi]
        );
        let is_narrow = hi - lo < 0.9 * to_f64(&state.tick) * state.gauge.length() as f64;
        tally.add_if(is_narrow, "bands narrower than the range");
    }
    Ok(())
}
