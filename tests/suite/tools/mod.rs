//! `sweep`, `simulate`, `report` and `synth --csv`, as users meet them.

mod export;
mod report;
mod simulate;
mod sweep;
mod tutorial;

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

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
    for name in ["synth", "sweep", "simulate", "report"] {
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
