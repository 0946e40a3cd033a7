//! A string to tokens, with every accepted spelling of each operator.

use std::ops::Range;

use unicode_ident::{is_xid_continue, is_xid_start};

use super::{Operator, Text, decimal, mistakes, numerals};
use crate::error::Diagnostic;
use crate::number::Rat;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rat),
    Name,
    Operator(Operator),
    Not,
    Prime,
    Open,
    Close,
    Comma,
    End,
}

/// The next token at or after `from`, and its range in the text.
pub fn token(text: &Text, from: usize) -> Result<(Token, Range<usize>), Diagnostic> {
    let rest = text.contents[from..].trim_start_matches(is_blank);
    let start = text.contents.len() - rest.len();
    let Some(first) = rest.chars().next() else {
        return Ok((Token::End, from..from));
    };
    let (token, length) = if let [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] = rest.as_bytes() {
        number(text, start)?
    } else if starts_name(first) {
        let length = name_length(rest);
        (word(&rest[..length]), length)
    } else if let Some((length, help)) = mistakes::foreign_operator(rest) {
        let message = format!("`{}` is not an operator", &rest[..length]);
        let span = text.span(start..start + length);
        return Err(Diagnostic::new(message).at(span).help(help));
    } else if let Some(operator) = pair(rest) {
        (Token::Operator(operator), 2)
    } else {
        let range = start..start + first.len_utf8();
        let stray = || mistakes::stray_in(text.contents, start, first).at(text.span(range));
        (symbol(first).ok_or_else(stray)?, first.len_utf8())
    };
    Ok((token, start..start + length))
}

fn number(text: &Text, start: usize) -> Result<(Token, usize), Diagnostic> {
    let rest = &text.contents[start..];
    let bytes = rest.as_bytes();
    let digits = |mut at: usize| {
        while let [b'0'..=b'9', ..] | [b'_', b'0'..=b'9', ..] = bytes[at..] {
            at += 1;
        }
        at
    };
    let mut length = digits(0);
    if bytes.get(length) == Some(&b'.') {
        length = digits(length + 1);
    }
    let mut written = rest[..length].to_owned();
    if let Some(exponent) = rest[length..].strip_prefix(['e', 'E']) {
        let unsigned = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
        if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            length = digits(rest.len() - unsigned.len());
            written = rest[..length].replace('−', "-");
        }
    }
    let attached = name_length(&rest[length..]);
    let span = text.span(start..start + length + attached);
    if attached > 0 {
        return Err(numerals::suffix(&written, &rest[length..length + attached]).at(span));
    }
    Ok((Token::Number(decimal(&written, span)?), length))
}

fn word(word: &str) -> Token {
    if word.eq_ignore_ascii_case("and") {
        Token::Operator(Operator::And)
    } else if word.eq_ignore_ascii_case("or") {
        Token::Operator(Operator::Or)
    } else if word.eq_ignore_ascii_case("not") {
        Token::Not
    } else {
        Token::Name
    }
}

fn pair(rest: &str) -> Option<Operator> {
    Some(match rest.as_bytes() {
        [b'-' | b'=', b'>', ..] => Operator::Implies,
        [b'|', b'|', ..] => Operator::Or,
        [b'&', b'&', ..] => Operator::And,
        [b'=', b'=', ..] => Operator::Equal,
        [b'!', b'=', ..] => Operator::Unequal,
        [b'<', b'=', ..] => Operator::LessOrEqual,
        [b'>', b'=', ..] => Operator::GreaterOrEqual,
        _ => return None,
    })
}

fn symbol(c: char) -> Option<Token> {
    Some(Token::Operator(match c {
        '→' | '⇒' | '⟹' => Operator::Implies,
        '∨' => Operator::Or,
        '∧' => Operator::And,
        '=' => Operator::Equal,
        '≠' => Operator::Unequal,
        '<' => Operator::Less,
        '≤' | '⩽' => Operator::LessOrEqual,
        '>' => Operator::Greater,
        '≥' | '⩾' => Operator::GreaterOrEqual,
        '+' => Operator::Plus,
        '-' | '−' | '–' => Operator::Minus,
        '*' | '×' | '·' | '⋅' | '∗' => Operator::Times,
        '/' | '÷' | '∕' => Operator::Over,
        '^' => Operator::Power,
        '!' | '¬' => return Some(Token::Not),
        '(' => return Some(Token::Open),
        ')' => return Some(Token::Close),
        ',' => return Some(Token::Comma),
        _ => return is_prime(c).then_some(Token::Prime),
    }))
}

pub fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '′' | '’' | 'ʼ')
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

fn starts_name(c: char) -> bool {
    c == '_' || (is_xid_start(c) && !is_prime(c))
}

/// Unicode counts the middle dot and one apostrophe as parts of a word; here they are operators.
fn continues_name(c: char) -> bool {
    (is_xid_continue(c) && c != '·' && !is_prime(c)) || matches!(c, '₀'..='₉')
}

fn name_length(text: &str) -> usize {
    text.find(|c| !continues_name(c)).unwrap_or(text.len())
}

/// Whether `text` has the form of one name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && name_length(text) == text.len()
}

pub fn is_operator_word(text: &str) -> bool {
    word(text) != Token::Name
}

/// All that could be a name in any text, well-formed or not.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !continues_name(c))
        .filter(|word| !word.is_empty())
}
