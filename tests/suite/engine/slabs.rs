//! Slab progress, and the two ways in which a plant only seems to make it.

use qks_core::Verdict;

use super::{Solved, model, solve};

/// `x` must leave the cell `[1, 2)` while `tick` alternates, so that no cell has a loop.
fn leave_the_cell(even: &str, odd: &str) -> Solved {
    let head = "state.x = { range = [0, 3], cells = 3 }\nstate.tick = 'bool'";
    let constraints = [
        &format!("!tick -> x' = {even}"),
        &format!("tick -> x' = {odd}"),
        "tick' = 1 - tick",
    ];
    solve(&model(
        head,
        &constraints,
        "objective = 'reach', initial = '1 <= x < 2', goal = 'x < 1 || x >= 2'",
    ))
}

#[test]
fn a_steady_creep_crosses_its_slab() {
    for (even, odd) in [("x + 0.01", "x + 0.02"), ("x - 0.01", "0.99*x")] {
        let summary = leave_the_cell(even, odd).synthesis.outcome.summary;
        assert_eq!(
            (summary.verdict, summary.time_optimal),
            (Verdict::Solved, false)
        );
    }
}

#[test]
fn a_creep_that_never_arrives_wins_nothing() {
    let summary = leave_the_cell("(x + 2)/2", "(x + 2)/2")
        .synthesis
        .outcome
        .summary;
    assert_eq!(summary.uncovered_cells, 2);
}

#[test]
fn moving_up_and_down_in_turn_wins_nothing() {
    let summary = leave_the_cell("x + 0.01", "x - 0.01")
        .synthesis
        .outcome
        .summary;
    assert_eq!(
        (summary.verdict, summary.uncovered_cells),
        (Verdict::Unknown, 2)
    );
}

#[test]
fn a_lone_cell_is_not_left_by_a_creep_that_never_arrives() {
    let spec = "objective = 'reach', initial = '0.75 <= x < 1', goal = 'x >= 1'";
    let verdict = |step| {
        solve(&model(
            "state.x = { range = [0, 2], cells = 8 }",
            &[step],
            spec,
        ))
        .verdict()
    };
    assert_ne!(verdict("x' = (x + 1)/2"), Verdict::Solved);
    assert_eq!(verdict("x' = (x + 1.001)/2"), Verdict::Solved);
}
