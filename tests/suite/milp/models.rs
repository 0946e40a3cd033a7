//! The benchmark models under both engines.

use qks_core::internals::Synthesis;
use qks_core::{Engine, Verdict};

use super::compare::{cells, pairs, synthesis};
use crate::support::model_text;

fn both(name: &str, bits: Option<u32>) -> [Synthesis; 2] {
    let run = |engine| synthesis(&model_text(name), bits, engine).unwrap();
    [Engine::Lattice, Engine::Milp].map(run)
}

#[track_caller]
fn assert_close(name: &str, bits: u32) {
    let [lattice, milp] = both(name, Some(bits)).map(|it| it.outcome.summary);
    assert_eq!(milp.verdict, lattice.verdict);
    assert!(
        (lattice.transitions..=lattice.transitions * 101 / 100).contains(&milp.transitions),
        "{milp:?}\n{lattice:?}"
    );
}

#[test]
fn the_heater_gets_the_same_region() {
    let [lattice, milp] = both("heater", None).map(|it| {
        assert_eq!(it.outcome.summary.verdict, Verdict::Solved);
        cells(&it.grid, &it.strategy.region)
    });
    assert_eq!(milp, lattice);
}

#[test]
fn the_buck_is_within_one_percent() {
    assert_close("buck", 6);
}

#[test]
fn the_pendulum_is_within_one_percent() {
    assert_close("pendulum", 6);
}

#[test]
fn three_supplies_need_no_ranges_and_lose_no_transition() {
    let text = format!("bits = 3\n{}", model_text("buck3"));
    let (lattice, milp) = (pairs(&text, Engine::Lattice), pairs(&text, Engine::Milp));
    assert!(milp.keys().eq(lattice.keys()));
    for (key, pair) in &milp {
        assert!(pair.successors.is_superset(&lattice[key].successors));
        assert_eq!(pair.drifts, lattice[key].drifts, "at {key:?}");
    }
}
