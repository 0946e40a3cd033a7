//! Cargo's configuration, for the few settings that it does not hand to what it runs.

use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::de::{DeTable, DeValue};

/// The files that cargo locks in the folder of a profile, such as `target/debug`, while it builds.
pub const BUILD_LOCKS: [&str; 2] = [".cargo-lock", ".cargo-build-lock"];

/// How deep files may include each other. Cargo itself refuses a circle.
const INCLUDES: usize = 8;

/// The sources of settings. The first that has a key wins.
pub struct CargoConfig {
    arguments: Vec<Layer>,
    files: Vec<Layer>,
}

struct Layer {
    text: String,
    /// What a relative path starts from: the folder that holds `.cargo`.
    root: PathBuf,
}

impl CargoConfig {
    /// What a cargo reads that runs in `folder` with these values of `--config`.
    pub fn new(folder: &Path, arguments: &[&str]) -> Self {
        let argument = |text: &&str| match folder.join(text) {
            file if file.is_file() => layers(&file, INCLUDES),
            _ => vec![Layer {
                text: (*text).to_owned(),
                root: folder.to_owned(),
            }],
        };
        let home = env::var_os("CARGO_HOME").map(|home| folder.join(home));
        let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
        let folders = folder
            .ancestors()
            .map(|above| above.join(".cargo"))
            .chain(home);
        let file = |folder: PathBuf| {
            let names = ["config", "config.toml"].map(|name| folder.join(name));
            names.into_iter().find(|file| file.is_file())
        };
        Self {
            arguments: arguments.iter().rev().flat_map(argument).collect(),
            files: folders
                .filter_map(file)
                .flat_map(|file| layers(&file, INCLUDES))
                .collect(),
        }
    }

    /// The value of a key such as `term.quiet`. A list is joined with spaces.
    pub fn get(&self, key: &str) -> Option<String> {
        let variable = format!("CARGO_{}", key.to_uppercase().replace(['.', '-'], "_"));
        let first = |layers: &[Layer]| layers.iter().find_map(|layer| layer.get(key));
        first(&self.arguments)
            .or_else(|| env::var(variable).ok())
            .or_else(|| first(&self.files))
    }

    /// The path that a build finds in this environment variable, once `[env]` is applied.
    pub fn path_variable(&self, name: &str) -> Option<PathBuf> {
        let is = |flag| {
            self.get(&format!("env.{name}.{flag}"))
                .is_some_and(|set| set == "true")
        };
        let inherited = env::var_os(name).map(PathBuf::from);
        let configured = self.arguments.iter().chain(&self.files).find_map(|layer| {
            let value = layer
                .get(&format!("env.{name}.value"))
                .or_else(|| layer.get(&format!("env.{name}")))?;
            Some(if is("relative") {
                layer.root.join(value)
            } else {
                value.into()
            })
        });
        if is("force") {
            configured.or(inherited)
        } else {
            inherited.or(configured)
        }
    }
}

/// A file, and then those that it includes, from the last to the first.
fn layers(file: &Path, depth: usize) -> Vec<Layer> {
    let (Ok(text), Some(folder), 1..) = (fs::read_to_string(file), file.parent(), depth) else {
        return Vec::new();
    };
    let included = with_value(&text, "include", |list| {
        let path = |entry: &toml::Spanned<DeValue>| {
            let entry = entry.get_ref().get("path").unwrap_or(entry);
            Some(folder.join(entry.get_ref().as_str()?))
        };
        Some(list.as_array()?.iter().filter_map(path).collect::<Vec<_>>())
    });
    let root = folder.parent().unwrap_or(folder).to_owned();
    let included = included
        .iter()
        .flatten()
        .rev()
        .flat_map(|file| layers(file, depth - 1));
    [Layer { text, root }].into_iter().chain(included).collect()
}

impl Layer {
    fn get(&self, key: &str) -> Option<String> {
        with_value(&self.text, key, |value| match value {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Boolean(truth) => Some(truth.to_string()),
            DeValue::Array(list) => {
                let words: Vec<_> = list
                    .iter()
                    .filter_map(|word| word.get_ref().as_str())
                    .collect();
                Some(words.join(" "))
            }
            _ => None,
        })
    }
}

fn with_value<T>(text: &str, key: &str, read: impl FnOnce(&DeValue) -> Option<T>) -> Option<T> {
    let document = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    read(
        key.split('.')
            .try_fold(&document, |table, part| Some(table.get(part)?.get_ref()))?,
    )
}
