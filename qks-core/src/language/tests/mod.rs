//! The reader, tried on whole files.

mod grids;
mod habits;
mod language;
mod limits;
mod misreads;
mod mistakes;
mod mutation;
mod rendering;
mod saving;
mod values;

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};

use crate::model::{Model, Source};
use crate::options::Options;

/// A small model with one of everything, for tests to edit.
const BASE: &str = r#"period = 0.5
[params]
gain = 2
load = { nominal = 5, tolerance = 0.25 }
drift = [-1, 1]
[define]
error = "x - 1"
[state]
x = { range = [-4, 4], cells = 8, unit = "°C" }
on = "bool"
[input]
u = "bool"
[aux]
d = { range = [-1, 2] }
[plant]
constraints = [
  "x' = x + period*gain*u",
  "on' = u",
]
[spec]
initial = "abs(x) <= 3"
goal = "abs(error) <= 1"
"#;

/// [`BASE`] with the first of each text replaced.
fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(BASE.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "no `{old}` to edit");
        text.replacen(old, new, 1)
    })
}

fn read(text: &str, options: &Options) -> Result<Model, String> {
    Model::parse(Source::new("m.toml", text), options).map_err(|error| error.to_string())
}

fn model(text: &str) -> Model {
    read(text, &Options::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(text: &str, options: &Options) -> String {
    read(text, options)
        .map(drop)
        .expect_err("the model was accepted")
}

fn meaning(model: &Model) -> u64 {
    let mut hasher = DefaultHasher::new();
    model.meaning(&mut hasher);
    hasher.finish()
}

fn error_count(message: &str) -> usize {
    message
        .lines()
        .filter(|line| line.starts_with("error: "))
        .count()
}

/// The text above the carets of the first error.
fn underlined(message: &str) -> String {
    let lines: Vec<&str> = message.lines().collect();
    let is_carets = |line: &str| line.ends_with('^') && line.chars().all(|c| " |^".contains(c));
    let Some(pair) = lines.windows(2).find(|pair| is_carets(pair[1])) else {
        return String::new();
    };
    let columns = pair[0].chars().zip(pair[1].chars());
    columns
        .filter(|(_, mark)| *mark == '^')
        .map(|(c, _)| c)
        .collect()
}

/// Asserts that `message` is one error, which underlines `marked` and holds each of `words`.
#[track_caller]
fn assert_one_error(message: &str, marked: &str, words: &[&str]) {
    assert_eq!(error_count(message), 1, "{message}");
    assert_eq!(underlined(message), marked, "{message}");
    for word in words.iter().chain(&["m.toml", "help: "]) {
        assert!(message.contains(word), "no `{word}` in\n{message}");
    }
}

fn with_bits(bits: u32) -> Options {
    Options {
        bits: Some(bits),
        ..Options::default()
    }
}

fn setting(name: &str, value: &str) -> Options {
    Options {
        set: vec![(name.to_owned(), value.to_owned())],
        ..Options::default()
    }
}

fn models_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../models")
}

fn examples() -> Vec<String> {
    let paths = models_folder()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut examples: Vec<_> = paths
        .filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == "toml")
        })
        .map(|path| Source::read(&path, "m.toml").unwrap().text)
        .collect();
    examples.sort();
    assert!(examples.len() >= 9);
    examples
}
