//! Single plants, aimed at the arguments on which the engine's soundness rests.

use qks_core::Engine;
use qks_core::internals::{Abstraction, ActionId, BitSet, CellId, CellSets, Grid, oracle};

use crate::trial::{one_thread, parse};

/// The game of a plant whose state `x` has eight cells of width one, from -4. Its input is `u`.
fn game(declarations: &str, constraints: &[&str]) -> Abstraction {
    let text = format!(
        "state.x = {{ range = [-4, 4], cells = 8 }}\ninput.u = 'bool'\n{declarations}\n\
         plant.constraints = {constraints:?}\nspec = {{ objective = 'safe', initial = 'x = 0' }}"
    );
    let model = parse(&text).unwrap_or_else(|fault| panic!("{fault}"));
    let oracle = oracle(&model, Engine::Lattice, one_thread(), &|_| {}).unwrap();
    let nowhere = BitSet::empty(oracle.grid().count());
    Abstraction::new(&model, &*oracle, &nowhere, one_thread(), &|_| {}).unwrap()
}

/// A picture of the cells that admit `u`, from the lowest.
fn admitted(declarations: &str, constraints: &[&str]) -> String {
    let game = game(declarations, constraints);
    let mark = |cell| {
        if game.admissible[1].contains(cell) {
            '#'
        } else {
            '.'
        }
    };
    (0..game.grid.count()).map(mark).collect()
}

#[test]
fn a_state_that_takes_an_uncertain_factor_beyond_its_range_has_no_successor() {
    for (range, picture) in [("[0, 4]", "....####"), ("[-4, 0]", "####....")] {
        let declarations = format!("params.c = [1, 2]\naux.z = {{ range = {range} }}");
        for limit in ["c*z <= 9", "c*z >= -9", "abs(c*z) <= 9", "c*z + x <= 13"] {
            let found = admitted(&declarations, &["x' = x", "z = x", limit]);
            assert_eq!(found, picture, "{range}, {limit}");
        }
    }
}

#[test]
fn an_unknown_that_cancels_inside_a_term_is_still_bounded_by_its_equation() {
    let constraints = ["z = x", "x' = x/2 + (z - z)^2"];
    assert_eq!(admitted("aux.z = 'real'", &constraints), "########");
}

#[test]
fn a_long_coefficient_does_not_push_a_decay_out_of_range() {
    let long = "0.91234567891234567891234567891234567";
    for end in ["-4", "4"] {
        let step = format!("x' = {end} + {long}*(x - {end})");
        assert_eq!(admitted("", &[&step]), "########", "{step}");
    }
}

#[test]
fn a_curved_equation_has_a_successor_only_where_it_has_a_root() {
    let range = "aux.z = { range = [-1, 1.5] }";
    assert_eq!(admitted(range, &["x' = x", "z^2 = x + 1.1"]), "...##...");
    assert_eq!(
        admitted(range, &["x' = x", "z^2 = x + 0.999999"]),
        "....#..."
    );
    assert_eq!(
        admitted(range, &["x' = x", "z^3 - z = x - 0.4"]),
        ".....#.."
    );
}

#[test]
fn a_limit_must_hold_for_its_worst_value() {
    let limit = "params.limit = [1, 3]";
    assert_eq!(admitted(limit, &["x' = x", "u -> x <= limit"]), "#####...");
    assert_eq!(admitted(limit, &["x' = x", "u -> x > limit"]), "........");
    assert_eq!(admitted(limit, &["x' = x", "u -> x != limit"]), "#####...");
}

#[test]
fn a_whole_number_must_exist_for_every_state() {
    let count = "aux.n = { int = [-9, 9] }";
    assert_eq!(admitted(count, &["x' = x", "n = x"]), "........");
    assert_eq!(admitted(count, &["x' = x", "n <= x < n + 1"]), "########");
    assert_eq!(admitted(count, &["x' = x", "n < x < n + 1"]), "........");
}

#[test]
fn a_next_boolean_may_be_set_by_logic() {
    for constraints in [
        ["x' = x", "u -> on'", "!u -> !on'"],
        ["x' = x", "u -> !on'", "!u -> on'"],
        ["x' = x", "on' -> u", "u -> on'"],
        ["x' = x", "on' != on", "x <= 4"],
    ] {
        let found = admitted("state.on = 'bool'", &constraints);
        assert_eq!(found, "#".repeat(16), "{constraints:?}");
    }
}

#[test]
fn a_loop_is_kept_where_the_drift_vanishes_at_an_open_edge() {
    let loops = |constraints: &[&str]| game("", constraints).loops[1].iter().collect::<Vec<_>>();
    assert_eq!(loops(&["x' = (x + 1)/2"]), [4, 5]);
    let halves = ["x < 0.5 -> x' = (x + 0.5)/2", "x >= 0.5 -> x' = -3.5"];
    assert_eq!(loops(&halves), [4]);
    assert_eq!(loops(&["x' > x/2 + 0.25", "x' <= 3.5"])[..1], [4]);
}

#[test]
fn a_step_that_machine_integers_cannot_resolve_is_kept() {
    for drift in ["1e-40*(x + 5)", "1e-40*(5 - x)"] {
        let short = game("", &[&format!("x' = x + 1 - {drift}")]);
        // Rounding may refuse the seventh cell, whose steps end as near the top of the range.
        assert!((0..6).all(|cell| short.admissible[1].contains(cell)));
        assert_eq!(short.returns, short.admissible, "{drift}");
        let creeping = game("", &[&format!("x' = x + {drift}")]);
        let rises = |cell| {
            creeping
                .successors(CellId(cell), ActionId(1))
                .any(|next| next == cell + 1)
        };
        assert!((0..7).all(rises), "{drift}");
    }
}

#[test]
fn a_curved_set_that_subdivision_cannot_decide_errs_the_safe_way() {
    let text = r#"
        state.x = { range = [-4, 4], cells = 8 }
        input.u = "bool"
        plant.constraints = ["x' = x"]
        spec.initial = "(x - 0.3)^2 <= 0"
        spec.avoid = "(x - 2.3)^2 <= 0"
        spec.goal = ["x^2 - 2.6*x + 1.69 < 0", "x < -3"]
    "#;
    let model = parse(&text).unwrap_or_else(|fault| panic!("{fault}"));
    let sets = CellSets::new(&model, &Grid::new(&model.states)).unwrap();
    let cells = [sets.initial, sets.avoid, sets.goal].map(|set| set.iter().collect::<Vec<_>>());
    assert_eq!(cells, [[4], [6], [0]]);
}

#[test]
fn a_whole_number_that_may_leave_its_range_is_an_escape() {
    let (count, everywhere, nowhere) = ("state.n = { int = [0, 1] }", "#".repeat(8), ".".repeat(8));
    let falls = admitted(count, &["x' = x", "n - 1 <= n' <= n"]);
    assert_eq!(falls, format!("{nowhere}{everywhere}"));
    let rises = admitted(count, &["x' = x", "n <= n' <= n + 1"]);
    assert_eq!(rises, format!("{everywhere}{nowhere}"));
}
