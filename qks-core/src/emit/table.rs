//! The diagram as a packed table.

use std::collections::BTreeSet;

use super::layout::Layout;
use crate::diagram::{Diagram, Edge};

/// Rows of two edges, for a clear and a set bit. An edge packs the row that it leads to above the
/// position of the key's bit to test there. The first rows are the leaves, which lead to
/// themselves, so every walk can take the same number of steps. Edge 0 is "outside".
pub struct Table {
    pub rows: Vec<[u64; 2]>,
    /// The answer at each leaf's row.
    pub answers: Vec<u64>,
    pub root: u64,
    pub position_bits: u32,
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

        let position_bits = layout.key_bits().next_power_of_two().trailing_zeros();
        let pack = |edge| {
            let (row, position) = match edge {
                Edge::Outside => (0, 0),
                Edge::Action(action) => (1 + actions.partition_point(|&a| a < action), 0),
                Edge::Test(index) => (
                    1 + actions.len() + index as usize,
                    layout.position(&diagram.tests[index as usize]),
                ),
            };
            (row as u64) << position_bits | u64::from(position)
        };
        let tests = diagram.tests.iter().map(|test| [test.clear, test.set]);
        let rows = leaves().map(|leaf| [leaf, leaf]).chain(tests);
        Self {
            rows: rows.map(|row| row.map(pack)).collect(),
            answers: leaves().map(|leaf| layout.answer(leaf).into()).collect(),
            root: pack(diagram.root),
            position_bits,
            steps: diagram.depth(),
        }
    }

    pub fn position_mask(&self) -> u32 {
        (1 << self.position_bits) - 1
    }

    /// The width of the narrowest unsigned type for the edges.
    pub fn edge_width(&self) -> u32 {
        width(self.rows.as_flattened()).max(width(&[self.root]))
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
