//! Searches on a finite graph.

/// The successors of each node.
pub struct Graph(pub Vec<Vec<usize>>);

#[derive(Clone, Copy)]
enum Visit {
    Waiting,
    Open,
    Done(u64),
}

impl Graph {
    pub fn reversed(&self) -> Self {
        let mut sources = vec![Vec::new(); self.0.len()];
        for (node, targets) in self.0.iter().enumerate() {
            targets.iter().for_each(|&next| sources[next].push(node));
        }
        Self(sources)
    }

    /// These nodes, and all that a path from them visits.
    pub fn closure(&self, mut reached: Vec<bool>) -> Vec<bool> {
        let mut work: Vec<usize> = (0..reached.len()).filter(|&node| reached[node]).collect();
        while let Some(node) = work.pop() {
            for &next in &self.0[node] {
                if !std::mem::replace(&mut reached[next], true) {
                    work.push(next);
                }
            }
        }
        reached
    }

    /// The nodes at which paths of any length end.
    pub fn recurring(&self) -> Vec<bool> {
        let mut sources = vec![0_usize; self.0.len()];
        self.0.iter().flatten().for_each(|&next| sources[next] += 1);
        let mut work: Vec<usize> = (0..sources.len()).filter(|&n| sources[n] == 0).collect();
        while let Some(node) = work.pop() {
            for &next in &self.0[node] {
                sources[next] -= 1;
                work.extend((sources[next] == 0).then_some(next));
            }
        }
        sources.into_iter().map(|count| count > 0).collect()
    }

    /// The longest path from each node to its first end. Fails with a node of a cycle that has none.
    pub fn longest_paths(&self, ends: &[bool]) -> Result<Vec<u64>, usize> {
        let first = |&is_end: &bool| {
            if is_end {
                Visit::Done(0)
            } else {
                Visit::Waiting
            }
        };
        let mut visits: Vec<Visit> = ends.iter().map(first).collect();
        (0..ends.len())
            .map(|node| self.longest_path(node, &mut visits))
            .collect()
    }

    fn longest_path(&self, node: usize, visits: &mut [Visit]) -> Result<u64, usize> {
        match visits[node] {
            Visit::Done(length) => return Ok(length),
            Visit::Open => return Err(node),
            Visit::Waiting => visits[node] = Visit::Open,
        }
        let mut length = 0;
        for &next in &self.0[node] {
            length = length.max(1 + self.longest_path(next, visits)?);
        }
        visits[node] = Visit::Done(length);
        Ok(length)
    }
}
