//! `cargo qks synth`.

use std::fs;
use std::process::Stdio;

use super::FENCE;
use crate::support::{Run, Scratch, model_text, qks};

fn with_models(name: &str) -> Scratch {
    let scratch = Scratch::new(name);
    scratch.write("plant.toml", FENCE);
    scratch.write("unsolvable.toml", model_text("halving-unsolvable"));
    scratch
}

#[test]
fn json_has_the_same_keys_for_every_verdict() {
    let scratch = with_models("json");
    let keys = |run: &Run| {
        let mut keys: Vec<_> = run.json().as_object().unwrap().keys().cloned().collect();
        keys.sort();
        keys.join(" ")
    };
    let solved = scratch.qks("qks synth plant.toml --json").exits(0);
    assert_eq!(solved.stderr, "");
    assert_eq!(
        keys(&solved),
        "cached cells goal_cells initial_cells nodes region_cells seconds settled \
         time_optimal uncovered_cells verdict wcet_branches"
    );
    assert_eq!(solved.json()["region_cells"], 5);
    assert!(solved.json()["nodes"].as_u64() > Some(0));
    assert!(solved.json()["seconds"].as_f64() > Some(0.0));

    let failed = scratch.qks("synth unsolvable.toml --json").exits(1);
    // Only a model with a goal has these.
    assert_eq!(failed.json()["goal_slack"].as_object().unwrap().len(), 1);
    assert_eq!(
        keys(&failed)
            .replace(" max_steps_to_goal", "")
            .replace(" goal_slack", ""),
        keys(&solved)
    );
    assert_eq!(failed.json()["verdict"], "no-solution");

    let stats = scratch.qks("synth unsolvable.toml --json --stats").json();
    let counts = [
        "admissible_pairs",
        "self_loops",
        "self_loops_kept",
        "transitions",
    ];
    assert_eq!(counts.map(|key| stats[key].as_u64().unwrap()), [6, 5, 4, 8]);
    assert_eq!(stats["cached"], true);
}

#[test]
fn partial_accepts_any_region_but_an_empty_one() {
    let scratch = with_models("partial");
    let written = || scratch.folder.join("out.rs").exists();
    scratch.qks("synth unsolvable.toml --rust out.rs").exits(1);
    scratch
        .qks("synth plant.toml --set push=99 --partial --rust out.rs")
        .exits(1)
        .says(&["the region is empty"]);
    assert!(!written());
    let accepted = scratch.qks("synth unsolvable.toml --partial --rust out.rs");
    assert!(accepted.exits(0).stdout.contains("no-solution"));
    assert!(written());
}

#[test]
fn an_initial_set_beyond_the_range_is_bad_input_unless_partial() {
    let scratch = with_models("beyond");
    scratch.edit("plant.toml", "x <= 1.5", "-1 <= x <= 1.5");
    scratch
        .qks("synth plant.toml --partial")
        .exits(0)
        .says(&["warning: plant.toml", "`x`"]);
    scratch
        .qks("synth plant.toml")
        .exits(2)
        .says(&["error: plant.toml", "`x`", "partial"]);
}

#[test]
fn bad_input_exits_with_two_and_prints_no_result() {
    let scratch = with_models("bad-input");
    for (arguments, message) in [
        ("", "Usage: cargo qks"),
        ("synt plant.toml", "synth"),
        ("synth missing.toml --json", "missing.toml"),
        ("synth . --json", "error: "),
        ("synth plant.toml --bitz 3", "--bits"),
        ("synth plant.toml --bits 99", "16"),
        ("synth plant.toml --set limit", "--set R=8"),
        ("synth plant.toml --set limt=3", "`limit`"),
        ("synth plant.toml --form tabel", "did you mean \"table\"?"),
        ("synth plant.toml --branch-ns -1", "branch_ns"),
        ("synth plant.toml --branch-ns nan", "branch_ns"),
        ("synth plant.toml --check", "needs a file"),
        ("synth plant.toml --rust ./plant.toml", "it is the model"),
        ("synth plant.toml --rust .", "it is a folder"),
        ("synth plant.toml --c out.h", "two of the"),
        ("synth plant.toml --c out.c --rust out.c", "two of the"),
    ] {
        let run = scratch.qks(arguments).exits(2).says(&[message]);
        assert_eq!(run.stdout, "", "{arguments}");
    }
    let below_a_file = scratch.qks("synth plant.toml --rust plant.toml/out.rs");
    below_a_file.exits(2).says(&["cannot write"]);
}

#[test]
fn check_fails_for_each_file_that_is_not_current_and_writes_nothing() {
    let scratch = with_models("check");
    let synth = |more: &str| {
        scratch.qks(&format!(
            "synth plant.toml --rust a/out.rs --c b/out.c {more}"
        ))
    };
    let files = ["a/out.rs", "b/out.c", "b/out.h"];
    synth("--check").exits(1).says(&files);
    synth("").exits(0);
    synth("--check --no-cache").exits(0);
    synth("--check --set limit=6")
        .exits(1)
        .says(&["out.rs", "out.c"]);
    scratch.edit("plant.toml", "[state]", "# A remark.\n[state]");
    for file in files {
        scratch.edit(file, "\n", "\r\n");
        synth("--check").exits(0);
        scratch.edit(file, "step", "stop");
        synth("--check")
            .exits(1)
            .says(&[&format!("`{file}` is out of date")]);
        scratch.edit(file, "stop", "step");
    }
}

#[test]
fn generated_files_do_not_depend_on_the_path_the_cache_or_the_threads() {
    let scratch = with_models("same-bytes");
    scratch.write("cart.toml", model_text("cart"));
    let synth = |arguments: &str, jobs: &str| {
        let mut command = qks(
            &scratch.folder,
            &format!("synth {arguments} --rust out.rs --c out.c"),
        );
        Run::of(command.env("NUM_JOBS", jobs)).exits(0);
    };
    synth("cart.toml", "1");
    let modified = || {
        fs::metadata(scratch.folder.join("out.rs"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let first = modified();
    synth("../same-bytes/cart.toml --check", "2");
    synth("./cart.toml --no-cache", "2");
    assert_eq!(modified(), first, "an unchanged file is left untouched");
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let scratch = with_models("closed-pipe");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut synth = qks(&scratch.folder, "synth plant.toml --rust out.rs");
    let run = Run::of(synth.stdout(Stdio::from(writer))).exits(0);
    assert_eq!(run.stderr, "");
    assert!(scratch.folder.join("out.rs").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn outside_a_crate_the_cache_is_in_the_users_folder() {
    let scratch = with_models("no-crate");
    // Any folder here is inside this workspace, so a manifest that is none stands for no crate.
    scratch.write("Cargo.toml", "");
    let mut synth = qks(&scratch.folder, "synth plant.toml");
    synth
        .env("QKS_CACHE_DIR", "")
        .env("XDG_CACHE_HOME", scratch.folder.join("home"));
    Run::of(&mut synth).exits(0);
    assert_eq!(
        super::files(&scratch.folder.join("home/qks"), "entry").len(),
        1
    );
}
