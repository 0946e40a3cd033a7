//! The errors found so far in one model.

use std::collections::BTreeSet;

use super::syntax::words;
use crate::error::{Diagnostic, Error, Source, Span};
use crate::limits::{ERRORS_KEPT, ERRORS_SHOWN};

#[derive(Default)]
pub struct Faults {
    list: Vec<Diagnostic>,
    /// What is legal, but probably not meant.
    pub warnings: Vec<Diagnostic>,
    /// The words of text that could not be read, in lower case. What seems to be missing may be
    /// declared there, and saying that it is missing would mislead.
    lost: BTreeSet<String>,
}

impl Faults {
    pub fn add(&mut self, fault: Diagnostic) {
        if self.list.len() < ERRORS_KEPT {
            self.list.push(fault);
        }
    }

    pub fn report(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(Diagnostic::new(message).at(span).help(help));
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.warnings
            .push(Diagnostic::new(message).at(span).help(help));
    }

    /// The first warnings, in the order of the file.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.sort_by_key(|warning| warning.span);
        warnings.truncate(ERRORS_SHOWN);
        warnings
    }

    /// Reports a fault, and gives up on the value at hand.
    pub fn fail<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.report(span, message, help);
        None
    }

    /// The value of `result`, whose error is reported.
    pub fn take<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|fault| self.add(fault)).ok()
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// Whether further faults are too many to deserve a costly search for their fix.
    pub fn is_full(&self) -> bool {
        self.list.len() >= ERRORS_SHOWN
    }

    /// Says of the faults after the first `count` that they lie in `place`, outside the file.
    pub fn place_since(&mut self, count: usize, place: &str) {
        for fault in &mut self.list[count..] {
            fault.message = format!("in {place}: {}", fault.message);
        }
    }

    pub fn lose(&mut self, text: &str) {
        self.lost.extend(words(text).map(str::to_lowercase));
    }

    pub fn has_lost(&self) -> bool {
        !self.lost.is_empty()
    }

    pub fn is_lost(&self, word: &str) -> bool {
        self.lost.contains(&word.to_lowercase())
    }

    /// All faults, in the order of the file.
    pub fn into_error(mut self, source: &Source) -> Error {
        self.list
            .sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        self.list.dedup();
        Error::in_model(source, &self.list)
    }
}
