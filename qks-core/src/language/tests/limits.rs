//! Past each limit a model is refused by name, and up to it the model is read.

use super::*;
use crate::limits::{FILE_BYTES, NAMES, NESTING, TOKENS, VARIABLES};

#[track_caller]
fn assert_refused(edits: &[(&str, &str)], words: &str) {
    let message = refusal(&edited(edits), &Options::default());
    assert_eq!(error_count(&message), 1, "{message}");
    assert!(
        message.contains(words) && message.contains("limit"),
        "{message}"
    );
}

/// `count` lines in which `{i}` is the line's number and `{j}` the next one's.
fn lines(header: &str, count: usize, line: &str) -> String {
    let line = |i: usize| {
        line.replace("{i}", &i.to_string())
            .replace("{j}", &(i + 1).to_string())
    };
    format!(
        "{header}\n{}",
        (0..count).map(line).collect::<Vec<_>>().join("\n")
    )
}

#[test]
fn file_size() {
    assert_refused(
        &[("[spec]", &format!("[spec] #{}", " ".repeat(FILE_BYTES)))],
        "file size",
    );
}

#[test]
fn nesting() {
    let nested =
        |open: &str, close: &str, depth| format!("{}x{}", open.repeat(depth), close.repeat(depth));
    for (open, close) in [("(", ")"), ("abs(", ")"), ("-", ""), ("x*", "")] {
        assert_refused(&[("x - 1", &nested(open, close, 10_000))], "nesting");
        let deepest = model(&edited(&[("x - 1", &nested(open, close, NESTING - 4))]));
        assert_eq!(deepest.spec.goal.unwrap().cond.vars().len(), 1);
    }
    assert_refused(&[("on' = u", &nested("on' -> ", "", 10_000))], "nesting");
    assert_refused(&[("[-1, 1]", &nested("[", "]", 10_000))], "nesting");
    let chain = lines("[define]\na0 = 'x'", 1000, "a{j} = 'a{i} + 1'");
    assert_refused(&[("[define]", &chain)], "nesting");
}

#[test]
fn long_flat_models_are_not_nested() {
    let chain = lines("[params]\na5000 = 0", 5000, "a{i} = 'a{j} + 1'");
    let sum = format!("max({}x){}", "x, ".repeat(1000), " + x".repeat(5000));
    let model = model(&edited(&[
        ("[params]", &chain),
        ("cells = 8", "cells = 'a0'"),
        ("x - 1", &sum),
    ]));
    assert_eq!(model.states[0].codes(), 5000);
}

#[test]
fn size_of_a_number() {
    let long = format!("0.{}", "7".repeat(10_000));
    let numbers = [
        "1e999999999",
        "1e-99999999999999999999",
        "1e309",
        "'9^9^9'",
        "'0.5^-9^9'",
        &long,
    ];
    for number in numbers {
        assert_refused(
            &[("gain = 2", &format!("gain = {number}"))],
            "size of a number",
        );
    }
    assert_refused(&[("x - 1", "x^1000000")], "size of a number");
    assert_refused(
        &[("x - 1", &format!("x{}", "*1e300".repeat(20)))],
        "size of a number",
    );
    for start in ["1.0001", "10"] {
        let squares = lines(
            &format!("[params]\na0 = {start}"),
            100,
            "a{j} = 'a{i}*a{i}'",
        );
        assert_refused(&[("[params]", &squares)], "size of a number");
    }
    assert_refused(&[("[-4, 4]", "[-1e308, 1e308]")], "1e100");
}

#[test]
fn expansion() {
    for (start, line) in [
        ("x", "a{j} = 'a{i} + a{i}'"),
        ("x > 0", "a{j} = 'a{i} && a{i}'"),
    ] {
        let doubling = lines(&format!("[define]\na0 = '{start}'"), 60, line);
        assert_refused(&[("[define]", &doubling)], "expansion");
    }
    let large = lines("[define]\na0 = 'x'", 14, "a{j} = 'a{i} + a{i}'");
    let uses = lines("constraints = [", 100, "'a14 <= {i}',");
    assert_refused(
        &[("[define]", &large), ("constraints = [", &uses)],
        "expansion",
    );
    let cases = lines("'''0", 40, "+ (x > {i})") + " <= 1'''";
    assert_refused(&[("\"abs(x) <= 3\"", &cases)], "expansion");
    assert_refused(&[("x - 1", &"x+".repeat(TOKENS))], "tokens");
}

#[test]
fn numbers_of_names() {
    assert_refused(
        &[("[aux]", &lines("[aux]", VARIABLES, "a{i} = 'real'"))],
        "variables",
    );
    assert_refused(
        &[("[params]", &lines("[params]", NAMES, "a{i} = 1"))],
        "parameters",
    );
}

#[test]
fn codes_of_a_variable() {
    assert_refused(&[("cells = 8", "bits = 17")], "16 bits");
    assert_refused(&[("cells = 8", "cells = 65537")], "16 bits");
    assert_refused(&[("cells = 8", "cells = 1e30")], "16 bits");
    for ends in ["[0, 65536]", "[-2147483648, 2147483647]", "[3e9, 3e9]"] {
        assert_refused(
            &[("u = \"bool\"", &format!("u = {{ int = {ends} }}"))],
            "16 bits",
        );
    }
    assert_eq!(
        model(&edited(&[("cells = 8", "bits = 16")])).states[0].codes(),
        65536
    );
}

#[test]
fn cells_and_actions() {
    assert_refused(
        &[("[input]", &lines("[input]", 16, "a{i} = 'bool'"))],
        "131072 actions",
    );
    assert_refused(
        &[("[input]", &lines("[input]", 200, "a{i} = 'bool'"))],
        "actions",
    );
    let example = |name| {
        Source::read(&models_folder().join(name), "m.toml")
            .unwrap()
            .text
    };
    assert!(read(&example("buck.toml"), &with_bits(14)).is_ok());
    let cells = refusal(&example("buck.toml"), &with_bits(16));
    assert_one_error(&cells, "i_l", &["4294967296 cells", "reduce `bits`"]);
    let pairs = refusal(&example("buck3.toml"), &with_bits(15));
    assert_one_error(&pairs, "i_l", &["cells × actions", "8 actions"]);
}
