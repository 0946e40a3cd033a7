//! Builds that must fail, each named after the user's mistake.

use super::{FENCE, Way};
use crate::support::{Scratch, model_text};

/// Both ways of building fail, the command exits with `code`, and all three say each of `parts`.
#[track_caller]
pub fn refused(name: &str, model: &str, code: i32, parts: &[&str]) {
    for way in Way::BOTH {
        let scratch = way.scratch(name, model);
        let build = scratch.cargo("check").exits(101).says(parts);
        // Uses of the missing controller must not bury the message.
        build.never_says("error[E").never_says("error: error");
        scratch.qks("synth plant.toml").exits(code).says(parts);
    }
}

/// A crate with this `main.rs` fails and says each of `parts`.
#[track_caller]
fn refused_source(name: &str, source: &str, parts: &[&str]) {
    let scratch = Scratch::new(name);
    scratch.write("plant.toml", FENCE);
    scratch.write(
        "src/lib.rs",
        format!("use qks_macros::controller;\n{source}"),
    );
    scratch.cargo("check").exits(101).says(parts);
}

#[test]
fn no_solution() {
    let parts = ["`no-solution`", "2 of 4 initial cells are uncovered"];
    refused("no-solution", &model_text("halving-unsolvable"), 1, &parts);
}

#[test]
fn unknown() {
    let model = format!("bits = 8\n{}", model_text("buck"));
    let parts = [
        "`unknown`",
        "of 26961 initial cells are uncovered",
        "i_l",
        " A",
        "v_o",
        " V",
    ];
    refused("unknown", &model, 1, &parts);
}

#[test]
fn several_mistakes_in_the_model() {
    let model = FENCE
        .replace("+ push", "+ psuh")
        .replace("objective", "objektive")
        .replace("[0, 16]", "[16, 0]");
    let parts = [
        "plant.toml:7:",
        "plant.toml:13:34",
        "x/2 + u/4 + psuh",
        "^^^^",
        "did you mean `push`?",
        "plant.toml:16:1",
        "did you mean `objective`?",
    ];
    refused("several-mistakes", &model, 2, &parts);
}

#[test]
fn names_that_collide_in_the_generated_code() {
    let model = FENCE.replace(
        "u = \"bool\"",
        "u = \"bool\"\n\"θ\" = \"bool\"\ntheta = \"bool\"",
    );
    refused("collision", &model, 2, &["`θ`", "`theta`", "plant.toml:"]);
}

#[test]
fn initial_set_beyond_the_range() {
    let model = FENCE.replace("x <= 1.5", "-1 <= x <= 1.5");
    refused("initial-beyond", &model, 2, &["initial", "range", "`x`"]);
}

#[test]
fn a_directive_in_the_model_stays_text() {
    let model = FENCE
        .replace("\"m\"", r#""m\ncargo::rustc-cfg=x\ncargo::no-such-key=1""#)
        .replace("push = 0", "push = 99");
    let scratch = Way::Script.scratch("directive", &model);
    let build = scratch.cargo("check").exits(101).says(&["uncovered"]);
    let mut printed = build.stderr.lines().map(str::trim);
    assert!(
        !printed.any(|line| line.starts_with("cargo::rustc-cfg")),
        "{}",
        build.stderr
    );
}

#[test]
fn too_slow_for_the_period() {
    let model = format!("period = 1e-6\n{FENCE}");
    let parts = ["WCET_NS", "`period` is 1000 ns"];
    for way in Way::BOTH {
        let scratch = way.scratch_with("too-slow", &model, ["branch_ns = 600", ".branch_ns(600)"]);
        scratch.cargo("check").exits(101).says(&parts);
        let synth = scratch.qks("synth plant.toml --branch-ns 600 --json");
        assert_eq!(synth.exits(1).says(&parts).json()["verdict"], "solved");
    }
}

#[test]
fn set_of_a_name_that_does_not_exist() {
    for way in Way::BOTH {
        let scratch = way.scratch_with("bad-set", FENCE, ["set(limt = 3)", ".set(\"limt\", 3)"]);
        scratch
            .cargo("check")
            .exits(101)
            .says(&["`limt`", "did you mean `limit`?"]);
    }
}

#[test]
fn misspelt_model_file() {
    let source = "#[controller(model = \"plnat.toml\")] mod plant {}";
    refused_source(
        "bad-path",
        source,
        &["src/lib.rs:2:22", "did you mean `plant.toml`?"],
    );
}

#[test]
fn misspelt_options() {
    let source = "#[controller(model = \"plant.toml\", bit = 8, form = \"tabel\")] mod plant {}";
    let parts = [
        "src/lib.rs:2:36",
        "did you mean `bits`?",
        "did you mean \"table\"?",
    ];
    refused_source("bad-options", source, &parts);
}

#[test]
fn not_an_inline_module() {
    for item in ["struct Plant;", "fn plant() {}", "mod plant;"] {
        let source = format!("#[controller(model = \"plant.toml\")] {item}");
        refused_source(
            "not-a-module",
            &source,
            &["goes on an inline module", "pub mod plant {}"],
        );
    }
}
