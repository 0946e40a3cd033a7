//! The reader, tried on whole files.

use super::{Model, Source};
use crate::options::Options;

fn examples() -> Vec<(String, String)> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../models");
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut examples: Vec<_> = paths
        .filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == "toml")
        })
        .map(|path| {
            let name = path.file_name().unwrap().to_string_lossy().into_owned();
            let text = Source::read(&path, &name).unwrap().text;
            (name, text)
        })
        .collect();
    examples.sort();
    examples
}

fn with_bits(bits: u32) -> Options {
    Options {
        bits: Some(bits),
        ..Options::default()
    }
}

#[test]
fn every_example_is_read() {
    let examples = examples();
    assert!(examples.len() >= 9);
    for (name, text) in examples {
        let model = Model::parse(Source::new(name, text), &with_bits(8)).unwrap();
        assert!(!model.states.is_empty() && !model.constraints.is_empty());
    }
}
