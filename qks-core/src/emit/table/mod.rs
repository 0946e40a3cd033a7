//! A lookup as a packed table, in which every walk takes the same number of steps.

mod chains;

use std::collections::BTreeSet;

use self::chains::{Chain, Link, chained, unchained};
use super::layout::bits_for;
use super::lookup::{Lookup, Target};

/// Larger pages would save under a hundredth of a byte for each node.
const MOST_EDGES_ON_A_PAGE: u32 = 256;

/// Rows as [`Table::about`] describes them. Row 0 is "outside".
#[derive(Clone, Debug)]
pub struct Table {
    pub packing: Packing,
    /// Each names a row.
    pub edges: Vec<u64>,
    /// The position of the key's bit that the rows of each page test.
    pub positions: Vec<u64>,
    /// A row is on page `row >> page_bits`.
    pub page_bits: u32,
    /// The answer of each leaf, padded so that a mask keeps any index in bounds.
    pub answers: Vec<u64>,
    pub root: u64,
}

/// Where a row finds its two edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    Apart,
    /// It takes about a quarter fewer edges, but they must name three times as many rows.
    Overlapping,
}

impl Packing {
    /// The row whose edges start at `edge`.
    fn row(self, edge: usize, flipped: bool) -> u64 {
        match self {
            Self::Apart => edge as u64 / 2,
            Self::Overlapping => 2 * edge as u64 + u64::from(flipped),
        }
    }

    /// A leaf's answer is at its row shifted down by this much.
    pub fn leaf_bits(self) -> u32 {
        self.row(2, false).ilog2()
    }
}

/// A lookup with its leaves numbered from zero, and its nodes after them.
struct Numbered<'a> {
    lookup: &'a Lookup,
    leaves: Vec<u64>,
    targets: Vec<[usize; 2]>,
    root: usize,
}

impl<'a> Numbered<'a> {
    fn new(lookup: &'a Lookup) -> Self {
        let leaves = leaves(lookup);
        let number = |target| match target {
            Target::Answer(answer) if answer == lookup.outside => 0,
            Target::Answer(answer) => 1 + leaves[1..].partition_point(|&a| a < answer),
            Target::Node(node) => leaves.len() + node,
        };
        let targets = lookup.nodes.iter().map(|n| [n.clear, n.set].map(number));
        Self {
            lookup,
            targets: targets.collect(),
            root: number(lookup.root),
            leaves,
        }
    }

    /// With `page` edges on a page, which is a power of two above one.
    fn table(&self, packing: Packing, chains: &[Chain], page: usize) -> Table {
        let (leaves, page_bits) = (self.leaves.len(), packing.row(page, false).ilog2());
        let mut rows = Vec::from_iter((0..leaves).map(|leaf| packing.row(2 * leaf, false)));
        rows.resize(leaves + self.targets.len(), 0);
        let mut edges = Vec::from_iter((0..2 * leaves).map(|edge| edge / 2));
        let mut positions = Vec::new();
        for chain in chains {
            let position = u64::from(self.lookup.nodes[chain[0].node].position);
            if positions.last().is_some_and(|&last| last != position) {
                edges.resize(edges.len().next_multiple_of(page), 0);
            }
            edges.push(self.targets[chain[0].node][usize::from(chain[0].flipped)]);
            for &Link { node, flipped } in chain {
                rows[leaves + node] = packing.row(edges.len() - 1, flipped);
                edges.push(self.targets[node][usize::from(!flipped)]);
            }
            positions.resize(edges.len().div_ceil(page), position);
        }
        let mut answers = self.leaves.clone();
        answers.resize(leaves.next_power_of_two(), self.lookup.outside);
        Table {
            packing,
            edges: edges.iter().map(|&number| rows[number]).collect(),
            positions,
            page_bits,
            answers,
            root: rows[self.root],
        }
    }
}

impl Table {
    /// The smallest. Small pages need many positions, and large ones end in many unused edges.
    pub fn new(lookup: &Lookup) -> Self {
        let (numbered, position) = (Numbered::new(lookup), |n: usize| lookup.nodes[n].position);
        let mut order: Vec<usize> = (0..lookup.nodes.len()).collect();
        order.sort_by_key(|&node| position(node));
        let levels = Vec::from_iter(order.chunk_by(|&a, &b| position(a) == position(b)));
        let bound = numbered.leaves.len() + order.len();
        let (apart, overlapping) = (
            unchained(&levels),
            chained(&levels, &numbered.targets, bound),
        );
        let mut best = numbered.table(Packing::Apart, &apart, 2);
        for (packing, chains) in [(Packing::Apart, apart), (Packing::Overlapping, overlapping)] {
            for bits in 1..=MOST_EDGES_ON_A_PAGE.ilog2() {
                let next = numbered.table(packing, &chains, 1 << bits);
                best = std::cmp::min_by_key(best, next, Self::bytes);
            }
        }
        best
    }

    fn bytes(&self) -> usize {
        self.edges.len() * self.edge_width() as usize / 8 + self.positions.len()
    }

    pub fn about(&self) -> String {
        let place = match self.packing {
            Packing::Apart => "at twice its number",
            Packing::Overlapping => "at half its number, and the other way round if that is odd",
        };
        format!(
            "A row has two edges, which name the next row for a clear bit of the key and for a set \
             one. They start {place}. The first rows are the leaves, which lead to themselves. The \
             rows come in pages of {}, and all those of a page test the bit at the same position.",
            1 << self.page_bits
        )
    }

    /// No edge names a later one, and both of its own are within the table.
    pub fn last_row(&self) -> u64 {
        self.packing.row(self.edges.len() - 2, true)
    }

    /// The width of the narrowest unsigned type for the edges.
    pub fn edge_width(&self) -> u32 {
        width(self.last_row())
    }

    pub fn answer_width(&self) -> u32 {
        width(self.answers.iter().fold(0, |all, answer| all | answer))
    }

    pub fn edge_lines(&self) -> String {
        lines(self.edges.iter().map(|e| format!("{e},")).collect(), 12)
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
