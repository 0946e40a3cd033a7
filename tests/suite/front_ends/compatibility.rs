//! What was written for version 0.1 keeps working. `released/` is a crate of that time, with the
//! gallery as it was: do not edit it to make a test pass.

use std::fs;
use std::path::PathBuf;

use qks_core::Verdict;
use qks_core::internals::{Cache, Options, Source, compile};

use crate::support::{Scratch, root};

/// Each solved model, its `bits`, and the cells that its region had.
const SOLVED: [(&str, Option<u32>, u64); 12] = [
    ("boost", None, 593_903),
    ("buck", Some(9), 216_452),
    ("buck-delayed", None, 322_147),
    ("buck3", Some(8), 51_051),
    ("cart", None, 5_241),
    ("fishery", None, 15_450),
    ("halving", None, 3),
    ("heater", None, 1_994),
    ("pendulum", Some(8), 63_808),
    ("servo", None, 61_478),
    ("tank", None, 256),
    ("vehicle", None, 54_463),
];

fn released(file: &str) -> PathBuf {
    root().join("tests/suite/front_ends/released").join(file)
}

#[test]
fn the_released_models_stay_solved() {
    let build = |name: &str, bits| {
        let source = Source::read(&released(&format!("models/{name}.toml")), name).unwrap();
        let options = Options {
            bits,
            ..Options::default()
        };
        compile(source, &options, &Cache::OFF, Some("plant"))
    };
    for (name, bits, region) in SOLVED {
        let summary = build(name, bits).unwrap().summary;
        assert_eq!(summary.verdict, Verdict::Solved, "{name}");
        assert!(
            summary.region_cells * 100 >= region * 99,
            "{name}: {summary:?}"
        );
    }
    let refusal = build("halving-unsolvable", None).map(drop).unwrap_err();
    assert!(refusal.to_string().contains("`no-solution`"), "{refusal}");
}

#[test]
fn the_released_crate_builds_and_runs() {
    let scratch = Scratch::new("released");
    let models = ["buck", "pendulum", "tank"].map(|name| format!("models/{name}.toml"));
    for file in models
        .iter()
        .map(String::as_str)
        .chain(["build.rs", "plant.rs", "src/main.rs"])
    {
        scratch.write(file, fs::read(released(file)).unwrap());
    }
    scratch.cargo("run").exits(0);
}
