//! Plants with a million modes, which only the MILP engine takes.

use qks_core::{Engine, Verdict};

use super::compare::{pairs, plant, synthesis};

/// A tank with 20 inflows of 0.01 at most. `flow` gives the constraints on inflow `k`, with `#`
/// for its number.
fn tank(flow: &[&str]) -> String {
    let each = |text: &str| -> Vec<String> {
        (0..20).map(|k| text.replace('#', &k.to_string())).collect()
    };
    let aux = each("b# = \"bool\"\nw# = \"real\"").join("\n");
    let state = "x = { range = [0, 8], cells = 16 }";
    let tables = format!("[state]\n{state}\n[input]\nu = \"bool\"\n[aux]\n{aux}");
    let mut constraints: Vec<String> = flow.iter().flat_map(|text| each(text)).collect();
    constraints.push(format!("x' = x - 0.85 + 1.5*u + {}", each("w#").join("+")));
    let text = plant(&tables, &constraints);
    text.replace("objective = \"safe\"", "goal = \"3 <= x <= 5\"")
        .replace("\"x = 0\"", "\"0 <= x <= 8\"")
}

/// The inflows are too small to leave gaps, so the tank behaves as with one real disturbance.
#[track_caller]
fn assert_solved_like(flow: &[&str], one_mode: &[&str]) {
    let text = tank(flow);
    let Err(error) = synthesis(&text, None, Engine::Lattice) else {
        panic!("the lattice engine took it");
    };
    assert!(error.to_string().contains("too many modes"), "{error}");
    let summary = synthesis(&text, None, Engine::Milp)
        .unwrap()
        .outcome
        .summary;
    assert_eq!(summary.verdict, Verdict::Solved);
    assert_eq!(
        pairs(&text, Engine::Milp),
        pairs(&tank(one_mode), Engine::Lattice)
    );
}

#[test]
fn twenty_booleans() {
    assert_solved_like(&["w# = 0.01*b#"], &["0 <= w# <= 0.01"]);
}

#[test]
fn twenty_guards_on_unbounded_reals() {
    assert_solved_like(&["b# -> w# = 0.01", "!b# -> w# = 0"], &["0 <= w# <= 0.01"]);
}

#[test]
fn twenty_products_with_the_state() {
    assert_solved_like(&["w# = 0.0011*b#*x"], &["0 <= w# <= 0.0011*x"]);
}

#[test]
fn twenty_guards_that_each_allow_only_some_states() {
    let flow = [
        "b# -> w# = 0.01 && x >= 0.#1",
        "!b# -> w# = 0 && x <= 7.#1",
        "u -> x <= 6.2",
    ];
    let text = tank(&flow);
    let pairs = pairs(&text, Engine::Milp);
    // Draining runs dry below 0.85, and filling is forbidden above 6.2.
    let admitted = (0..16).flat_map(|x| [(x, 0), (x, 1)]);
    let admitted = admitted.filter(|&(x, u)| if u == 0 { x >= 2 } else { x < 12 });
    assert!(pairs.into_keys().eq(admitted.map(|(x, u)| (vec![x], u))));
}

#[test]
fn many_modes_that_only_touch_a_cell_are_not_listed() {
    // Each inflow moves the level by exactly two cells, so the cells between are only touched.
    let text = tank(&["w# = 0.125*b#"]).replace("cells = 16", "cells = 128");
    let text = text.replace("- 0.85 + 1.5*u", "- 1.25");
    let text = text.replace(
        "constraints = [",
        "constraints = [\"u && 4 <= x < 4.0625\", ",
    );
    let pairs = pairs(&text, Engine::Milp);
    assert_eq!(pairs.len(), 1);
    let successors = &pairs[&(vec![64], 1)].successors;
    assert!((44..=84).step_by(2).all(|x| successors.contains(&vec![x])));
    assert!(successors.iter().all(|cell| (43..=85).contains(&cell[0])));
}
