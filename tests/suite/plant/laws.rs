//! Laws hold at every instant and may make a stop. Limits hold at the samples, however they are spelt.

use crate::engine::{model, solve};

const HEAD: &str = "period = 1\nstate.x = { range = [0, 1], cells = 8 }\ninput.u = 'bool'\n\
    aux = { a = 'real', b = { range = [0, 5] }, q = 'bool' }";

/// How many of the sixteen pairs of a cell and an action are admissible.
fn admissible(constraints: &[&str]) -> u64 {
    let text = model(HEAD, constraints, "objective = 'safe', initial = 'x = 0.5'");
    solve(&text).synthesis.outcome.summary.admissible_pairs
}

#[test]
fn a_limit_makes_no_stop() {
    let falls = ["a = 0 -> der(x) = 0", "a != 0 -> der(x) = -0.3"];
    for copy in [
        "a = x",
        "(x > 0.5 -> a = x) && (x <= 0.5 -> a = 2*x)",
        "a = max(x, 2*x)",
    ] {
        let free = admissible(&[&falls[..], &[copy]].concat());
        assert_eq!(free, 10);
        for limit in [
            "a >= 0",
            "b = a",
            "a = 0 || a > 0",
            "abs(a) = a",
            "!(a < 0)",
            "q = (a >= 0) && q",
            "x < 2 -> a >= 0",
            "a < 0 -> der(x) >= 0",
        ] {
            for constraints in [
                [&falls[..], &[copy, limit]].concat(),
                [&[limit, copy], &falls[..]].concat(),
            ] {
                assert!(admissible(&constraints) <= free, "{constraints:?}");
            }
        }
    }
}

#[test]
fn a_law_makes_a_stop_whatever_is_added() {
    for stop in [
        &["(x > 0 && der(x) = -0.3) || (x = 0 && der(x) = 0)"][..],
        &[
            "der(x) = a - 0.3",
            "q -> a = 0 && x >= 0",
            "!q -> a >= 0 && x = 0",
        ],
        &["der(x) = a - 0.3", "min(a, x) = 0"],
    ] {
        for redundant in [
            "true",
            "der(x) <= 0.5",
            "x' >= 0",
            "x > 0.5 -> der(x) = -0.3",
            stop[0],
        ] {
            let constraints = [stop, &[redundant]].concat();
            assert!(admissible(&constraints) >= 14, "{constraints:?}");
        }
    }
}

#[test]
fn a_limit_blocks_exactly_where_it_fails() {
    let switched = [
        "x < 0.5 -> a = 3*u + x",
        "x >= 0.5 -> a = 2*u + x",
        "der(x) = (0.5 - x)*(1 + a)/8",
    ];
    for (limit, blocked) in [
        ("a <= 1.5", 8),
        ("a <= 3", 4),
        ("a < 3", 5),
        ("a != 0", 1),
        ("!u -> a > 0", 1),
        ("a > 0 || x > 0.9", 1),
        ("u -> a != 2.75", 1),
        ("b = 2*a", 8),
        ("der(x) != 0", 2),
    ] {
        assert_eq!(
            admissible(&[&switched[..], &[limit]].concat()),
            16 - blocked,
            "{limit}"
        );
    }
}

#[test]
fn an_equation_that_contradicts_the_others_is_never_passed_over() {
    let pairs = admissible(&["der(x) = a", "a = 0.25", "0.51 < x < 0.52 -> a = 0"]);
    assert!((2..=6).contains(&pairs), "{pairs}");
}

#[test]
fn a_tested_boolean_is_read_alike_however_its_use_is_spelt() {
    let head = "state.b = 'bool'\nstate.y = { range = [-1, 3], cells = 8 }\naux.a = 'real'";
    let summary = |constraint: &str| {
        let text = model(
            head,
            &["b -> b'", constraint],
            "objective = 'safe', initial = 'y = 0'",
        );
        solve(&text).synthesis.outcome.summary
    };
    let plain = summary("y' = 2*b'");
    assert_eq!(plain.admissible_pairs, 16);
    for other in [
        "y'/2 = b'",
        "y' - 2*b' = 0",
        "y'/2 = b' && y' <= 100",
        "a = 2*b' && y' = a",
        "y' = 2*b' && -9 <= y' <= 9",
        "2*b' <= y' <= 2*b'",
    ] {
        assert_eq!(summary(other), plain, "{other}");
    }
}
