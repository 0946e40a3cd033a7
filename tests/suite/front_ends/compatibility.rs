//! What was written for version 0.1 keeps working. `released/` is a crate of that time, with the
//! gallery as it was: do not edit it to make a test pass.

use std::fs;
use std::path::PathBuf;

use qks_core::Verdict;
use qks_core::internals::{Cache, Options, Source, compile};

use super::FENCE;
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

#[test]
fn a_module_keeps_its_own_items_that_have_a_newer_name() {
    let own = "pub const MAX_STEPS_TO_GOAL: &str = \"own\";
        pub static WCET_SHIELD_BRANCHES: &str = \"own\";
        pub fn shield() -> &'static str { \"own\" }";
    let main = format!(
        r#"#![deny(warnings)]
        #[qks_macros::controller(model = "plant.toml")]
        pub mod filled {{ {own} }}
        pub mod included {{ {own} include!(concat!(env!("OUT_DIR"), "/plant.rs")); }}
        #[qks_macros::controller(model = "plant.toml")]
        pub mod plain {{}}

        fn main() {{
            assert_eq!([filled::MAX_STEPS_TO_GOAL, filled::WCET_SHIELD_BRANCHES, filled::shield()], ["own"; 3]);
            assert_eq!([included::MAX_STEPS_TO_GOAL, included::WCET_SHIELD_BRANCHES, included::shield()], ["own"; 3]);
            assert!((1..=16_u64).contains(&plain::MAX_STEPS_TO_GOAL));
        }}"#
    );
    let model = FENCE.replace(
        "objective = \"safe\"",
        "objective = \"stay\"\ngoal = \"x < 1\"",
    );
    let scratch = super::Way::Script.scratch("own-names", &model);
    scratch.write("src/main.rs", main).cargo("run").exits(0);
}
