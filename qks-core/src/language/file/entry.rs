//! A key of the file, with its value.

use toml::Spanned;
use toml::de::DeValue;

use crate::model::Span;

pub type Item<'a> = Spanned<DeValue<'a>>;

/// A key and its value.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub item: &'a Item<'a>,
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
    pub(super) fn entries(self) -> Option<Vec<Self>> {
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
