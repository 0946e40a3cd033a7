//! `explain`, `sweep`, `why`, `simulate`, `report` and `synth --csv`, as users meet them.

mod explain;
mod export;
mod report;
mod sensors;
mod shield;
mod simulate;
mod sweep;
mod tutorial;
mod vary;
mod why;

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use serde_json::Value;

use crate::support::{Run, folder, model_text, qks};

/// A folder in which to run the command.
struct Desk(PathBuf);

impl Desk {
    /// With copies of some of the repository's models.
    fn new(name: &str, models: &[&str]) -> Self {
        let desk = Self(folder(&format!("tools-{name}")));
        for model in models {
            desk.write(&format!("{model}.toml"), &model_text(model));
        }
        desk
    }

    fn write(&self, file: &str, text: &str) {
        fs::write(self.0.join(file), text).unwrap();
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.0.join(file)).unwrap()
    }

    fn run(&self, arguments: &str) -> Run {
        Run::of(&mut qks(&self.0, arguments))
    }

    /// What some runs of one of the repository's models show, once it is asserted that each arrived
    /// within the proved bound.
    fn keeps_promise(&self, model: &str, options: &str, runs: u32) -> Value {
        self.write("m.toml", &model_text(model));
        let arguments = format!("simulate m.toml {options} --runs {runs} --json");
        let run = self.run(&arguments).exits(0);
        let found = run.never_says("exact_goal").json();
        let has_goal = model_text(model).contains("\ngoal");
        let counts = ["runs", "reached_goal", "violations"].map(|key| &found[key]);
        assert_eq!(
            counts,
            [runs, if has_goal { runs } else { 0 }, 0],
            "{model}"
        );
        let (bound, slowest) = (&found["max_steps_to_goal"], &found["steps_to_goal"]["max"]);
        assert!(slowest.as_u64() <= bound.as_u64(), "{model}: {found}");
        found
    }

    /// The numbers in each line of a CSV file, after its first lines.
    fn numbers(&self, file: &str, skipped: usize) -> Vec<Vec<f64>> {
        let numbers = |line: &str| {
            line.split(',')
                .map(|field| field.parse().unwrap())
                .collect()
        };
        self.read(file).lines().skip(skipped).map(numbers).collect()
    }
}

#[test]
fn each_help_has_an_example() {
    let desk = Desk::new("help", &[]);
    for name in ["synth", "sweep", "why", "simulate", "report"] {
        let help = desk.run(&format!("{name} --help")).exits(0).stdout;
        assert!(
            help.contains(&format!("\n  cargo qks {name} buck.toml")),
            "{help}"
        );
    }
}

#[test]
fn a_reader_that_leaves_ends_nothing_loudly() {
    let desk = Desk::new("pipe", &["cart"]);
    let streams = [
        "simulate cart.toml --csv /dev/stdout",
        "synth cart.toml --csv /dev/stdout",
    ];
    let streams = streams.into_iter().filter(|_| cfg!(unix));
    for arguments in streams.chain(["sweep cart.toml", "simulate cart.toml"]) {
        let mut command = qks(&desk.0, arguments);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // Opening a pipe by name waits for a reader, so this one leaves only after the first byte.
        let mut reader = child.stdout.take().unwrap();
        std::io::Read::read_exact(&mut reader, &mut [0]).unwrap();
        drop(reader);
        assert_eq!(
            Run::from(child.wait_with_output().unwrap()).exits(0).stderr,
            ""
        );
    }
}

#[test]
fn no_output_replaces_the_model() {
    let desk = Desk::new("clash", &["halving"]);
    for flag in ["synth --csv", "simulate --csv", "report -o"] {
        let run = |path| desk.run(&format!("{flag} {path} halving.toml")).exits(2);
        run("./halving.toml").says(&["it is the model"]);
        run(".").says(&["it is a folder"]);
        run("halving.toml/inside").says(&["cannot write"]);
    }
    assert_eq!(desk.read("halving.toml"), model_text("halving"));
}

#[test]
fn each_subcommand_warns_once_whatever_the_verdict_and_the_cache() {
    let desk = Desk::new("warnings", &[]);
    for (name, code) in [("halving", 0), ("halving-unsolvable", 1)] {
        desk.write("m.toml", &(model_text(name) + "avoid = 'x > 99'\n"));
        for command in ["synth", "sweep", "why", "simulate", "report -o m.html"] {
            for cache in ["", "--no-cache"] {
                let told = desk
                    .run(&format!("{command} m.toml {cache}"))
                    .exits(code)
                    .stderr;
                assert_eq!(told.matches("warning: ").count(), 1, "{command}: {told}");
            }
        }
    }
}

#[test]
fn it_tags_only_a_target_directory_that_it_creates() {
    let desk = Desk::new("tag", &["halving"]);
    desk.write(
        "Cargo.toml",
        "[package]\nname = 'a'\nedition = '2024'\n[lib]\npath = 'a.rs'\n[workspace]",
    );
    desk.write("a.rs", "");
    fs::create_dir(desk.0.join("old")).unwrap();
    // Each has the target directory, the arguments, and any chosen cache.
    let cases = [
        ("old", "synth", None),
        ("new", "synth", None),
        ("chosen", "synth", Some("chosen/cache")),
        ("paged", "report -o paged/doc/m.html", None),
        ("coded", "synth --no-cache --rust coded/m.rs", None),
    ];
    for (target, arguments, cache) in cases {
        let mut command = qks(&desk.0, &format!("{arguments} halving.toml"));
        command
            .env_remove("QKS_CACHE_DIR")
            .env_remove("CARGO_BUILD_BUILD_DIR")
            .envs(cache.map(|folder| ("QKS_CACHE_DIR", folder)));
        Run::of(command.env("CARGO_TARGET_DIR", target)).exits(0);
        assert_eq!(
            desk.0.join(target).join("qks").is_dir(),
            ["old", "new"].contains(&target)
        );
        let tag = fs::read_to_string(desk.0.join(target).join("CACHEDIR.TAG")).unwrap_or_default();
        assert_eq!(
            tag.starts_with("Signature: 8a477f597d28d172789f06886806bc55"),
            target != "old",
            "{target}"
        );
    }
}

#[test]
fn no_subcommand_touches_the_cache_when_told_not_to() {
    let desk = Desk::new("no-cache", &["halving"]);
    for command in ["synth", "sweep", "why", "simulate", "report -o m.html"] {
        let run = desk.run(&format!("{command} halving.toml --no-cache -q"));
        assert_eq!(run.exits(0).stderr, "");
        assert!(!desk.0.join("cache").exists(), "{command}");
    }
}
