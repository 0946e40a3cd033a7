//! Why a line is not TOML, in the words of someone who is writing a model.

use std::ops::Range;

use toml_parser::lexer::TokenKind;

use super::habits::{Cause, habit};
use crate::error::{Diagnostic, quote};
use crate::language::syntax::{decimal_comma, is_name, stray_character, suffix};
use crate::model::{Source, Span};

/// The fault on `line`, where the TOML parser says `message` about `span`.
pub fn explain(source: &Source, line: Range<usize>, span: Span, message: &str) -> Diagnostic {
    if message.starts_with("duplicate key") {
        let name = quote(source.slice(span).trim_matches(['"', '\'']));
        return Diagnostic::new(format!("{name} is declared twice"))
            .at(span)
            .help("remove or rename one of the two");
    }
    if message.contains("recurs") {
        return Diagnostic::new(
            "this is nested too deeply: the limit on nesting in TOML is 80 levels",
        )
        .at(span)
        .help("a model needs no list or table inside a list");
    }
    let text = &source.text[line.clone()];
    if text.starts_with("```") {
        return Diagnostic::new("this is a Markdown fence, which is no part of TOML")
            .at(line.into())
            .help("remove the lines of backticks around the model");
    }
    match habit(text).or_else(|| bare_text(text).find_map(|range| cause(text, range))) {
        Some((range, fault)) => fault.at((line.start + range.start..line.start + range.end).into()),
        None => Diagnostic::new(format!("invalid TOML: {message}"))
            .at(span)
            .help(advice(message)),
    }
}

/// The runs of `line` outside strings and comments that hold one key or one value.
fn bare_text(line: &str) -> impl Iterator<Item = Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut open = false;
    for token in toml_parser::Source::new(line).lex() {
        let range = token.span().start()..token.span().end();
        match (token.kind(), runs.last_mut()) {
            (TokenKind::Whitespace, _) => {}
            (TokenKind::Atom | TokenKind::Dot, Some(run)) if open => run.end = range.end,
            (TokenKind::Atom | TokenKind::Dot, _) => {
                runs.push(range);
                open = true;
            }
            _ => open = false,
        }
    }
    runs.into_iter()
}

fn cause(line: &str, range: Range<usize>) -> Cause {
    let (before, after) = (
        line[..range.start].trim_end(),
        line[range.end..].trim_start(),
    );
    odd_character(line, range.clone()).or_else(|| {
        if after.starts_with('=') && (before.is_empty() || before.ends_with(['{', ','])) {
            bare_key(line, range)
        } else if before.ends_with(['=', ',']) || (before.ends_with('[') && before != "[") {
            bare_value(line, range)
        } else {
            None
        }
    })
}

fn odd_character(line: &str, range: Range<usize>) -> Cause {
    line[range.clone()].char_indices().find_map(|(offset, c)| {
        let fault = match c {
            // Between two letters or before an operator it is a prime, in an unquoted expression.
            '’' if offset > 0 => return None,
            '“' | '”' | '„' | '‘' | '’' | '‚' | '«' | '»' | '±' | '%' | '°' | '∞' => {
                stray_character(c)
            }
            '−' | '–' => Diagnostic::new(format!("`{c}` is a typographic minus sign"))
                .help("outside a string, write the plain `-`"),
            ';' => Diagnostic::new("unexpected semicolon").help(
                "separate values with `,`, end a line with nothing, and start a comment with `#`",
            ),
            _ if c == '\u{200b}' || c == '\u{feff}' || (c.is_whitespace() && !c.is_ascii()) => {
                let code = u32::from(c);
                Diagnostic::new(format!("this is an invisible character (U+{code:04X})"))
                    .help("replace it with a plain space")
            }
            _ => return None,
        };
        let at = range.start + offset;
        Some((at..at + c.len_utf8(), fault))
    })
}

fn bare_key(line: &str, range: Range<usize>) -> Cause {
    let key = &line[range.clone()];
    (!key.is_ascii() && is_name(key)).then(|| {
        let fault = Diagnostic::new(format!("TOML wants quotes around the key {}", quote(key)));
        let help = format!(
            "write {}; inside an expression it needs none",
            quote(&format!("\"{key}\""))
        );
        (range, fault.help(help))
    })
}

fn bare_value(line: &str, range: Range<usize>) -> Cause {
    let value = &line[range.clone()];
    let digits = line[range.end..].strip_prefix(',').unwrap_or_default();
    let digits = digits.bytes().take_while(u8::is_ascii_digit).count();
    // In a list, `0,5` is well-formed TOML and so not what the parser stopped at.
    if digits > 0 && line[..range.start].trim_end().ends_with('=') {
        return decimal_comma(line, range.end..range.end + 1);
    }
    if toml::de::DeValue::parse(value).is_ok() {
        return None;
    }
    if let Some(found) = decimal_comma(line, line.floor_char_boundary(range.start - 1)..range.start)
    {
        return Some(found);
    }
    let number_end = (1..=value.len().min(40)).rev().find(|&end| {
        let number = value
            .get(..end)
            .filter(|text| text.ends_with(|c: char| c.is_ascii_digit()));
        number.is_some_and(|number| number.parse::<f64>().is_ok())
    });
    let unsigned = value.trim_start_matches(['+', '-']).to_lowercase();
    let fault = match number_end.map(|end| (&value[..end], value[end..].trim_start())) {
        Some((number, rest)) if is_name(rest) => suffix(number, rest),
        Some((_, rest)) if rest.starts_with(|c: char| c.is_ascii_digit()) => {
            Diagnostic::new(format!("{} has a space between its digits", quote(value)))
                .help("join the digits of one number, or put a comma between two")
        }
        Some((_, "" | ".")) => {
            Diagnostic::new(format!("TOML does not allow the number {}", quote(value)))
                .help("write a digit on each side of the point and no leading zero, as in `0.5`")
        }
        _ if matches!(&*unsigned, "nan" | "inf" | "infinity") => super::values::not_finite(value),
        _ => Diagnostic::new(format!("{} needs quotes", quote(value))).help(format!(
            "all but a plain number is a string: write {}",
            quote(&format!("\"{value}\""))
        )),
    };
    Some((range, fault))
}

fn advice(message: &str) -> &'static str {
    if message.contains("escape") {
        "remove the backslash, or double it"
    } else if message.contains("string") {
        "put `\"` at both ends of an expression, and `\"\"\"` if it takes several lines"
    } else if message.contains("array") {
        "a list is `[a, b]`: check for a missing comma or `]` here or on the line above"
    } else if message.contains("inline table") {
        "a declaration is `{ key = value, key = value }`: check its commas and its `}`"
    } else {
        "each line is `[table]`, `key = value` or a `# comment`"
    }
}
