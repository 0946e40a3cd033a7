//! What real builds synthesize, and what they take from the cache.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::{FENCE, Way, files, only_entry, region};
use crate::support::{Run, Scratch};

/// How many syntheses `build` runs. Each one writes its entry, so the entries that exist are first
/// dated back, and those with another date afterwards are counted.
fn syntheses(scratch: &Scratch, build: impl FnOnce()) -> usize {
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    let entries = || files(&scratch.folder.join("cache"), "entry");
    for entry in entries() {
        let entry = File::options().write(true).open(entry).unwrap();
        entry.set_modified(long_ago).unwrap();
    }
    build();
    let is_new = |entry: &&_| fs::metadata(entry).unwrap().modified().unwrap() != long_ago;
    entries().iter().filter(is_new).count()
}

/// The same for a cargo command that must really compile the crate.
#[track_caller]
fn syntheses_of(scratch: &Scratch, arguments: &str) -> usize {
    let name = scratch.folder.file_name().unwrap().to_str().unwrap();
    let compiled = format!(" {name} v0.0.0");
    syntheses(scratch, || {
        _ = scratch.cargo(arguments).exits(0).says(&[&compiled])
    })
}

/// Makes the next build ask for the controller again, without changing its meaning.
fn add_comment(scratch: &Scratch) {
    scratch.edit("plant.toml", "[state]", "# A remark.\n[state]");
}

#[test]
fn other_source_comments_and_other_profiles_synthesize_nothing() {
    for way in Way::BOTH {
        let scratch = way.scratch("free", FENCE);
        assert_eq!(syntheses_of(&scratch, "check"), 1);
        assert_eq!(syntheses_of(&scratch, "build"), 0);
        assert_eq!(syntheses_of(&scratch, "build --release"), 0);
        scratch.edit("src/main.rs", "0..99", "0..98");
        assert_eq!(syntheses_of(&scratch, "build"), 0);
        add_comment(&scratch);
        assert_eq!(syntheses_of(&scratch, "build"), 0);
        assert_eq!(region(&scratch), 5);
        scratch.cargo("build").exits(0).never_says("Compiling");
    }
}

#[test]
fn a_new_number_gives_the_new_controller_also_after_a_failed_build() {
    for way in Way::BOTH {
        let scratch = way.scratch("edited", FENCE);
        assert_eq!(region(&scratch), 5);
        scratch.edit("plant.toml", "limit = 5", "limit = 9");
        assert_eq!(region(&scratch), 9);

        scratch.edit("plant.toml", "push = 0", "push = 99");
        let fail = || _ = scratch.cargo("build").exits(101).says(&["uncovered"]);
        assert_eq!(syntheses(&scratch, fail), 1);
        assert_eq!(syntheses(&scratch, fail), 0, "a failed verdict is cached");
        scratch.edit("plant.toml", "push = 99", "push = ");
        scratch.cargo("build").exits(101).says(&["plant.toml:4:"]);
        fs::remove_file(scratch.folder.join("plant.toml")).unwrap();
        scratch.cargo("build").exits(101).says(&["plant.toml"]);

        scratch.write("plant.toml", FENCE.replace("limit = 5", "limit = 7"));
        assert_eq!(region(&scratch), 7);
        scratch.write("plant.toml", FENCE);
        assert_eq!(syntheses(&scratch, || assert_eq!(region(&scratch), 5)), 0);
    }
}

#[test]
fn a_damaged_or_foreign_entry_is_recomputed() {
    let scratch = Way::Attribute.scratch("damaged", FENCE);
    scratch.qks("synth plant.toml --set limit=9").exits(0);
    let foreign = fs::read(only_entry(&scratch.folder)).unwrap();
    fs::remove_file(only_entry(&scratch.folder)).unwrap();

    assert_eq!(region(&scratch), 5);
    let entry = only_entry(&scratch.folder);
    let sound = fs::read(&entry).unwrap();
    let mut altered = sound.clone();
    altered[sound.len() - 20] ^= 1;
    for bytes in [&sound[..sound.len() / 2], &[], &altered, &foreign] {
        fs::write(&entry, bytes).unwrap();
        add_comment(&scratch);
        assert_eq!(syntheses(&scratch, || assert_eq!(region(&scratch), 5)), 1);
        assert_eq!(fs::read(&entry).unwrap(), sound);
    }
}

#[test]
fn what_a_writer_left_when_it_was_killed_is_replaced() {
    let scratch = Way::Script.scratch("half-written", FENCE);
    assert_eq!(region(&scratch), 5);
    let entry = only_entry(&scratch.folder);
    let sound = fs::read(&entry).unwrap();
    fs::write(entry.with_extension("draft"), &sound[..50]).unwrap();
    fs::write(entry.with_extension("lock"), "").unwrap();
    fs::remove_file(&entry).unwrap();

    add_comment(&scratch);
    assert_eq!(region(&scratch), 5);
    assert_eq!(fs::read(&entry).unwrap(), sound);
    assert_eq!(fs::read_dir(entry.parent().unwrap()).unwrap().count(), 1);
}

#[test]
fn an_unwritable_folder_costs_only_time() {
    for way in Way::BOTH {
        let scratch = way.scratch("unwritable", FENCE);
        // A file in the folder's place stops root too, which permissions do not.
        scratch.write("cache", "");
        assert_eq!(region(&scratch), 5);
    }
}

#[test]
fn by_default_all_three_share_the_target_directory_and_leave_the_source_alone() {
    let cache = Scratch::target_directory().join("qks");
    let rustc = Run::of(std::process::Command::new("rustc").args(["--print", "host-tuple"]));
    let for_target = format!("check --target {}", rustc.stdout);
    for (way, build) in Way::BOTH
        .into_iter()
        .flat_map(|way| [(way, "check"), (way, &for_target)])
    {
        _ = fs::remove_dir_all(&cache);
        let scratch = way.scratch("default-place", FENCE);
        let names = |folder: &Path| fs::read_dir(folder).unwrap().count();
        let before = names(&scratch.folder);
        Run::of(scratch.command(build).env_remove("QKS_CACHE_DIR")).exits(0);
        assert_eq!(files(&cache, "entry").len(), 1, "{way:?}, {build}");

        let mut synth = crate::support::qks(&scratch.folder, "synth plant.toml --json");
        synth.env_remove("QKS_CACHE_DIR");
        synth.env("CARGO_TARGET_DIR", Scratch::target_directory());
        assert_eq!(Run::of(&mut synth).json()["cached"], true);
        assert_eq!(names(&scratch.folder), before);
    }
}

#[test]
fn the_command_finds_a_cache_that_cargo_configures() {
    let scratch = Way::Attribute.scratch("configured-place", FENCE);
    let setting = "[env]\nQKS_CACHE_DIR = { value = 'kept', relative = true }";
    scratch.write(".cargo/config.toml", setting);
    Run::of(scratch.command("check").env_remove("QKS_CACHE_DIR")).exits(0);
    assert_eq!(files(&scratch.folder.join("kept"), "entry").len(), 1);

    let synth = || crate::support::qks(&scratch.folder.join("src"), "synth ../plant.toml --json");
    assert_eq!(
        Run::of(synth().env_remove("QKS_CACHE_DIR")).json()["cached"],
        true
    );
    // As in a build, the environment wins unless the setting is forced.
    assert_eq!(Run::of(&mut synth()).json()["cached"], false);
    fs::remove_dir_all(scratch.folder.join("src/cache")).unwrap();
    scratch.edit(".cargo/config.toml", "relative", "force = true, relative");
    assert_eq!(Run::of(&mut synth()).json()["cached"], true);
}
