//! What goes wrong, and how it is shown.

mod render;
mod source;
pub(crate) mod suggest;

use std::fmt;

pub use source::{Source, Span};
pub use suggest::nearest;

/// A user's text in backticks, cut short and with its control characters escaped.
pub fn quote(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut quoted = String::from("`");
    for (count, c) in text.chars().enumerate() {
        if count == LONGEST {
            quoted.push_str("...");
            break;
        } else if render::is_unprintable(c) {
            quoted.extend(c.escape_default());
        } else {
            quoted.push(c);
        }
    }
    quoted + "`"
}

/// One fault, with its place in the model and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: None,
            help: None,
        }
    }

    pub fn at(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }

    /// Gives it a place if it has none yet.
    pub fn or_at(mut self, span: Span) -> Self {
        self.span.get_or_insert(span);
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model, an option or a path is wrong, or past a limit.
    Input,
    /// The input is fine, but no controller was found that meets it: the verdict is not accepted,
    /// or `within` or `branch_ns` is missed.
    Refused,
    /// qks caught a fault of its own.
    Bug,
}

/// Why there is no controller. Its `Display` is the whole message, ready to show.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    /// Faults of the model in `source`.
    #[doc(hidden)]
    pub fn in_model(source: &Source, diagnostics: &[Diagnostic]) -> Self {
        Self::new(ErrorKind::Input, render::render(source, diagnostics))
    }

    /// Tells a failed verdict, which another grid or goal may mend, from a bad model.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

// `unwrap` and `?` in `main` print this, so it is the readable message too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
