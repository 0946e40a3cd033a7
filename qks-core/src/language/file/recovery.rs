//! TOML syntax errors: their causes, and how to read on past them.

use std::collections::BTreeMap;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Item;
use super::causes::explain;
use super::habits::COMMENT_MARKS;
use crate::language::faults::Faults;
use crate::limits::ERRORS_SHOWN;
use crate::model::{Source, Span};

/// The whole document as a table, or `None` if it is not TOML.
pub fn parse_toml(text: &str) -> Option<Item<'_>> {
    let table = DeTable::parse(text).ok()?.into_inner();
    Some(Spanned::new(0..0, DeValue::Table(table)))
}

/// Reports the syntax errors of `source`, one for each line. If the lines at fault can be left
/// out without changing what the others mean, returns the text with them blanked.
pub fn without_broken_lines(source: &Source, faults: &mut Faults) -> Option<String> {
    let starts = source.line_starts();
    let mut text = source.text.clone();
    // The parser goes on after an error, but may have lost its footing. So trust only its first
    // error, blank that line and parse again, for as long as that stays cheap.
    let rounds = (REPARSED_BYTES / text.len().max(1)).clamp(1, ERRORS_SHOWN);
    for _ in 0..rounds {
        let Some((span, message)) = first_error(&text) else {
            return Some(text);
        };
        let index = starts.partition_point(|&start| start <= span.start) - 1;
        let line = starts[index]..starts.get(index + 1).map_or(text.len(), |next| next - 1);
        faults.add(explain(source, line.clone(), span, &message));
        // A missing comma is found a line late, and a missing quote may be on the next line.
        let is_local =
            !message.contains("missing comma") && !message.contains("string, expected `");
        if !is_local || !stands_alone(&text, line.clone()) {
            return None;
        }
        faults.lose(&text[line.clone()]);
        text.replace_range(line.clone(), &" ".repeat(line.len()));
    }
    None
}

/// How much text is parsed again in search of further syntax errors.
const REPARSED_BYTES: usize = 1 << 19;

fn first_error(text: &str) -> Option<(Span, String)> {
    let (_, errors) = DeTable::parse_recoverable(text);
    let last = text.trim_end().len();
    let mut by_place = BTreeMap::new();
    for error in &errors {
        let range = error.span().unwrap_or(0..0);
        let start = text.floor_char_boundary(range.start.min(last));
        by_place.entry(start).or_insert((range.end, error));
    }
    let (start, (end, error)) = by_place.pop_first()?;
    let end = text.ceil_char_boundary(end.max(start + 1));
    Some(((start..end).into(), error.message().to_owned()))
}

/// Whether a line opens or closes nothing that the lines after it depend on.
fn stands_alone(text: &str, line: Range<usize>) -> bool {
    let is_balanced = |text: &str| {
        let tokens = toml_parser::Source::new(text).lex();
        let depth = tokens.fold(0_isize, |depth, token| {
            use toml_parser::lexer::TokenKind::*;
            match token.kind() {
                LeftSquareBracket | LeftCurlyBracket => depth + 1,
                RightSquareBracket | RightCurlyBracket => depth - 1,
                _ => depth,
            }
        });
        depth == 0
    };
    let (before, line) = (&text[..line.start], text[line].trim());
    let in_long_string = ["\"\"\"", "'''"]
        .iter()
        .any(|quotes| line.contains(quotes) || before.matches(quotes).count() % 2 == 1);
    // Inside a list that was never closed, every later line would seem wrong.
    let is_entry = if is_balanced(before) {
        line.contains('=')
            || line.starts_with('#')
            || COMMENT_MARKS.iter().any(|mark| line.starts_with(mark))
    } else {
        line.starts_with(['"', '\'', '“', '‘'])
    };
    is_entry && !line.starts_with('[') && !in_long_string && is_balanced(line)
}
