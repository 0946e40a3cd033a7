//! Notation that is legal in form, but would prove something else than was meant.

use super::*;

fn error(edits: &[(&str, &str)]) -> String {
    refusal(&edited(edits), &Options::default())
}

fn warnings(edits: &[(&str, &str)]) -> String {
    let model = model(&edited(edits));
    crate::Error::in_model(&model.source, &model.warnings).to_string()
}

#[test]
fn two_numbers_that_look_like_an_interval_are_refused() {
    for (value, interval) in [
        ("0.12 +- 0.08", "[0.04, 0.2]"),
        ("0.12+−0.08", "[0.04, 0.2]"),
        ("(-1 -+ 0.5)", "[-1.5, -0.5]"),
        ("0.04–0.2", "[0.04, 0.2]"),
        ("–2 – –1", "[-2.0, -1.0]"),
        ("1e-7–2e-7", "[1e-7, 2e-7]"),
    ] {
        let marked = value.trim_matches(['(', ')']);
        let quoted = format!("'{value}'");
        for old in ["[-1, 1]", "\"x - 1\"", "0.25"] {
            assert_one_error(&error(&[(old, &quoted)]), marked, &[interval]);
        }
        assert!(refusal(BASE, &setting("gain", value)).contains(interval));
    }
}

#[test]
fn other_subtractions_stay_legal() {
    for term in [
        "x +-0.08",
        "x–1",
        "x + (1 + -2)",
        "x + (–1 + 2)",
        "x + (1 - 2)",
        "1 +-2 + x",
    ] {
        assert_eq!(warnings(&[("x - 1", term)]), "", "{term}");
    }
    let within_more = warnings(&[("abs(error) <= 1", "x = 2 +- 0.5")]);
    assert_one_error(&within_more, "2 +- 0.5", &["1.5 <= x <= 2.5"]);
}

#[test]
fn a_power_of_booleans_is_refused() {
    for term in ["on ^ u", "(x > 0) ^ u", "on ^ true", "(!on) ^ (x > 0 || u)"] {
        assert_one_error(
            &error(&[("on' = u", &format!("on' = {term}"))]),
            term,
            &["`a != b`"],
        );
    }
    assert_one_error(
        &error(&[("on' = u", "on' = (on xor u)")]),
        "xor",
        &["`a != b`"],
    );
    model(&edited(&[("gain*u", "2^u + u^2")]));
}

#[test]
fn lines_that_are_each_a_condition_are_refused() {
    let long = |text: &str| format!("\"\"\"\n{text}\n\"\"\"");
    for (old, text, second) in [
        ("\"on' = u\"", "on' = u\n-1 <= x' <= 5", "-1 <= x' <= 5"),
        ("\"on' = u\"", "on' = u\n\n  x' <= 5", "x' <= 5"),
        ("\"on' = u\"", "on' = u && x' = x\n + d\n-x <= 5", "-x <= 5"),
        ("\"abs(x) <= 3\"", "x <= 3 && on\n-3 <= x", "-3 <= x"),
        ("\"x - 1\"", "x <= 3\n+1 <= x", "+1 <= x"),
    ] {
        assert_one_error(&error(&[(old, &long(text))]), second, &["line"]);
    }
    for text in [
        "x <= 3\n - gain",
        "x <= 3\n + on",
        "x <= 3\n + (x > 0)\n + on && on",
        "x <= 3 &&\n -3 <= x",
        "x <= 3\n && -3 <= x",
        "on && x\n - 1 <= 3",
        "0 <= x\n + gain\n - 1 <= 3",
    ] {
        let [wrapped, flat] = [text, &text.replace('\n', " ")]
            .map(|text| meaning(&model(&edited(&[("\"abs(x) <= 3\"", &long(text))]))));
        assert_eq!(wrapped, flat);
    }
}

#[test]
fn a_tolerance_in_percent_gets_a_warning() {
    assert_one_error(&warnings(&[("0.25", "5")]), "5", &["500 %", "`0.05`"]);
    assert_eq!(warnings(&[("0.25", "1")]), "");
}

#[test]
fn a_width_below_a_heading_gets_a_warning() {
    for (table, key) in [
        ("[params]", "bits"),
        ("[params]", "Proof_Bits"),
        ("[define]", "bits"),
    ] {
        let message = warnings(&[(table, &format!("{table}\n{key} = 10"))]);
        assert_one_error(&message, key, &["top of the file"]);
    }
}

#[test]
fn a_prime_meant_as_a_derivative_gets_a_warning() {
    let step = "x + period*gain*u";
    for rate in ["(u - x)/load", "gain*u", "-x^3 + u"] {
        assert_one_error(&warnings(&[(step, rate)]), "x'", &["`der(x)`"]);
        assert_eq!(warnings(&[(step, rate), ("period = 0.5", "")]), "");
    }
    for sampled in ["0.9*x + u", "x + 9*period*(u - x)", "d"] {
        assert_eq!(warnings(&[(step, sampled)]), "", "{sampled}");
    }
}

#[test]
fn the_gallery_gets_no_warning() {
    for text in examples() {
        assert_eq!(read(&text, &with_bits(6)).unwrap().warnings, []);
    }
}
