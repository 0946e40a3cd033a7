//! Spends the freedom among allowed actions, one level at a time from the root.
//!
//! Two blocks are only ever replaced by what both allow, so no cell gains an answer.

use super::Edge;
use super::bit::Bit;
use super::block::{Block, Sketch};
use super::gather::Answers;

/// A block is compared with the sketches of this many nodes of its level, which keeps work linear.
const SKETCHES: usize = 1024;
/// And in full with this many of those.
const COMPARISONS: usize = 32;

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
    let mut blocks = vec![answers.block(&order)];
    // For each level, the edge of each of its blocks, and the two blocks below each of its nodes.
    let (mut edges, mut children) = (Vec::new(), Vec::new());
    for bits in (0..=order.len()).rev() {
        let mut level = Level::default();
        edges.push(level.place(blocks, bits, &answers.leaves));
        children.push(level.children);
        blocks = level.below;
    }
    let link = |(children, edges): (&Vec<[usize; 2]>, &Vec<Edge>)| {
        children.iter().map(|pair| pair.map(|i| edges[i])).collect()
    };
    Draft {
        order,
        root: edges[0][0],
        levels: children.iter().zip(&edges[1..]).map(link).collect(),
    }
}

/// The nodes that test one bit.
#[derive(Default)]
struct Level {
    /// The blocks of the next level.
    below: Vec<Block>,
    children: Vec<[usize; 2]>,
}

impl Level {
    /// Serves each block of `bits` bits as cheaply as it can: by a leaf, by skipping this level's
    /// bit, or by a node that it shares with others.
    fn place(&mut self, blocks: Vec<Block>, bits: usize, leaves: &[Edge]) -> Vec<Edge> {
        let mut edges = vec![Edge::Outside; blocks.len()];
        let mut tested = Vec::new();
        for (index, block) in blocks.into_iter().enumerate() {
            if let Some(answer) = block.common_answer() {
                edges[index] = leaves[answer];
                continue;
            }
            let [clear, set] = block.halves(bits);
            if clear.common_freedom(&set).is_some() {
                edges[index] = Edge::Test(self.children.len() as u32);
                self.children.push([self.below.len(); 2]);
                self.below.push(clear.meet(&set));
            } else {
                tested.push((block.freedom(), index, block));
            }
        }
        // The hardest to serve come first, and the others fit in around them.
        tested.sort_by_key(|(freedom, ..)| *freedom);
        let mut shared = Shared::default();
        for (freedom, index, block) in tested {
            let node = shared.serve(block, freedom);
            edges[index] = Edge::Test((self.children.len() + node) as u32);
        }
        for (block, _) in shared.nodes {
            self.children.push([self.below.len(), self.below.len() + 1]);
            self.below.extend(block.halves(bits));
        }
        edges
    }
}

/// Nodes that may each serve several blocks.
#[derive(Default)]
struct Shared {
    /// What each may still answer, and how much freedom that leaves.
    nodes: Vec<(Block, u64)>,
    sketches: Vec<Sketch>,
}

impl Shared {
    /// The node that serves `block` from now on.
    fn serve(&mut self, block: Block, freedom: u64) -> usize {
        let sketch = block.sketch();
        let Some((index, freedom)) = self.best_fit(&block, sketch) else {
            self.nodes.push((block, freedom));
            self.sketches.push(sketch);
            return self.nodes.len() - 1;
        };
        if freedom < self.nodes[index].1 {
            let both = self.nodes[index].0.meet(&block);
            self.sketches[index] = both.sketch();
            self.nodes[index] = (both, freedom);
        }
        index
    }

    /// The node that loses the least freedom by serving `block`, and what it has left then.
    fn best_fit(&self, block: &Block, [a, b, c, d]: Sketch) -> Option<(usize, u64)> {
        let sketches = &self.sketches[..];
        let (mut index, oldest) = (sketches.len(), sketches.len().saturating_sub(SKETCHES));
        let (mut best, mut least_loss, mut compared) = (None, u64::MAX, 0);
        while index > oldest && least_loss > 0 && compared < COMPARISONS {
            index -= 1;
            let other = &sketches[index];
            if a & other[0] | b & other[1] | c & other[2] | d & other[3] == u64::MAX {
                compared += 1;
                let (node, freedom) = &self.nodes[index];
                if let Some(left) = node.common_freedom(block)
                    && freedom - left < least_loss
                {
                    (best, least_loss) = (Some((index, left)), freedom - left);
                }
            }
        }
        best
    }
}
