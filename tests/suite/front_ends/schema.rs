//! The JSON Schema takes what the reader takes, and knows the same keys.

use std::fs;
use std::path::Path;

use qks_core::internals::{Model, Options, Source};
use serde_json::Value;
use toml::de::{DeTable, DeValue};

use super::FENCE;
use crate::support::root;

struct Schema(Value);

impl Schema {
    fn load() -> Self {
        Self(serde_json::from_slice(&fs::read(root().join("schema/model.json")).unwrap()).unwrap())
    }

    fn accepts(&self, model: &str) -> bool {
        let document = DeValue::Table(DeTable::parse(model).unwrap().into_inner());
        self.allows(&self.0, &document)
    }

    /// Knows just the keywords that the schema uses, and panics on another.
    fn allows(&self, schema: &Value, value: &DeValue) -> bool {
        let Some(rules) = schema.as_object() else {
            return schema.as_bool().unwrap();
        };
        let entries = || {
            value
                .as_table()
                .into_iter()
                .flatten()
                .map(|(key, value)| (&**key.get_ref(), value.get_ref()))
        };
        let integer = value
            .as_integer()
            .map(|integer| integer.as_str().parse::<i64>().unwrap());
        let length = value.as_array().map(|list| list.len() as u64);
        rules.iter().all(|(keyword, rule)| {
            let choices = || rule.as_array().unwrap().iter();
            match keyword.as_str() {
                "$schema" | "title" | "description" | "default" | "definitions" => true,
                "$ref" => self.allows(self.0.pointer(&rule.as_str().unwrap()[1..]).unwrap(), value),
                "allOf" => choices().all(|part| self.allows(part, value)),
                "anyOf" => choices().any(|choice| self.allows(choice, value)),
                "enum" => choices().any(|word| {
                    word.as_str() == value.as_str()
                        && word.as_i64() == integer
                        && word.as_bool() == value.as_bool()
                }),
                "type" if rule.is_array() => choices().any(|name| has_type(value, name)),
                "type" => has_type(value, rule),
                "minimum" => integer.is_none_or(|integer| Some(integer) >= rule.as_i64()),
                "maximum" => integer.is_none_or(|integer| Some(integer) <= rule.as_i64()),
                "minItems" => length.is_none_or(|length| Some(length) >= rule.as_u64()),
                "maxItems" => length.is_none_or(|length| Some(length) <= rule.as_u64()),
                "items" => value
                    .as_array()
                    .into_iter()
                    .flatten()
                    .all(|item| self.allows(rule, item.get_ref())),
                "required" => {
                    !value.is_table() || choices().all(|key| entries().any(|(own, _)| key == own))
                }
                "properties" => entries()
                    .all(|(key, value)| rule.get(key).is_none_or(|rule| self.allows(rule, value))),
                "additionalProperties" => entries().all(|(key, value)| {
                    schema["properties"].get(key).is_some() || self.allows(rule, value)
                }),
                _ => panic!("unknown keyword `{keyword}`"),
            }
        })
    }
}

fn has_type(value: &DeValue, name: &Value) -> bool {
    match name.as_str().unwrap() {
        "object" => value.is_table(),
        "number" => value.is_integer() || value.is_float(),
        name => name == value.type_str(),
    }
}

fn refusal(model: &str) -> Option<String> {
    let read = Model::parse(Source::new("m", model), &Options::default());
    read.err().map(|error| error.to_string())
}

/// The models in `folder` and below it.
fn gallery(folder: &Path) -> Vec<String> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let models = paths.flat_map(|path| match path.extension() {
        _ if path.is_dir() => gallery(&path),
        Some(extension) if extension == "toml" => vec![fs::read_to_string(path).unwrap()],
        _ => Vec::new(),
    });
    models.collect()
}

#[test]
fn the_gallery_is_valid() {
    let (schema, models) = (Schema::load(), gallery(&root().join("models")));
    assert!(models.len() >= 20);
    for model in models {
        assert!(schema.accepts(&model), "{model}");
    }
}

#[test]
fn the_schema_and_the_reader_agree_on_edits() {
    let schema = Schema::load();
    let input = "u = \"bool\"";
    for (old, new, is_valid) in [
        (input, "u = { bool = true, delay = 1 }", true),
        (input, "u = { int = [0, 'limit'], delay = 1 }", true),
        (
            input,
            "u = { range = [0, 1], cells = 10, proof_cells = 5 }",
            true,
        ),
        (input, "u = { range = [0, 1], bits = 2, noise = 1 }", false),
        (input, "u = { range = [0, 1] }", false),
        (input, "u = { bool = true, delay = 2 }", false),
        (input, "u = \"real\"", false),
        (
            "cells = 16",
            "bits = 'limit', wrap = true, proof_bits = 2",
            true,
        ),
        ("cells = 16", "bits = 17", false),
        ("cells = 16", "cels = 16", false),
        ("cells = 16", "cells = 16, delay = 1", false),
        ("[0, 16]", "[0, 8, 16]", false),
        ("push = 0", "push = { nominal = 1 }", false),
        ("push = 0", "push = [0, 'pi']", true),
        ("push = 0", "push = { range = [0, 1], held = false }", true),
        (
            "push = 0",
            "push = { nominal = 1, tolerance = 0.1, held = true }",
            true,
        ),
        ("push = 0", "push = { range = [0, 1], held = 0 }", false),
        ("push = 0", "push = { range = [0, 1], nominal = 1 }", false),
        ("push = 0", "push = { held = false }", false),
        ("push = 0", "push = [false, true]", false),
        ("cells = 16", "cells = true", false),
        ("cells = 16", "cells = 16, noise = true", false),
        ("\"safe\"", "\"hold\"", false),
        ("\"x >= limit\"", "['x > 9', 'x = 7']", true),
        ("\"x >= limit\"", "3", false),
        ("initial = \"x <= 1.5\"", "", false),
    ] {
        let model = FENCE.replace(old, new);
        assert_eq!(
            (schema.accepts(&model), refusal(&model).is_none()),
            (is_valid, is_valid),
            "{new}"
        );
    }
}

#[test]
fn the_schema_has_every_key_that_the_reader_lists() {
    let schema = Schema::load().0;
    for (place, stray, tables) in [
        ("[params]", "zzzzzzzz = 1\n[params]", &[""][..]),
        ("[spec]", "[spec]\nzzzzzzzz = 1", &["/properties/spec"]),
        (
            "cells",
            "zzzzzzzz = 1, cells",
            &["/definitions/state", "/definitions/input"],
        ),
    ] {
        let message = refusal(&FENCE.replace(place, stray)).unwrap();
        let (_, listed) = message.split_once("expected one of ").unwrap();
        let mut listed: Vec<_> = listed
            .split(", ")
            .map(|key| key.trim_matches('`'))
            .collect();
        let keys = |table: &&str| {
            schema.pointer(table).unwrap()["properties"]
                .as_object()
                .unwrap()
                .keys()
        };
        let mut known: Vec<_> = tables.iter().flat_map(keys).collect();
        listed.sort_unstable();
        known.sort_unstable();
        known.dedup();
        assert_eq!(known, listed);
    }
}
