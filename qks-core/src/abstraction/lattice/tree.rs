//! Finds, among many boxes of cells, those that meet another.

type Ranges = [(i64, i64)];

/// Nested boxes, each parent before its children.
pub struct Tree {
    nodes: Vec<Node>,
    /// The box of each node in turn.
    ranges: Vec<(i64, i64)>,
}

struct Node {
    /// The first node that is not inside this one. A leaf has none inside.
    end: usize,
    /// For a leaf, the place of its box in the list that was given.
    index: usize,
}

impl Tree {
    pub fn new<'a>(boxes: impl Iterator<Item = &'a Ranges>) -> Self {
        let mut tree = Self {
            nodes: Vec::new(),
            ranges: Vec::new(),
        };
        let mut boxes: Vec<(usize, &Ranges)> = boxes.enumerate().collect();
        if !boxes.is_empty() {
            tree.grow(&mut boxes);
        }
        tree
    }

    /// Halves the boxes along the axis on which they lie farthest apart for their size.
    fn grow(&mut self, boxes: &mut [(usize, &Ranges)]) {
        let (at, mut hull) = (self.nodes.len(), boxes[0].1.to_vec());
        let mut widths = vec![0; hull.len()];
        for (_, ranges) in &*boxes {
            for (axis, range) in ranges.iter().enumerate() {
                hull[axis] = (hull[axis].0.min(range.0), hull[axis].1.max(range.1));
                widths[axis] += range.1 - range.0 + 1;
            }
        }
        self.ranges.extend(&hull);
        let index = boxes[0].0;
        self.nodes.push(Node { end: at + 1, index });
        if boxes.len() > 1 {
            let overlap = |&axis: &usize| 16 * widths[axis] / (hull[axis].1 - hull[axis].0 + 1);
            let axis = (0..hull.len()).min_by_key(overlap).unwrap_or(0);
            boxes.sort_by_key(|(_, ranges)| ranges[axis].0 + ranges[axis].1);
            let (low, high) = boxes.split_at_mut(boxes.len() / 2);
            self.grow(low);
            self.grow(high);
            self.nodes[at].end = self.nodes.len();
        }
    }

    /// Calls `f` with the place of each box that meets `query`.
    pub fn each(&self, query: &Ranges, f: &mut dyn FnMut(usize)) {
        let (nodes, ranges, mut at) = (self.nodes.as_slice(), self.ranges.as_slice(), 0);
        while at < nodes.len() {
            let (first, mut axis) = (at * query.len(), 0);
            while axis < query.len()
                && ranges[first + axis].0 <= query[axis].1
                && query[axis].0 <= ranges[first + axis].1
            {
                axis += 1;
            }
            let meets = axis == query.len();
            if meets && nodes[at].end == at + 1 {
                f(nodes[at].index);
            }
            at = if meets { at + 1 } else { nodes[at].end };
        }
    }
}
