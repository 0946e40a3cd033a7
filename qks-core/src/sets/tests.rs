//! How sets lie against the ranges.

use super::{initial_beyond_range, warnings};
use crate::model::{Model, Source};
use crate::options::Options;

fn model(spec: &str) -> Model {
    let text = format!(
        r#"bits = 16
        proof_bits = 3
        [state]
        x = {{ range = [0, 4], noise = 0.5 }}
        a = {{ range = [-3, 3], wrap = true }}
        n = {{ int = [0, 3] }}
        one = {{ int = [1, 1] }}
        b = "bool"
        [input]
        u = {{ range = [0, 1], bits = 4, delay = 1 }}
        [plant]
        constraints = "x' = x && a' = a && n' = n && one' = one && b' = b"
        [spec]
        {spec}"#
    );
    Model::parse(Source::new("m.toml", text), &Options::default()).unwrap()
}

fn beyond(initial: &[&str]) -> Option<String> {
    initial_beyond_range(&model(&format!(
        "objective = 'safe'\ninitial = {initial:?}"
    )))
}

#[test]
fn initial_states_beyond_a_range_are_found() {
    for (initial, place) in [
        (&["0 <= n <= 7"][..], "`n` past 3"),
        (&["n <= 4"], "`n` past 3"),
        (&["n >= -1 && x <= 1"], "`n` past 0"),
        (&["n^2 <= 20"], "`n` past 3"),
        (&["n <= 5 && sin(x) > 0"], "`n` past 3"),
        (&["n <= 5 && n*x <= 1"], "`n` past 3"),
        (&["one <= 2"], "`one` past 1"),
        (&["n = 0", "n = 7"], "`n` past 3"),
        (&["b && (n = 0 || n = 7)"], "`n` past 3"),
        (&["u <= 2"], "`u` to 2"),
        (&["x <= 1", "3 <= x <= 5"], "`x` to 5"),
        (&["x <= 1", "x >= 5"], "`x` in [0, 4]"),
        (&["x <= 1", "x <= -1"], "`x` in [0, 4]"),
        (&["n = 0", "n >= 4"], "`n` in [0, 3]"),
        (
            &["b && (x <= 1 || x + n >= 8)"],
            "`x` in [0, 4] and `n` in [0, 3]",
        ),
        (&["x <= 1", "(x - 9)^2 + a^2 <= 1"], "`x` in [0, 4]"),
    ] {
        let found = beyond(initial).unwrap_or_default();
        assert!(found.contains(place), "{initial:?}: {found}");
    }
}

#[test]
fn open_sides_and_empty_parts_end_with_the_range() {
    for initial in [
        &["n >= 1"][..],
        &["n < 4 && n > -1"],
        &["n <= 3.5"],
        &["n != 0"],
        &["n != 7"],
        &["n^2 < 16 && n >= 0"],
        &["n + x <= 6"],
        &["!b", "b && one = 1"],
        &["x != 0"],
        &["abs(x) >= 1"],
        &["!(0 <= x <= 1)"],
        &["x <= 1", "x >= 4"],
        &["x <= 1", "false", "x < 2 && x > 3", "0 < n < 1", "x^2 < -1"],
        &["a >= 3", "a <= -2"],
    ] {
        assert_eq!(beyond(initial), None, "{initial:?}");
    }
}

#[test]
fn a_set_that_asks_for_nothing_gets_a_warning() {
    let warned = |key: &str, set: &str| {
        let others = ["initial", "goal"].map(|other| match other == key {
            true => String::new(),
            false => format!("{other} = 'x <= 1'\n"),
        });
        let warnings = warnings(&model(&format!("{}{key} = {set}", others.concat())));
        assert!(warnings.iter().all(|warning| warning.message.contains(key)));
        warnings.len() == 1
    };
    for set in [
        "'x < 0.2 && x > 3.8'",
        "'x > 4'",
        "['n > 3', 'b && !b']",
        "'2*n = 1'",
        "'x^2 > 17'",
    ] {
        assert!(warned("avoid", set), "{set}");
    }
    for set in ["[]", "'x >= 4'", "['x > 4', 'n = 3']", "'x^2 > 15.9'"] {
        assert!(!warned("avoid", set), "{set}");
    }
    for set in [
        "['x >= 1.6', 'x <= 2.4']",
        "['b', '!b']",
        "['n <= 1', 'n >= 2']",
        "['x^2 <= 9', 'x >= 2']",
    ] {
        assert!(warned("goal", set) && warned("initial", set), "{set}");
    }
    for set in ["'true'", "'x <= 4'", "['x <= 4']", "'x <= 2 || x >= 2'"] {
        assert!(warned("goal", set) && !warned("initial", set), "{set}");
    }
    for set in ["['x < 2', 'x > 2']", "['x <= 1', 'x >= 1.001']", "'x < 4'"] {
        assert!(!warned("goal", set) && !warned("initial", set), "{set}");
    }
}
