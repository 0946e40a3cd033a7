//! Diagrams against their strategies, cell by cell.

use fastrand::Rng;

use super::*;
use crate::bitset::BitSet;
use crate::game::Strategy;

fn strategy(grid: &Grid, actions: usize, allows: impl Fn(&[u32], usize) -> bool) -> Strategy {
    let mut region = BitSet::empty(grid.count());
    let mut allowed = vec![region.clone(); actions];
    for cell in 0..grid.count() {
        let codes = grid.codes(cell);
        for action in (0..actions).filter(|&action| allows(&codes, action)) {
            allowed[action].insert(cell);
            region.insert(cell);
        }
    }
    Strategy {
        region,
        allowed,
        rank: Vec::new(),
    }
}

fn declared(sizes: &[usize]) -> Grid {
    Grid::with_order(sizes, &(0..sizes.len()).collect::<Vec<_>>())
}

/// Builds a diagram, and checks all that the type and this module promise of it.
fn checked(grid: &Grid, strategy: &Strategy, threads: usize) -> Diagram {
    let diagram = build(grid, strategy, Threads::new(Some(threads))).unwrap();
    for cell in 0..grid.count() {
        match diagram.action(&grid.codes(cell)) {
            Some(action) => assert!(strategy.allowed[action as usize].contains(cell)),
            None => assert!(!strategy.region.contains(cell)),
        }
    }
    let mut tested_below: Vec<u128> = Vec::new();
    for test in &diagram.tests {
        assert_ne!(test.clear, test.set);
        let below = |edge| match edge {
            Edge::Test(index) => tested_below[index as usize],
            _ => 0,
        };
        let (own, below) = (
            1 << (16 * test.axis + test.bit),
            below(test.clear) | below(test.set),
        );
        assert_eq!(own & below, 0, "a path tests a bit twice");
        tested_below.push(own | below);
    }
    diagram
}

#[test]
fn random_strategies_are_kept_whatever_the_strides_and_threads() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let axes = rng.usize(0..=5);
        let most = [1, 3000, 90, 20, 9, 6][axes];
        let sizes: Vec<usize> = (0..axes).map(|_| rng.usize(1..=most)).collect();
        let actions = rng.choice([1, 2, 3, 9, 70]).unwrap();
        let (seed, speckle) = (rng.u64(..), rng.choice([2, 50, u64::MAX]).unwrap());
        // Each action serves a half-space, but for some stray cells.
        let allows = |codes: &[u32], action: usize| {
            let mut plane = Rng::with_seed(seed ^ action as u64);
            let mut side = 0.0;
            let mut cell = seed ^ action as u64;
            for (&code, &size) in codes.iter().zip(&sizes) {
                side += (plane.f64() - 0.5) * (f64::from(code) / size as f64 - plane.f64());
                cell = cell.wrapping_mul(4099).wrapping_add(code.into());
            }
            (side > 0.002 * actions as f64) != (Rng::with_seed(cell).u64(..speckle) == 0)
        };
        let mut order: Vec<usize> = (0..axes).collect();
        rng.shuffle(&mut order);
        let (a, b) = (declared(&sizes), Grid::with_order(&sizes, &order));
        assert_eq!(
            checked(&a, &strategy(&a, actions, allows), 1),
            checked(&b, &strategy(&b, actions, allows), 3),
        );
    }
}

#[test]
fn an_empty_region_needs_no_test() {
    let grid = declared(&[5, 9]);
    let diagram = checked(&grid, &strategy(&grid, 2, |_, _| false), 1);
    assert_eq!((diagram.root, diagram.depth()), (Edge::Outside, 0));
}

#[test]
fn an_action_that_serves_everywhere_needs_no_test() {
    let grid = declared(&[100, 37]);
    let allows = |codes: &[u32], action| action == 1 || codes[0] > codes[1];
    let diagram = checked(&grid, &strategy(&grid, 3, allows), 1);
    assert_eq!((diagram.root, diagram.tests.len()), (Edge::Action(1), 0));
}

#[test]
fn an_overlap_moves_the_switch_to_where_it_is_cheapest() {
    let grid = declared(&[1000, 300]);
    let allows = |codes: &[u32], action| match action {
        0 => codes[0] < 520 + codes[1] / 3,
        _ => codes[0] > 500 - codes[1] / 7,
    };
    assert_eq!(checked(&grid, &strategy(&grid, 2, allows), 1).depth(), 1);
}

#[test]
fn the_widest_dac_is_served() {
    let grid = declared(&[200]);
    let allows = |codes: &[u32], action: usize| action.abs_diff(codes[0] as usize * 329) < 100;
    checked(&grid, &strategy(&grid, 1 << 16, allows), 1);
}
