//! Ordering by dependencies, without recursion, since a chain may be thousands long.

/// Lists each node after those that it `needs`, starting from `roots`. Also returns cycles, of
/// which no two share a node; an edge that closes a cycle is ignored in the order.
pub fn sorted(mut needs: Vec<Vec<usize>>, roots: &[usize]) -> (Vec<usize>, Vec<Vec<usize>>) {
    let (mut order, mut cycles) = (Vec::new(), Vec::new());
    let mut seen = vec![false; needs.len()];
    let mut place_on_path = vec![None; needs.len()];
    for &root in roots {
        let mut path = Vec::new();
        // The path up to here is part of a reported cycle, or leads into one.
        let mut reported = 0;
        let mut next = Some(root);
        loop {
            match next {
                Some(node) if !seen[node] => {
                    (seen[node], place_on_path[node]) = (true, Some(path.len()));
                    path.push(node);
                }
                Some(node) => {
                    if let Some(start) = place_on_path[node].filter(|&start| start >= reported) {
                        cycles.push(path[start..].to_vec());
                        reported = path.len();
                    }
                }
                None => {
                    order.extend(path.pop().inspect(|&done| place_on_path[done] = None));
                    reported = reported.min(path.len());
                }
            }
            let Some(&top) = path.last() else { break };
            next = needs[top].pop();
        }
    }
    (order, cycles)
}
