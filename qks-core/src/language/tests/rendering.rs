//! How errors are shown.

use super::*;
use crate::error::{Diagnostic, Error};
use crate::limits::ERRORS_SHOWN;

fn shown(text: &str, diagnostics: &[Diagnostic]) -> String {
    Error::in_model(&Source::new("m.toml", text), diagnostics).to_string()
}

#[test]
fn an_error_has_a_place_a_line_and_a_fix() {
    let expected = "\
error: unknown name `gian`
  --> m.toml:17:20
   |
17 |   \"x' = x + period*gian*u\",
   |                    ^^^^
   |
   = help: did you mean `gain`?";
    assert_eq!(
        refusal(&edited(&[("*gain", "*gian")]), &Options::default()),
        expected
    );
}

#[test]
fn places_are_right_in_every_kind_of_string() {
    let strings = [
        ("'x ≤ oops'", "21:16"),
        (r#""\u0078\t\U00002264\x20oops""#, "21:34"),
        ("'''\nx\n  <= oops'''", "23:6"),
        ("\"\"\"\r\nx \\  \r\n\r\n  <=\\n oops\"\"\"", "24:8"),
    ];
    for (string, place) in strings {
        let message = refusal(&edited(&[("\"abs(x) <= 3\"", string)]), &Options::default());
        assert_one_error(&message, "oops", &[&format!("m.toml:{place}\n")]);
    }
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let text = format!("{0}here{0}", "é".repeat(50_000));
    let fault = Diagnostic::new("wrong")
        .at((100_000..100_004).into())
        .help("fix");
    let message = shown(&text, &[fault]);
    assert_one_error(&message, "here", &["m.toml:1:50001\n"]);
    assert!(message.len() < 1000);
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let text = edited(&[(
        "gain = 2",
        "gain = 2\n\"a\\u001b[2J\\nerror: b\" = 1 # \u{202e}\u{9b}",
    )]);
    let message = refusal(&text, &Options::default());
    assert_eq!(error_count(&message), 1, "{message}");
    assert!(
        !message.contains(['\u{1b}', '\u{202e}', '\u{9b}']),
        "{message}"
    );
}

#[test]
fn thousands_of_errors_are_counted_not_shown() {
    let message = shown(
        "text",
        &vec![Diagnostic::new("wrong").at((0..4).into()); 5000],
    );
    assert_eq!(error_count(&message), ERRORS_SHOWN + 1);
    assert!(message.contains(&format!("{} more", 5000 - ERRORS_SHOWN)));
}

#[test]
fn any_span_can_be_shown() {
    for text in ["", "\n", "aé\n\n温\tb\n"] {
        for (start, end) in (0..14).flat_map(|start| (0..14).map(move |end| (start, end))) {
            let message = shown(text, &[Diagnostic::new("wrong").at((start..end).into())]);
            assert!(message.starts_with("error: wrong") && message.contains("m.toml"));
        }
    }
}
