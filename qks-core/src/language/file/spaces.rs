//! No-break spaces, which come with text that is pasted from a page.

use toml_parser::lexer::TokenKind;

use crate::model::Source;

/// TOML takes them only in strings and comments. Elsewhere they become plain spaces.
pub fn with_plain_spaces(source: Source) -> Source {
    if !source.text.contains(is_odd_space) {
        return source;
    }
    // One space for each byte, so that the tokens of this copy have their places in the original.
    let widen = |c: char| match is_odd_space(c) {
        true => " ".repeat(c.len_utf8()),
        false => c.to_string(),
    };
    let spaced: String = source.text.chars().map(widen).collect();
    let mut text = String::new();
    for token in toml_parser::Source::new(&spaced).lex() {
        let written = &source.text[token.span().start()..token.span().end()];
        match token.kind() {
            TokenKind::Whitespace => text += &written.replace(is_odd_space, " "),
            _ => text += written,
        }
    }
    Source { text, ..source }
}

fn is_odd_space(c: char) -> bool {
    matches!(
        c,
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}'
    )
}
