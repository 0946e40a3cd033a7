//! TOML values as tables, pairs, words and formulas, with an error for each other shape.

use toml::Spanned;
use toml::de::DeValue;

use crate::error::suggest::{nearest, one_of};
use crate::error::{Diagnostic, quote};
use crate::language::faults::Faults;
use crate::language::syntax::{self, Ast, Form, Text};
use crate::limits::{ERRORS_KEPT, TOKENS};
use crate::model::{Source, Span};

pub type Item<'a> = Spanned<DeValue<'a>>;

/// A key and its value.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub item: &'a Item<'a>,
}

/// A table whose keys are keywords.
#[derive(Default)]
pub struct Fields<'a> {
    entries: Vec<Entry<'a>>,
    /// It holds an unknown key, which may be meant for one that seems to be missing.
    pub has_strays: bool,
}

/// Reads values, and collects the faults of the whole model.
pub struct Values<'a> {
    pub source: &'a Source,
    pub faults: &'a mut Faults,
    tokens: usize,
}

impl<'a> Entry<'a> {
    pub fn span(&self) -> Span {
        self.item.span().into()
    }

    pub fn value(&self) -> &'a DeValue<'a> {
        self.item.get_ref()
    }

    /// The elements of a list, or else the value itself, each under this entry's key.
    pub fn elements(self) -> Vec<Self> {
        match self.value() {
            DeValue::Array(items) => items.iter().map(|item| Self { item, ..self }).collect(),
            _ => vec![self],
        }
    }

    /// The entries of a table in the order of the file, or `None` for another value.
    fn entries(self) -> Option<Vec<Self>> {
        let entry = |(key, item): (&'a Spanned<toml::de::DeString>, _)| Self {
            key: key.get_ref(),
            key_span: key.span().into(),
            item,
        };
        let mut entries: Vec<Self> = self.value().as_table()?.iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.key_span.start);
        Some(entries)
    }
}

impl<'a> Fields<'a> {
    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| entry.key == key).copied()
    }
}

impl<'a> Values<'a> {
    pub fn new(source: &'a Source, faults: &'a mut Faults) -> Self {
        Self {
            source,
            faults,
            tokens: 0,
        }
    }

    /// The entries of a section of names.
    pub fn table(&mut self, entry: Entry<'a>) -> Option<Vec<Entry<'a>>> {
        entry.entries().or_else(|| {
            self.lose(entry);
            let help = format!(
                "write `[{}]` on a line of its own, and its entries below",
                entry.key
            );
            self.wrong_type(entry, "a table", &help)
        })
    }

    /// A table with the `known` keys, in any letter case. A misspelt key is reported, and then
    /// stands for the nearest one, so that this is not reported as missing too.
    pub fn fields(&mut self, table: Entry<'a>, known: &[&'static str]) -> Option<Fields<'a>> {
        let keyword = |entry: &Entry| known.iter().find(|key| key.eq_ignore_ascii_case(entry.key));
        let (right, wrong): (Vec<_>, Vec<_>) =
            (self.table(table)?.into_iter()).partition(|entry| keyword(entry).is_some());
        let mut fields = Fields::default();
        for entry in right {
            let key = keyword(&entry)?;
            if fields.get(key).is_some() {
                self.lose(entry);
                let message = format!("`{key}` is declared twice");
                let help = "letter case does not matter in a keyword: remove one of the two";
                self.faults.report(entry.key_span, message, help);
            } else {
                fields.entries.push(Entry { key, ..entry });
            }
        }

        for entry in wrong.into_iter().take(ERRORS_KEPT) {
            let message = format!("unknown key {}", quote(entry.key));
            let home = home_of(entry.key);
            let help = home.map_or_else(|| one_of(entry.key, known), str::to_owned);
            self.faults.report(entry.key_span, message, help);
            match nearest(entry.key, known.iter().copied()) {
                Some(key) if home.is_none() && fields.get(key).is_none() => {
                    fields.entries.push(Entry { key, ..entry });
                }
                _ => {
                    fields.has_strays = true;
                    self.lose(entry);
                }
            }
        }
        Some(fields)
    }

    /// Notes that the names in `entry` will not be declared.
    fn lose(&mut self, entry: Entry<'a>) {
        self.faults.lose(entry.key);
        for element in entry.elements() {
            for inner in element.entries().unwrap_or_default() {
                self.faults.lose(inner.key);
            }
        }
    }

    /// Reports that `key` is absent from `fields`, unless an earlier fault explains it.
    pub fn missing<T>(&mut self, fields: &Fields, key: &str, fault: Diagnostic) -> Option<T> {
        if !fields.has_strays && !self.faults.is_lost(key) {
            self.faults.add(fault);
        }
        None
    }

    /// Reports `fault` if `entry` is an empty table, unless an earlier fault may have emptied it.
    pub fn require_entries(&mut self, entry: Entry, fault: Diagnostic) {
        let is_empty = entry
            .value()
            .as_table()
            .is_some_and(|table| table.is_empty());
        if is_empty && !self.faults.has_lost() {
            self.faults.add(fault.at(entry.key_span));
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
        if let [lo, hi] = ends[..] {
            let (lo, hi) = (self.formula(lo), self.formula(hi));
            return Some([lo?, hi?]);
        }
        if let Some((at, fault)) = syntax::decimal_comma(self.source.slice(span), 0) {
            return self.faults.take(Err(
                fault.at((span.start + at.start..span.start + at.end).into())
            ));
        }
        let (key, count) = (quote(entry.key), ends.len());
        let message = match count {
            0 => format!("{key} is an empty range"),
            _ => format!("{key} must have two ends, but has {count}"),
        };
        self.faults.fail(span, message, HELP)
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

/// Where a keyword belongs that is often put under the wrong heading.
fn home_of(key: &str) -> Option<&'static str> {
    Some(match &*key.to_ascii_lowercase() {
        "period" | "bits" | "proof_bits" => {
            "it belongs at the top of the file, above the first `[table]`"
        }
        "constraints" => "it belongs under `[plant]`",
        "objective" | "initial" | "goal" | "avoid" | "exact_goal" | "between_samples"
        | "within" => "it belongs under `[spec]`",
        "cells" | "proof_cells" => "it belongs inside one variable's `{ }`",
        "delay" => "it belongs inside one input's `{ }`",
        "shield" | "partial" => {
            "it is an option of the attribute, the builder and the command, and no part of the model"
        }
        _ => return None,
    })
}

pub fn not_finite(written: &str) -> Diagnostic {
    Diagnostic::new(format!("{} is not a finite number", quote(written))).help(
        "NaN and infinity are not allowed: write a finite value. \
         An auxiliary variable without bounds is `\"real\"`",
    )
}
