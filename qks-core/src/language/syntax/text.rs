//! The contents of a string, and where each part of them is written.

use std::ops::Range;

use crate::model::Span;

pub struct Text<'a> {
    pub contents: &'a str,
    origin: Origin,
}

enum Origin {
    /// The contents stand in the file as they are, from this offset on.
    Verbatim(usize),
    /// For each byte of the contents, the character or the escape that gave it.
    Escaped(Vec<Span>),
    /// The text is not in the file, and this span stands for all of it.
    Elsewhere(Span),
}

impl<'a> Text<'a> {
    /// The TOML string that is written as `literal` at offset `start`.
    pub fn in_file(contents: &'a str, literal: &str, start: usize) -> Self {
        let multi_line = literal.starts_with("\"\"\"") || literal.starts_with("'''");
        let opening = if multi_line {
            3 + usize::from(literal[3..].starts_with('\n'))
        } else {
            1
        };
        let origin = if literal.starts_with('"') && literal.contains('\\') {
            Origin::Escaped(trace(contents, &literal[opening..], start + opening))
        } else {
            Origin::Verbatim(start + opening)
        };
        Self { contents, origin }
    }

    pub fn elsewhere(contents: &'a str, span: Span) -> Self {
        Self {
            contents,
            origin: Origin::Elsewhere(span),
        }
    }

    /// Where a range of the contents is written.
    pub fn span(&self, range: Range<usize>) -> Span {
        match &self.origin {
            Origin::Verbatim(start) => (start + range.start..start + range.end).into(),
            Origin::Escaped(spans) if range.is_empty() => spans[range.start],
            Origin::Escaped(spans) => spans[range.start].to(spans[range.end - 1]),
            Origin::Elsewhere(span) => *span,
        }
    }
}

/// Walks the `written` form of a string beside its `contents`. The last span is their end.
fn trace(contents: &str, mut written: &str, start: usize) -> Vec<Span> {
    let end = start + written.len();
    let mut spans = Vec::with_capacity(contents.len() + 1);
    for c in contents.chars() {
        // A backslash at the end of a line swallows all the white space after it.
        while let Some(rest) = written.strip_prefix('\\')
            && rest.starts_with([' ', '\t', '\n'])
        {
            written = rest.trim_start_matches([' ', '\t', '\n']);
        }
        let length = match written.as_bytes() {
            [b'\\', b'x', ..] => 4,
            [b'\\', b'u', ..] => 6,
            [b'\\', b'U', ..] => 10,
            [b'\\', ..] => 2,
            _ => c.len_utf8(),
        };
        let at = end - written.len();
        spans.resize(spans.len() + c.len_utf8(), (at..at + length).into());
        written = written.get(length..).unwrap_or_default();
    }
    let at = end - written.len();
    spans.push((at..at).into());
    spans
}
