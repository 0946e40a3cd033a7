//! The diagram as a packed table.

use std::collections::BTreeSet;

use super::layout::Layout;
use crate::diagram::{Diagram, Edge};

/// Rows as [`EDGES`](super::prose::EDGES) describes them, so that every walk can take the same
/// number of steps. Row 0 is "outside". Up to 8,192 rows take four bytes each.
pub struct Table {
    pub rows: Vec<[u64; 2]>,
    /// The answer at each leaf's row, padded so that a mask keeps any index in bounds.
    pub answers: Vec<u64>,
    pub root: u64,
    pub steps: u32,
}

impl Table {
    pub fn new(diagram: &Diagram, layout: &Layout) -> Self {
        let edges = diagram.tests.iter().flat_map(|test| [test.clear, test.set]);
        let action = |edge| match edge {
            Edge::Action(action) => Some(action),
            _ => None,
        };
        let actions: BTreeSet<u32> = edges.chain([diagram.root]).filter_map(action).collect();
        let actions = Vec::from_iter(actions);
        let leaves = || {
            [Edge::Outside]
                .into_iter()
                .chain(actions.iter().map(|&a| Edge::Action(a)))
        };

        let row = |edge| match edge {
            Edge::Outside => 0,
            Edge::Action(action) | Edge::Fringe(action) => {
                1 + actions.partition_point(|&a| a < action) as u64
            }
            Edge::Test(index) => 1 + actions.len() as u64 + u64::from(index),
        };
        let pack = |clear, set, position: u32| {
            let position = u64::from(position);
            [row(clear) * 8 + position % 8, row(set) * 8 + position / 8]
        };
        let tests = diagram
            .tests
            .iter()
            .map(|test| pack(test.clear, test.set, layout.position(test)));
        let mut answers: Vec<u64> = leaves().map(|leaf| layout.answer(leaf).into()).collect();
        answers.resize(answers.len().next_power_of_two(), answers[0]);
        Self {
            rows: leaves()
                .map(|leaf| pack(leaf, leaf, 0))
                .chain(tests)
                .collect(),
            answers,
            root: row(diagram.root),
            steps: diagram.depth(),
        }
    }

    /// The width of the narrowest unsigned type for the edges.
    pub fn edge_width(&self) -> u32 {
        width(self.rows.as_flattened())
    }

    pub fn answer_width(&self) -> u32 {
        width(&self.answers)
    }

    /// The lines of the rows' initializer, with each row between `open` and `close`.
    pub fn row_lines(&self, open: char, close: char) -> String {
        let row = |[clear, set]: &[u64; 2]| format!("{open}{clear}, {set}{close},");
        lines(self.rows.iter().map(row).collect())
    }

    pub fn answer_lines(&self) -> String {
        lines(self.answers.iter().map(|a| format!("{a:#x},")).collect())
    }
}

fn width(values: &[u64]) -> u32 {
    let all = values.iter().fold(0, |all, value| all | value);
    (u64::BITS - all.leading_zeros()).next_power_of_two().max(8)
}

fn lines(entries: Vec<String>) -> String {
    let line = |entries: &[String]| format!("    {}\n", entries.join(" "));
    entries.chunks(5).map(line).collect()
}
