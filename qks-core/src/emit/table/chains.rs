//! Lines up nodes so that each has a target in common with the next, and stores it once for both.

/// A node in a chain. Its targets are stored for a clear bit first, unless it is `flipped`.
#[derive(Clone, Copy)]
pub struct Link {
    pub node: usize,
    pub flipped: bool,
}

/// Nodes that test one bit. The second target that each stores is the first of the next.
pub type Chain = Vec<Link>;

/// Each node alone.
pub fn unchained(levels: &[&[usize]]) -> Vec<Chain> {
    let flipped = false;
    let nodes = levels.iter().copied().flatten();
    nodes.map(|&node| vec![Link { node, flipped }]).collect()
}

/// Few chains that hold each node once, level by level. `targets` has the two of each node, as
/// numbers below `bound`.
///
/// A node is an edge between its targets, and a chain a trail in that graph. Some trail must end
/// at each vertex of odd degree, so the walks start there.
pub fn chained(levels: &[&[usize]], targets: &[[usize; 2]], bound: usize) -> Vec<Chain> {
    let (mut chains, mut unused) = (Vec::new(), vec![Vec::new(); bound]);
    let (mut taken, mut odd) = (vec![false; targets.len()], vec![false; bound]);
    for &level in levels {
        let ends = || {
            level
                .iter()
                .flat_map(|&node| targets[node].map(|end| (node, end)))
        };
        for (node, end) in ends() {
            unused[end].push(node);
            odd[end] ^= true;
        }
        for only_odd in [true, false] {
            for (_, start) in ends() {
                if only_odd && !odd[start] {
                    continue;
                }
                let (mut chain, mut at) = (Chain::new(), start);
                while let Some(node) = unused[at].pop() {
                    if !std::mem::replace(&mut taken[node], true) {
                        let flipped = targets[node][0] != at;
                        chain.push(Link { node, flipped });
                        at = targets[node][usize::from(!flipped)];
                    }
                }
                odd[start] ^= true;
                odd[at] ^= true;
                chains.extend((!chain.is_empty()).then_some(chain));
            }
        }
    }
    chains
}

#[test]
fn a_path_is_one_chain_whichever_way_its_nodes_face() {
    let targets = [[2, 1], [2, 3], [0, 1], [4, 4], [5, 6], [6, 5]];
    let chains = chained(&[&[0, 1, 2, 3], &[4, 5]], &targets, 7);
    let links = |chain: &Chain| Vec::from_iter(chain.iter().map(|l| (l.node, l.flipped)));
    assert_eq!(
        Vec::from_iter(chains.iter().map(links)),
        [
            vec![(1, true), (0, false), (2, true)],
            vec![(3, false)],
            vec![(5, true), (4, true)]
        ]
    );
}
