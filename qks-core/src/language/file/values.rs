//! TOML values as pairs, words and formulas, with an error for each other shape.

use toml::de::DeValue;

use super::entry::Entry;
use crate::error::{Diagnostic, quote};
use crate::language::faults::Faults;
use crate::language::syntax::{self, Ast, Form, NO_MATRICES, Text};
use crate::limits::TOKENS;
use crate::model::Source;

/// Reads values, and collects the faults of the whole model.
pub struct Values<'a> {
    pub source: &'a Source,
    pub faults: &'a mut Faults,
    tokens: usize,
}

impl<'a> Values<'a> {
    pub fn new(source: &'a Source, faults: &'a mut Faults) -> Self {
        Self {
            source,
            faults,
            tokens: 0,
        }
    }

    /// A number, or an expression in a string.
    pub fn formula(&mut self, entry: Entry) -> Option<Ast> {
        let span = entry.span();
        let number = match entry.value() {
            DeValue::String(_) => return self.parse(&self.string(entry)?),
            DeValue::Boolean(truth) => return Some(Ast::new(Form::Name(truth.to_string()), span)),
            DeValue::Integer(integer) => syntax::integer(integer.as_str(), integer.radix(), span),
            DeValue::Float(float) if float.as_str().ends_with(['n', 'f']) => {
                Err(not_finite(float.as_str()).at(span))
            }
            DeValue::Float(float) => syntax::decimal(float.as_str(), span),
            _ => {
                let help = "write a number, or an expression in quotes";
                return self.wrong_type(entry, "a number or an expression", help);
            }
        };
        Some(Ast::new(Form::Number(self.faults.take(number)?), span))
    }

    /// The contents of a string, with their places in the file.
    pub fn string<'e>(&self, entry: Entry<'e>) -> Option<Text<'e>> {
        let (contents, span) = (entry.value().as_str()?, entry.span());
        Some(Text::in_file(contents, self.source.slice(span), span.start))
    }

    pub fn parse(&mut self, text: &Text) -> Option<Ast> {
        // The string that passed the limit has reported it.
        if self.tokens > TOKENS {
            return None;
        }
        let ast = syntax::parse(text, &mut self.tokens, &mut self.faults.warnings);
        self.faults.take(ast)
    }

    /// `[low, high]`.
    pub fn pair(&mut self, entry: Entry<'a>) -> Option<[Ast; 2]> {
        const HELP: &str = "write its two ends, as in `[-1, 1]`";
        if !entry.value().is_array() {
            return self.wrong_type(entry, "a list", HELP);
        }
        let (span, ends) = (entry.span(), entry.elements());
        if ends.iter().any(|end| end.value().is_array()) {
            return self
                .faults
                .fail(span, "a model has no vectors or matrices", NO_MATRICES);
        }
        if let [lo, hi] = ends[..] {
            let (lo, hi) = (self.formula(lo), self.formula(hi));
            return Some([lo?, hi?]);
        }
        let written = self.source.slice(span);
        if let Some((at, fault)) = syntax::decimal_comma(written, 0..written.len()) {
            return self.faults.take(Err(
                fault.at((span.start + at.start..span.start + at.end).into())
            ));
        }
        let (key, count) = (quote(entry.key), ends.len());
        let message = match count {
            0 => format!("{key} is an empty range"),
            _ => format!("{key} must have two ends, but has {count}"),
        };
        let help = match count {
            3.. => format!("{HELP}; for a vector or a matrix, {NO_MATRICES}"),
            _ => HELP.to_owned(),
        };
        self.faults.fail(span, message, help)
    }

    pub fn flag(&mut self, entry: Entry) -> Option<bool> {
        match entry.value() {
            DeValue::Boolean(truth) => Some(*truth),
            DeValue::String(word) if word.trim().eq_ignore_ascii_case("true") => Some(true),
            DeValue::String(word) if word.trim().eq_ignore_ascii_case("false") => Some(false),
            _ => self.wrong_type(entry, "true or false", "write `true` or `false`"),
        }
    }

    pub fn text(&mut self, entry: Entry<'a>) -> Option<&'a str> {
        let text = entry.value().as_str();
        text.or_else(|| self.wrong_type(entry, "a string", "put it in quotes"))
    }

    pub fn wrong_type<T>(&mut self, entry: Entry, expected: &str, help: &str) -> Option<T> {
        let found = match entry.value() {
            DeValue::String(_) => "a string",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "a Boolean",
            DeValue::Datetime(_) => "a date or a time",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        let message = format!(
            "expected {expected} for {}, but found {found}",
            quote(entry.key)
        );
        self.faults.fail(entry.span(), message, help)
    }
}

pub fn not_finite(written: &str) -> Diagnostic {
    Diagnostic::new(format!("{} is not a finite number", quote(written))).help(
        "NaN and infinity are not allowed: write a finite value. \
         An auxiliary variable without bounds is `\"real\"`",
    )
}
