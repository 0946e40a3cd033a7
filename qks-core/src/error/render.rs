//! Diagnostics as plain text: the place, the underlined line and the fix.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Source, Span};
use crate::limits::ERRORS_SHOWN;

/// Bytes of a long line that are shown on each side of the underlined text.
const CONTEXT: usize = 100;
/// Bytes that are underlined at most.
const UNDERLINED: usize = 160;

pub fn render(source: &Source, diagnostics: &[Diagnostic]) -> String {
    let lines = source.line_starts();
    let mut blocks: Vec<String> = diagnostics
        .iter()
        .take(ERRORS_SHOWN)
        .map(|diagnostic| render_one(source, &lines, diagnostic))
        .collect();
    if diagnostics.len() > ERRORS_SHOWN {
        let more = diagnostics.len() - ERRORS_SHOWN;
        blocks.push(format!(
            "error: at least {more} more are not shown; fix these first"
        ));
    }
    blocks.join("\n\n")
}

fn render_one(source: &Source, lines: &[usize], diagnostic: &Diagnostic) -> String {
    let name = printable(&source.name);
    let title = Level::ERROR.primary_title(paragraph(&diagnostic.message));
    let mut group = Group::with_title(title);
    let mut true_place = None;
    // Expressions that a later stage makes up carry the default span, which is no place.
    match diagnostic.span.filter(|span| *span != Span::default()) {
        Some(span) => {
            let excerpt = Excerpt::new(&source.text, lines, span);
            let shown = excerpt.text[..excerpt.marked.start].chars().count() + 1;
            let place = |column| format!("{name}:{}:{column}", excerpt.line);
            true_place = Some((place(shown), place(excerpt.column)));
            group = group.element(
                Snippet::source(excerpt.text)
                    .path(name.as_str())
                    .line_start(excerpt.line)
                    .annotation(AnnotationKind::Primary.span(excerpt.marked)),
            );
        }
        None if name.is_empty() => {}
        None => group = group.element(Origin::path(name.as_str())),
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(paragraph(help)));
    }
    let text = Renderer::plain().term_width(1000).render(&[group]);
    // The renderer counts columns in the excerpt, which may be cut from a longer line.
    match true_place {
        Some((shown, real)) => text.replacen(&format!("--> {shown}"), &format!("--> {real}"), 1),
        None => text,
    }
}

/// The part of a line around a span. A span of several lines is cut to its first.
struct Excerpt {
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

impl Excerpt {
    fn new(source: &str, lines: &[usize], span: Span) -> Self {
        // A fault at the very end belongs to the last line that holds something.
        let start = source.floor_char_boundary(span.start.min(source.trim_end().len()));
        let line = lines.partition_point(|&first| first <= start);
        let first = lines[line - 1];
        let last = lines.get(line).map_or(source.len(), |next| next - 1);
        let end = source.floor_char_boundary(span.end.clamp(start, last.min(start + UNDERLINED)));
        let from = source.floor_char_boundary(start.saturating_sub(CONTEXT).max(first));
        let to = source.floor_char_boundary((end + CONTEXT).min(last));

        let dots = |cut: bool| if cut { "..." } else { "" };
        let mut text = format!("{}{}", dots(from > first), printable(&source[from..start]));
        let marked_start = text.len();
        text += &printable(&source[start..end]);
        let marked = marked_start..text.len();
        text += &printable(&source[end..to]);
        text += dots(to < last);
        Self {
            line,
            column: source[first..start].chars().count() + 1,
            text,
            marked,
        }
    }
}

/// Whether a character could move the cursor, start a line or reorder the text around it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn printable(text: &str) -> String {
    text.replace(|c| c != '\t' && is_unprintable(c), "\u{fffd}")
}

fn paragraph(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}
