//! A lookup as a packed table.

use std::collections::BTreeSet;

use super::layout::bits_for;
use super::lookup::{Lookup, Target};

/// Larger pages would save under a hundredth of a byte for each row.
const MOST_PAGE_BITS: u32 = 7;

/// Rows as [`Table::about`] describes them, so that every walk can take the same number of steps.
/// Up to 65,536 rows take four bytes each.
pub struct Table {
    /// The next row for a clear bit and for a set one. Row 0 is "outside".
    pub edges: Vec<[u64; 2]>,
    /// The position of the key's bit that the rows of each page test.
    pub positions: Vec<u64>,
    /// A row is on page `row >> page_bits`.
    pub page_bits: u32,
    /// The answer at each leaf's row, padded so that a mask keeps any index in bounds.
    pub answers: Vec<u64>,
    pub root: u64,
}

impl Table {
    /// Small pages need many positions, and large ones end in many unused rows.
    pub fn new(lookup: &Lookup) -> Self {
        let leaves = leaves(lookup);
        let mut order: Vec<usize> = (0..lookup.nodes.len()).collect();
        order.sort_by_key(|&node| lookup.nodes[node].position);
        let paged = |page_bits| Self::paged(lookup, &leaves, &order, page_bits);
        (1..=MOST_PAGE_BITS)
            .map(paged)
            .fold(paged(0), |best, next| {
                std::cmp::min_by_key(best, next, Self::bytes)
            })
    }

    fn paged(lookup: &Lookup, leaves: &[u64], order: &[usize], page_bits: u32) -> Self {
        let (mut rows, mut next, mut positions) = (vec![0; order.len()], leaves.len(), Vec::new());
        for &node in order {
            let position = u64::from(lookup.nodes[node].position);
            if positions.last().is_some_and(|&last| last != position) {
                next = next.next_multiple_of(1 << page_bits);
            }
            positions.resize((next >> page_bits) + 1, position);
            rows[node] = next;
            next += 1;
        }
        let row = |target| match target {
            Target::Answer(answer) if answer == lookup.outside => 0,
            Target::Answer(answer) => 1 + leaves[1..].partition_point(|&a| a < answer) as u64,
            Target::Node(node) => rows[node] as u64,
        };
        let mut edges: Vec<_> = (0..leaves.len() as u64).map(|leaf| [leaf; 2]).collect();
        edges.resize(next, [0; 2]);
        for (node, &at) in lookup.nodes.iter().zip(&rows) {
            edges[at] = [row(node.clear), row(node.set)];
        }
        let mut answers = leaves.to_vec();
        answers.resize(leaves.len().next_power_of_two(), lookup.outside);
        Self {
            edges,
            positions,
            page_bits,
            answers,
            root: row(lookup.root),
        }
    }

    fn bytes(&self) -> usize {
        self.edges.len() * 2 * self.edge_width() as usize / 8 + self.positions.len()
    }

    pub fn about(&self) -> String {
        format!(
            "Each row names the next one, for a clear bit of the key and for a set one. The first \
             rows are the leaves, which lead to themselves. The rows come in pages of {}, and all \
             those of a page test the bit at the same position.",
            1 << self.page_bits
        )
    }

    /// The width of the narrowest unsigned type for the edges.
    pub fn edge_width(&self) -> u32 {
        width(self.edges.len() as u64 - 1)
    }

    pub fn answer_width(&self) -> u32 {
        width(self.answers.iter().fold(0, |all, answer| all | answer))
    }

    /// The lines of the edges' initializer, with each row between `open` and `close`.
    pub fn edge_lines(&self, open: char, close: char) -> String {
        let row = |[clear, set]: &[u64; 2]| format!("{open}{clear}, {set}{close},");
        lines(self.edges.iter().map(row).collect(), 4)
    }

    pub fn position_lines(&self) -> String {
        lines(self.positions.iter().map(|p| format!("{p},")).collect(), 16)
    }

    pub fn answer_lines(&self) -> String {
        lines(self.answers.iter().map(|a| format!("{a:#x},")).collect(), 8)
    }
}

/// The answer outside, and then the others in order.
fn leaves(lookup: &Lookup) -> Vec<u64> {
    let targets = lookup.nodes.iter().flat_map(|node| [node.clear, node.set]);
    let answer = |target| match target {
        Target::Answer(answer) if answer != lookup.outside => Some(answer),
        _ => None,
    };
    let others: BTreeSet<u64> = targets.chain([lookup.root]).filter_map(answer).collect();
    [lookup.outside].into_iter().chain(others).collect()
}

fn width(most: u64) -> u32 {
    bits_for(most).next_power_of_two().max(8)
}

fn lines(entries: Vec<String>, on_each: usize) -> String {
    let line = |entries: &[String]| format!("    {}\n", entries.join(" "));
    entries.chunks(on_each).map(line).collect()
}
