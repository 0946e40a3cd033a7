//! Lines that are not TOML because they follow the habits of MATLAB, C or Python.

use std::ops::Range;

use toml_parser::lexer::TokenKind;

use crate::error::{Diagnostic, quote};
use crate::language::syntax::{NO_MATRICES, words};

/// A fault, and the part of the line that has it.
pub type Cause = Option<(Range<usize>, Diagnostic)>;

/// How other languages start a comment.
pub const COMMENT_MARKS: [&str; 3] = ["%", "//", "/*"];

struct Token {
    kind: TokenKind,
    range: Range<usize>,
}

/// The first habit that `line` shows.
pub fn habit(line: &str) -> Cause {
    let token = |token: toml_parser::lexer::Token| Token {
        kind: token.kind(),
        range: token.span().start()..token.span().end(),
    };
    let mut tokens: Vec<_> = toml_parser::Source::new(line).lex().map(token).collect();
    tokens.retain(|token| {
        !matches!(
            token.kind,
            TokenKind::Whitespace | TokenKind::Comment | TokenKind::Eof
        )
    });
    prime_in_single_quotes(line, &tokens)
        .or_else(|| foreign_comment(line, &tokens))
        .or_else(|| foreign_list(line, &tokens))
}

/// `'x' = x + u'`: the string ends at its first prime.
fn prime_in_single_quotes(line: &str, tokens: &[Token]) -> Cause {
    let is_cut = |pair: &&[Token]| {
        use TokenKind::*;
        let (string, rest) = (&pair[0], line[pair[1].range.end..].trim_start());
        let is_key = pair[1].kind == Equals && rest.starts_with(['\'', '"', '[', '{']);
        string.kind == LiteralString
            && line[string.range.clone()]
                .trim_end_matches('\'')
                .ends_with(char::is_alphanumeric)
            && !matches!(pair[1].kind, Comma | RightSquareBracket | RightCurlyBracket)
            && (pair[1].kind != LiteralString || pair[1].range.start == string.range.end)
            && !is_key
            && !COMMENT_MARKS
                .iter()
                .any(|mark| line[pair[1].range.start..].starts_with(mark))
            && line[string.range.end..tokens[tokens.len() - 1].range.end].contains('\'')
    };
    let end = tokens.windows(2).find(is_cut)?[0].range.end;
    let fault = Diagnostic::new("a prime ends a string that is in single quotes")
        .help("put double quotes around it, as in `\"x' = x + u\"`");
    Some((end - 1..end, fault))
}

fn foreign_comment(line: &str, tokens: &[Token]) -> Cause {
    let mut atoms = tokens.iter().filter(|token| token.kind == TokenKind::Atom);
    atoms.find_map(|atom| {
        let (before, rest) = line.split_at(atom.range.start);
        let mark = COMMENT_MARKS.iter().find(|mark| rest.starts_with(**mark))?;
        // In `5 % }` it is a percentage.
        let is_prose = rest
            .trim_start_matches(['%', ' '])
            .starts_with(char::is_alphanumeric);
        let may_be_share =
            *mark == "%" && before.trim_end().ends_with(|c: char| c.is_ascii_digit());
        let fault = Diagnostic::new(format!("`{mark}` does not start a comment here"));
        let help = match (may_be_share, is_prose) {
            (true, false) => return None,
            (true, true) => {
                "start a comment with `#`, and write a share as a fraction: `0.25` for 25 %"
            }
            (false, _) => "start a comment with `#`",
        };
        Some((before.len()..before.len() + mark.len(), fault.help(help)))
    })
}

/// `[0 4]`, `[0; 4]`, `0:4` and `[1 2; 3 4]`.
fn foreign_list(line: &str, tokens: &[Token]) -> Cause {
    tokens.windows(3).find_map(|entry| {
        let [key, _, value] = entry else { return None };
        let (key, start) = (&line[key.range.clone()], value.range.start);
        let is_range = key.eq_ignore_ascii_case("range") || key.eq_ignore_ascii_case("int");
        match value.kind {
            _ if entry[1].kind != TokenKind::Equals => None,
            TokenKind::LeftSquareBracket => {
                let inside = line[start + 1..].split([']', '#']).next()?;
                let fault = without_commas(inside, is_range)?;
                Some((start + 1..start + 1 + inside.len(), fault))
            }
            TokenKind::Atom if is_range => {
                let fault =
                    Diagnostic::new(format!("{} needs its two ends in brackets", quote(key)));
                Some((
                    value.range.clone(),
                    fault.help("write `[low, high]`, with a comma"),
                ))
            }
            _ => None,
        }
    })
}

fn without_commas(inside: &str, is_range: bool) -> Option<Diagnostic> {
    let spaced = inside.replace("..", " ");
    let parts = spaced.split([' ', '\t', ';', ':', ',']);
    let entries: Vec<&str> = parts.filter(|entry| !entry.is_empty()).collect();
    let is_plain = |entry: &&str| words(entry).next().is_some() && !entry.contains(['"', '\'']);
    let has_comma = inside.contains(',');
    if !entries.iter().all(is_plain) || (has_comma && (is_range || !inside.contains(';'))) {
        return None;
    }
    let ends = match entries[..] {
        [] | [_] => return None,
        [lo, hi]
            if [lo, hi]
                .iter()
                .all(|end| toml::de::DeValue::parse(end).is_ok()) =>
        {
            format!("[{lo}, {hi}]")
        }
        [_, _] => "[low, high]".to_owned(),
        _ if is_range => "[low, high]".to_owned(),
        _ => return Some(Diagnostic::new("a model has no vectors or matrices").help(NO_MATRICES)),
    };
    let help = match is_range {
        true => format!("write {}", quote(&ends)),
        false => format!(
            "for an interval write {}; for a vector or a matrix, {NO_MATRICES}",
            quote(&ends)
        ),
    };
    Some(Diagnostic::new("the two ends of a range need a comma between them").help(help))
}
