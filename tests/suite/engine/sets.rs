//! The sets of the specification: smooth ones, and mistakes in them.

use super::{model, refuses, solve};

const PLANE: &str =
    "state.x = { range = [-2, 2], bits = 6, unit = 'V' }\nstate.y = { range = [-2, 2], bits = 6 }";

fn plane(spec: &str) -> String {
    model(PLANE, &["x' = x/2", "y' = y/2"], spec)
}

#[test]
fn a_disc_is_rounded_the_safe_way_and_by_little() {
    let disc = "'x^2 + y^2 <= 1.1'";
    let touching = solve(&plane(&format!("initial = {disc}, goal = {disc}"))).synthesis;
    let inside = solve(&plane(&format!(
        "initial = {disc}, goal = {disc}, exact_goal = true"
    )))
    .synthesis;
    for cell in 0..touching.grid.count() {
        let edges: Vec<[f64; 2]> = touching
            .grid
            .codes(cell)
            .iter()
            .map(|&code| [0.0, 1.0].map(|end| ((f64::from(code) + end) / 16.0 - 2.0).powi(2)))
            .collect();
        let (nearest, farthest): (f64, f64) = (
            edges.iter().map(|e| e[0].min(e[1])).sum(),
            edges.iter().map(|e| e[0].max(e[1])).sum(),
        );
        assert_eq!(touching.sets.initial.contains(cell), nearest <= 1.1);
        assert_eq!(touching.sets.goal.contains(cell), nearest <= 1.1);
        assert_eq!(inside.sets.goal.contains(cell), farthest <= 1.1);
    }
}

#[test]
fn a_linear_bound_beside_a_smooth_one_stays_exact() {
    let synthesis = solve(&plane(
        "objective = 'safe', initial = 'x^2 + y^2 <= 1.1 && x >= 0'",
    ))
    .synthesis;
    assert_eq!(
        synthesis
            .sets
            .initial
            .iter()
            .map(|cell| synthesis.grid.code(cell, 0))
            .min(),
        Some(32)
    );
}

#[test]
fn an_empty_set_is_an_error() {
    refuses(
        &plane("initial = '1 < x < 0', goal = 'x > 2'"),
        &[
            "the initial set is empty",
            "the goal set is wholly out of range",
            "[-2, 2] V",
            "model.toml:4:",
        ],
    );
    refuses(
        &plane("objective = 'safe', initial = 'x^2 + y^2 > 9'"),
        &["the initial set is empty or wholly out of range"],
    );
    let counter = model(
        "state.n = { int = [0, 3] }",
        &["n' = n"],
        "objective = 'safe', initial = '1 < n < 2'",
    );
    refuses(&counter, &["the initial set is empty"]);
}

#[test]
fn an_empty_set_shows_with_the_other_errors() {
    let text = model(
        PLANE,
        &["x' = z", "y' = y"],
        "initial = 'x > 3', goal = 'x = 0'",
    );
    refuses(
        &text,
        &["unknown name `z`", "the initial set is wholly out of range"],
    );
}

#[test]
fn only_a_bound_beyond_the_range_puts_the_initial_set_partly_out_of_it() {
    let complaint = |initial: &str| {
        solve(&plane(&format!(
            "objective = 'safe', initial = '{initial}'"
        )))
        .synthesis
        .outcome
        .out_of_range
    };
    assert!(complaint("0 <= x <= 3").unwrap().contains("`x` to 3 V"));
    assert!(
        complaint("(x + 1)^2 + y^2 <= 2")
            .unwrap()
            .contains("`x` past -2 V")
    );
    for inside in [
        "abs(x) <= 2",
        "x >= 1",
        "x + y <= 1",
        "x^2 + y^2 <= 4",
        "x^2 + y^2 >= 1",
    ] {
        assert_eq!(complaint(inside), None, "{inside}");
    }
}

#[test]
fn a_bound_beyond_the_wrap_point_shows_both_sides() {
    let angle = |goal: &str| {
        model(
            "state.a = { range = [0, 360], bits = 6, wrap = true }",
            &["a' = a + 10"],
            &format!("initial = 'a >= 0', goal = '{goal}'"),
        )
    };
    refuses(
        &angle("abs(a) <= 10"),
        &["beyond the wrap point", "`a >= 350 || a <= 10`"],
    );
    refuses(
        &angle("350 <= a <= 370"),
        &["beyond the wrap point", "`a >= 350 || a <= 10`"],
    );
    assert_eq!(
        solve(&angle("a >= 350 || a <= 10"))
            .synthesis
            .outcome
            .summary
            .goal_cells,
        4
    );
}

#[test]
fn the_cell_of_a_pending_action_holds_both_of_its_edges_and_no_more() {
    let head = "state.on = 'bool'\ninput.duty = { range = [0, 1], cells = 4, delay = 1 }";
    for (avoid, cells) in [
        ("duty >= 0.5", 3),
        ("duty > 0.5", 2),
        ("duty = 0.25", 2),
        ("duty < 0.25", 1),
    ] {
        let spec = format!("objective = 'safe', initial = '!on', avoid = 'on && {avoid}'");
        let solved = solve(&model(head, &["on' = 0"], &spec));
        assert_eq!(solved.synthesis.sets.avoid.count(), cells, "{avoid}");
    }
}
