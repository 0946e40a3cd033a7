//! Plants and sets whose exact separators cannot be afforded.

use qks_core::Verdict;
use qks_core::internals::{CellSets, Grid, OptimisticSets};

use super::parse;
use crate::engine::{holds_every_step, model, solve, within};

fn states(count: usize, options: &str) -> String {
    let state = |i| format!("state.x{i} = {{ {options} }}\n");
    (0..count).map(state).collect::<String>() + "input.u = { int = [-1, 1] }\n"
}

/// An entry of a stable matrix in which every state bears on every other.
fn entry(row: usize, column: usize) -> f64 {
    let thousandths = if row == column { 400 } else { 0 }
        + (17 * row * row + 29 * column + 7 * row * column) % 83;
    thousandths as f64
        / if (row + 2 * column) % 3 == 1 {
            -1000.0
        } else {
            1000.0
        }
}

fn coupled(count: usize, options: &str, disturbance: &str) -> String {
    let equation = |row| {
        let terms = (0..count).map(|column| format!("({})*x{column}", entry(row, column)));
        format!(
            "x{row}' = {} + 0.05*u{disturbance}",
            terms.collect::<Vec<_>>().join(" + ")
        )
    };
    let equations: Vec<String> = (0..count).map(equation).collect();
    let equations: Vec<&str> = equations.iter().map(String::as_str).collect();
    let head = states(count, options) + "aux.w = { range = [-0.02, 0.02] }";
    model(&head, &equations, "objective = 'safe', initial = 'x0 = 0'")
}

fn step(state: &[f64], push: f64) -> Vec<f64> {
    let terms = |row| {
        state
            .iter()
            .enumerate()
            .map(move |(i, x)| entry(row, i) * x)
    };
    let next = (0..state.len()).map(|row| terms(row).sum::<f64>() + push);
    next.collect()
}

#[test]
fn coupled_states_keep_every_step() {
    for (count, options) in [
        (5, "range = [-1, 1], cells = 3"),
        (4, "range = [-1, 1], cells = 7, noise = 0.01"),
        (8, "range = [-1, 1], cells = 3"),
    ] {
        let text = coupled(count, options, "");
        assert_eq!(solve(&text).verdict(), Verdict::Solved);
        holds_every_step(&text, &|state, u, _| step(state, 0.05 * u[0]));
    }
}

#[test]
fn a_disturbance_may_tie_the_next_values_together() {
    let text = coupled(5, "range = [-1, 1], cells = 3", " + w");
    assert_eq!(solve(&text).verdict(), Verdict::Solved);
    holds_every_step(&text, &|state, u, rng| {
        step(state, 0.05 * u[0] + within(rng, -0.02, 0.02))
    });
}

/// A chain `x0 <= x1 - 0.3`, `x1 <= x2 - 0.3`, … closed by slanted rows, which a cell can meet one
/// by one and still miss.
#[test]
fn a_goal_cell_is_not_accepted_on_too_few_rows() {
    const COUNT: usize = 8;
    let chain = (1..COUNT).map(|i| format!("x{} + 0.3 <= x{i}", i - 1));
    let mut rng = fastrand::Rng::with_seed(1);
    let slanted = (0..12).map(|_| {
        let terms = (0..COUNT).map(|i| format!("({})*(x{i} - 0.1 - 0.4*{i})", rng.i32(-9..=9)));
        format!("{} <= 2", terms.collect::<Vec<_>>().join(" + "))
    });
    let set = chain.chain(slanted).collect::<Vec<_>>().join(" && ");
    let holds = (0..COUNT)
        .map(|i| format!("x{i}' = x{i}"))
        .collect::<Vec<_>>();
    let holds: Vec<&str> = holds.iter().map(String::as_str).collect();
    let spec = format!("initial = '{set}', goal = '{set}'");
    let model = parse(&model(
        &states(COUNT, "range = [0, 3], cells = 3"),
        &holds,
        &spec,
    ));
    let grid = Grid::new(&model.states);
    let (sets, optimistic_sets) = (
        CellSets::new(&model, &grid),
        OptimisticSets::new(&model, &grid),
    );
    let (sets, optimistic_sets) = (sets.unwrap(), optimistic_sets.unwrap());
    // The chain alone has a point in a cell if the lowest that each link can be stays inside.
    let has_chain = |cell: &usize| {
        let lowest = |last: i32, &code: &u32| {
            Some((last + 3).max(10 * code as i32))
                .filter(|&it| it < 10 * code as i32 + 10 + i32::from(code == 2))
        };
        grid.codes(*cell).iter().try_fold(-3, lowest).is_some()
    };
    assert!(!sets.goal.is_empty() && sets.goal.without(&sets.initial).is_empty());
    assert!(
        sets.initial.iter().any(|cell| !has_chain(&cell)),
        "the set was affordable"
    );
    assert!(sets.goal.iter().all(|cell| has_chain(&cell)));
    assert!(optimistic_sets.initial.iter().all(|cell| has_chain(&cell)));
}
