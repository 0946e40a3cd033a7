//! Spends the freedom among allowed actions, one level at a time from the root.
//!
//! Two blocks are only ever replaced by what both allow, so no cell gains an answer.

use super::Edge;
use super::block::Block;
use super::gather::Answers;
use super::order::Bit;

/// How many nodes of its level a block is compared with, which keeps the work linear.
const CANDIDATES: usize = 256;

/// An ordered diagram that may still hold equal nodes and needless tests.
pub struct Draft {
    pub order: Vec<Bit>,
    pub root: Edge,
    /// For each bit of `order`, each node's edges for clear and for set. An [`Edge::Test`] is an
    /// index into the next level.
    pub levels: Vec<Vec<[Edge; 2]>>,
}

impl Draft {
    /// An upper bound on the tests that reduction leaves.
    pub fn nodes(&self) -> usize {
        let nodes = self.levels.iter().flatten();
        nodes.filter(|[clear, set]| clear != set).count()
    }
}

pub fn choose(answers: &Answers, order: Vec<Bit>) -> Draft {
    let (roots, mut nodes) = place(vec![answers.block(&order)], &answers.leaves);
    let mut levels = Vec::new();
    for bits in (1..=order.len()).rev() {
        let mut blocks = Vec::new();
        let mut children = Vec::new();
        for node in nodes {
            let first = blocks.len();
            let [clear, set] = node.halves(bits);
            if clear.agrees_with(&set) {
                blocks.push(clear.meet(&set));
            } else {
                blocks.extend([clear, set]);
            }
            children.push([first, blocks.len() - 1]);
        }
        let edges;
        (edges, nodes) = place(blocks, &answers.leaves);
        levels.push(children.iter().map(|pair| pair.map(|i| edges[i])).collect());
    }
    Draft {
        order,
        root: roots[0],
        levels,
    }
}

/// Serves each block by a leaf or by one of few nodes: the edge for each block, and the nodes.
fn place(blocks: Vec<Block>, leaves: &[Edge]) -> (Vec<Edge>, Vec<Block>) {
    let mut nodes: Vec<Block> = Vec::new();
    let mut edges = Vec::with_capacity(blocks.len());
    for block in blocks {
        if let Some(answer) = block.common_answer() {
            edges.push(leaves[answer]);
            continue;
        }
        let mut recent = (0..nodes.len()).rev().take(CANDIDATES);
        let index = recent.find(|&i| nodes[i].agrees_with(&block));
        edges.push(Edge::Test(index.unwrap_or(nodes.len()) as u32));
        match index {
            Some(index) => nodes[index] = nodes[index].meet(&block),
            None => nodes.push(block),
        }
    }
    (edges, nodes)
}
