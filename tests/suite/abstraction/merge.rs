//! Transitions with merged successors, against the exact ones.

use std::collections::BTreeSet;

use qks_core::internals::{Abstraction, ActionId, CellId, CellSets, Threads, oracle};
use qks_core::{Engine, Verdict};

use super::parse;
use crate::engine::{model, solve};

/// A large grid of which a small window matters. Ranges count cells.
fn window(initial: [u32; 2], avoided: [u32; 2]) -> String {
    let head = "state.x = { range = [0, 4096], bits = 12 }\nstate.y = { range = [0, 4096], bits = 12 }\n\
                input.u = 'bool'\naux.w = { range = [-12, 12] }\naux.z = { range = [-14, 14] }";
    let equations = [
        "x' = 0.996*x + 0.003*y + 2 + w + 200*u",
        "y' = 0.004*x + 0.997*y - 2 + 0.5*w + z",
    ];
    let [initial, avoided] = [initial, avoided].map(|[x, y]| format!("x = {x}.5 && y = {y}.5"));
    let spec = format!(
        "objective = 'reach', initial = '{initial}', goal = 'abs(x - 2000) < 40 && abs(y - 2000) < 40', \
         avoid = ['abs(x - 2000) > 50 || abs(y - 2000) > 50', '{avoided}']"
    );
    model(head, &equations, &spec)
}

#[test]
fn merging_adds_a_few_steps_and_costs_no_verdict() {
    let model = parse(&window([2000, 2000], [0, 0]));
    let oracle = oracle(&model, Engine::Lattice, Threads::new(None), &|_| {}).unwrap();
    let (grid, avoid) = (
        oracle.grid(),
        CellSets::new(&model, oracle.grid()).unwrap().avoid,
    );
    let [exact, merged, in_parts] =
        [(false, 1), (true, 1), (true, 7)].map(|(may_merge, threads)| {
            let threads = Threads::new(Some(threads));
            Abstraction::with_merging(&model, &*oracle, (&avoid, may_merge), threads, &|_| {})
                .unwrap()
        });
    assert!(merged.transitions.is_merged && !exact.transitions.is_merged);
    assert_eq!(merged.transitions.count, in_parts.transitions.count);
    let mut added = None;
    for cell in grid.within(&[[1985, 2015]; 2]).into_iter().step_by(7) {
        let [few, many] = [&exact, &merged].map(|it| {
            it.successors(CellId(cell), ActionId(0))
                .collect::<BTreeSet<_>>()
        });
        assert!(many.is_superset(&few) && many.len() <= few.len() * 6 / 5);
        added = added.or(many.difference(&few).next().map(|&next| [cell, next]));
    }
    // Only the merged game leads from the one into the other.
    let [from, to] = added
        .unwrap()
        .map(|cell| [0, 1].map(|axis| grid.code(cell, axis)));
    assert_eq!(solve(&window(from, to)).verdict(), Verdict::Solved);
}
