//! TOML tables of names and of keywords.

use super::entry::Entry;
use super::values::Values;
use crate::error::suggest::one_of;
use crate::error::{Diagnostic, nearest, quote};
use crate::limits::ERRORS_KEPT;

/// A table whose keys are keywords.
#[derive(Default)]
pub struct Fields<'a> {
    entries: Vec<Entry<'a>>,
    /// It holds an unknown key, which may be meant for one that seems to be missing.
    pub has_strays: bool,
}

impl<'a> Fields<'a> {
    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| entry.key == key).copied()
    }
}

impl<'a> Values<'a> {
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

    /// Refuses a table that names the ends of an interval, such as `{ min = 1, max = 2 }`, and
    /// shows them as a list after `key`.
    pub fn refuse_named_ends(&mut self, table: Entry<'a>, key: &str) -> Option<()> {
        let entries = table.entries().unwrap_or_default();
        let find = |names: &[&str]| {
            let found = entries
                .iter()
                .find(|entry| names.contains(&&*entry.key.to_lowercase()));
            found.map(|entry| self.source.slice(entry.span()))
        };
        let ends = [
            ["min", "minimum", "lo", "low", "lower", "from"],
            ["max", "maximum", "hi", "high", "upper", "to"],
        ];
        let [Some(lo), Some(hi)] = ends.map(|names| find(&names)) else {
            return Some(());
        };
        let help = format!("write {}", quote(&format!("{key} = [{lo}, {hi}]")));
        self.faults.fail(
            table.span(),
            "the two ends of an interval go in a list",
            help,
        )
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
        "type" | "kind" => {
            "the kind is a key of its own: `range = [-4, 4]`, `int = [-1, 1]` or `bool = true`"
        }
        "delay" => "it belongs inside one input's `{ }`",
        "held" => {
            "it belongs to an uncertain parameter, as in `d = { range = [-1, 1], held = false }` \
             under `[params]`"
        }
        "shield" | "partial" => {
            "it is an option of the attribute, the builder and the command, and no part of the model"
        }
        _ => return None,
    })
}
