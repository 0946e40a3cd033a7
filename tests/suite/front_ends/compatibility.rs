//! What was written for a release keeps working. `released/` has the crates and the gallery as they
//! were: do not edit it to make a test pass.

use std::fs;
use std::path::PathBuf;

use qks_core::internals::{Cache, Options, Source, compile};
use qks_core::{Error, Summary, Verdict};

use super::FENCE;
use crate::support::{Scratch, root};

/// A solved model, its `bits`, and the cells that its region had.
type Solved = (&'static str, Option<u32>, u64);

/// Format 1, as of commit `2aef425`.
const FIRST: [Solved; 12] = [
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

/// With proof grids, delays and nonlinear `der`, as of commit `09728f5`.
const SECOND: [Solved; 13] = [
    ("loops/charger", None, 3_481),
    ("sensors/buck-noisy", None, 936_362),
    ("sensors/fridge", None, 97_770),
    ("sensors/hot-end", None, 3_413),
    ("sensors/pendulum-noisy", None, 257_148),
    ("sensors/positioner", None, 199_014),
    ("odes/friction", None, 200_704),
    ("odes/jet-engine", None, 307_911),
    ("odes/maglev", None, 54_316),
    ("odes/swing-up", None, 22_106),
    ("odes/ten-rooms", None, 59_049),
    ("odes/van-der-pol", None, 489_037),
    ("odes/vehicle-ode", None, 54_385),
];

const LARGE: [Solved; 3] = [
    ("loops/pwm-buck", None, 804_581),
    ("odes/aircraft", None, 2_217_526),
    ("odes/arm", None, 837_642),
];

fn released(file: &str) -> PathBuf {
    root().join("tests/suite/front_ends/released").join(file)
}

fn build(name: &str, bits: Option<u32>) -> Result<Summary, Error> {
    let source = Source::read(&released(&format!("models/{name}.toml")), name).unwrap();
    let options = Options {
        bits,
        ..Options::default()
    };
    compile(source, &options, &Cache::OFF, Some("plant")).map(|it| it.summary)
}

fn stay_solved(models: &[Solved]) {
    for &(name, bits, region) in models {
        let summary = build(name, bits).unwrap();
        assert_eq!(summary.verdict, Verdict::Solved, "{name}");
        assert!(
            summary.region_cells * 100 >= region * 99,
            "{name}: {summary:?}"
        );
    }
}

#[test]
fn the_released_models_stay_solved() {
    stay_solved(&FIRST);
    stay_solved(&SECOND);
    let refusal = build("halving-unsolvable", None).unwrap_err();
    assert!(refusal.to_string().contains("`no-solution`"), "{refusal}");
}

#[test]
#[ignore = "takes a minute; `.ci/run` runs it"]
fn the_large_released_models_stay_solved() {
    stay_solved(&LARGE);
}

#[test]
fn the_released_shield_builds_and_runs() {
    let scratch = Scratch::new("pwm-buck");
    for file in ["lib.rs", "main.rs", "pi.rs", "circuit.rs"] {
        scratch.write(
            &format!("src/{file}"),
            fs::read(released(&format!("pwm-buck/{file}"))).unwrap(),
        );
    }
    scratch.write(
        "pwm-buck.toml",
        fs::read(released("models/loops/pwm-buck.toml")).unwrap(),
    );
    scratch.edit("src/lib.rs", "../../models/loops/", "");
    // The command is optimized, and fills the cache for the macro, which is not.
    scratch.qks("synth pwm-buck.toml --shield").exits(0);
    scratch.cargo("run").exits(0);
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
