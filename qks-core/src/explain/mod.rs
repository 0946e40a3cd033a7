//! Why initial cells are uncovered, in words. Nothing here bears on a verdict or a controller.

mod cause;
mod diagnose;
mod disturbance;
mod motion;

pub use cause::Loss;
pub use diagnose::Evidence;

use crate::bitset::BitSet;
use crate::describe;
use crate::grid::Grid;
use crate::model::Model;
use crate::outcome::Verdict;

/// The codes of the corners of the smallest box around some cells.
fn bounding_box(grid: &Grid, cells: &BitSet) -> (Vec<u32>, Vec<u32>) {
    grid.bounding_box(cells)
        .into_iter()
        .map(<(u32, u32)>::from)
        .unzip()
}

/// The cell nearest to the middle of them all. It does not depend on the grid's layout.
fn typical(grid: &Grid, cells: &BitSet) -> Option<usize> {
    let (first, last) = bounding_box(grid, cells);
    let axes = || 0..first.len();
    let distance = |cell| {
        axes()
            .map(|axis| (2 * grid.code(cell, axis)).abs_diff(first[axis] + last[axis]))
            .sum::<u32>()
    };
    let nearest = cells.iter().map(distance).min()?;
    cells
        .iter()
        .filter(|&cell| distance(cell) == nearest)
        .min_by_key(|&cell| grid.codes(cell))
}

/// Where the uncovered cells lie, why each was lost, and what to try.
pub fn explanation(
    model: &Model,
    grid: &Grid,
    verdict: Verdict,
    uncovered: &BitSet,
    losses: &[Loss],
) -> String {
    if uncovered.is_empty() {
        return String::new();
    }
    let (first, last) = bounding_box(grid, uncovered);
    let mut lines = vec![format!(
        "the uncovered cells lie within {}",
        describe::cells(model, &first, &last)
    )];
    for loss in losses {
        let count = loss.cells.count();
        lines.push(format!(
            "in {count} {}, {}",
            if count == 1 { "cell" } else { "cells" },
            loss.cause
        ));
        lines.extend(typical(grid, &loss.cells).map(|cell| {
            format!(
                "  for example: {}",
                describe::cells(model, &grid.codes(cell), &grid.codes(cell))
            )
        }));
        lines.push(format!("  try: {}", loss.advice));
    }
    if verdict == Verdict::NoSolution {
        let has_bits = model.states.iter().any(|state| state.real().is_some());
        let finer = if has_bits {
            ", so more bits will not help"
        } else {
            ""
        };
        lines.push(format!(
            "from some initial state no controller meets the specification{finer}"
        ));
    }
    lines.join("\n")
}
