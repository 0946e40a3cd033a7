//! What the key covers, and processes that meet at one entry.

use std::fs;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use super::{FENCE, Way, files, hold_lock};
use crate::support::{Run, folder, model_text, qks};

#[test]
fn a_change_of_meaning_misses_and_nothing_else_does() {
    let folder = folder("key");
    let cached = |model: &str, options: &str| {
        fs::write(folder.join("plant.toml"), model).unwrap();
        let run = Run::of(&mut qks(
            &folder,
            &format!("synth plant.toml --json {options}"),
        ));
        run.json()["cached"] == true
    };
    assert!(!cached(FENCE, ""));
    for options in [
        "",
        "--partial",
        "--form table",
        "--branch-ns 1",
        "--set limit=5.0",
    ] {
        assert!(cached(FENCE, options), "{options}");
    }
    assert!(cached(&FENCE.replace('\n', "  # remark\r\n"), ""));
    assert!(!cached(FENCE, "--no-cache"));
    assert!(!cached(FENCE, "--set limit=6"));
    for (old, new) in [
        ("limit = 5", "limit = 5.000000000000000000001"),
        ("cells = 16", "cells = 32"),
        ("cells = 16", "cells = 16, noise = 0.1"),
        ("[0, 16]", "[0, 17]"),
        ("u/4", "u/5"),
        ("x >= limit", "x > limit"),
        ("x <= 1.5", "x <= 2.5"),
        // A cached explanation names variables and units.
        ("\"m\"", "\"cm\""),
        ("x", "y"),
    ] {
        assert!(!cached(&FENCE.replace(old, new), ""), "{new}");
    }
    let without_cells = FENCE.replace("cells = 16,", "");
    assert!(!cached(&without_cells, "--bits 6"));
    assert!(!cached(&without_cells, "--bits 7"));
}

#[test]
fn two_processes_on_one_model_synthesize_it_once() {
    let scratch = Way::Script.scratch("two-processes", FENCE);
    let report =
        r#"try_generate("plant").map(|s| println!("cargo::warning=cached {}", s.cached)).unwrap()"#;
    scratch.edit("build.rs", "generate(\"plant\")", report);
    scratch.cargo("build").exits(0).says(&["cached false"]);
    scratch.edit("plant.toml", "[state]", "\n[state]");

    let lock = hold_lock(&scratch.folder);
    let mut both = [
        scratch.command("build"),
        qks(&scratch.folder, "synth plant.toml --json"),
    ]
    .map(|mut command| {
        command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    });
    // On a slow machine they may come later; the result must be the same.
    sleep(Duration::from_secs(1));
    assert!(
        both.iter_mut().all(is_running),
        "one did not wait for the lock"
    );
    drop(lock);

    let [build, synth] = both.map(|child| Run::from(child.wait_with_output().unwrap()).exits(0));
    let synth_hit = synth.json()["cached"] == true;
    build.says(&[&format!("cached {}", !synth_hit)]);
}

fn is_running(child: &mut Child) -> bool {
    child.try_wait().unwrap().is_none()
}

#[test]
fn a_process_killed_with_the_lock_holds_up_nobody() {
    let scratch = Way::Attribute.scratch_with("killed", &model_text("buck"), ["bits = 9", ""]);
    scratch.edit(
        "src/main.rs",
        "(0..99).filter(|&x| plant::controllable_region(plant::State { x }))",
        "(0..1 << 18).map(|c: u32| plant::State { i_l: (c >> 9) as u16, v_o: c as u16 & 511 })
            .filter(|&state| plant::controllable_region(state))",
    );
    let cache = scratch.folder.join("cache");
    let killed_in_time = || {
        _ = fs::remove_dir_all(&cache);
        let mut synth = qks(&scratch.folder, "synth plant.toml --bits 9");
        let mut child = synth.stdout(Stdio::null()).spawn().unwrap();
        while files(&cache, "lock").is_empty() && is_running(&mut child) {
            sleep(Duration::from_millis(1));
        }
        sleep(Duration::from_millis(5));
        child.kill().unwrap();
        child.wait().unwrap();
        files(&cache, "lock").len() == 1 && files(&cache, "entry").is_empty()
    };
    assert!((0..20).any(|_| killed_in_time()));

    let fresh = scratch.qks("synth plant.toml --bits 9 --json --no-cache");
    assert_eq!(fresh.json()["region_cells"], super::region(&scratch));
    assert_eq!(files(&cache, "entry").len(), 1);
}
