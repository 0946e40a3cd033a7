//! Generated Rust and C, compiled and run.

pub mod agreement;
pub mod compiled;
mod documentation;
mod fringe;
mod golden;
mod invented;
mod lints;
mod names;
pub mod probes;
mod quantize;
mod shield;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use qks_core::internals::{
    Controller, Model, Options, Outcome, Source, Synthesis, check_printed, synthesize,
};
use qks_core::{Form, Verdict};

use crate::support::{Run, model_text};
pub use invented::{FLAG, invented, with_variables};

pub const FORMS: [(&str, Form); 2] = [("branches", Form::Branches), ("table", Form::Table)];

fn parse(text: String, options: &Options) -> Model {
    let name = "model.toml".to_owned();
    Model::parse(Source { name, text }, options).unwrap()
}

pub fn solve(text: String, options: &Options) -> (Model, Synthesis) {
    let model = parse(text, options);
    let synthesis = synthesize(&model, options, &|_, _| ()).unwrap();
    (model, synthesis)
}

/// A model that must be solved, with its shield.
pub fn shielded(text: String) -> (Model, Synthesis) {
    let options = Options {
        shield: true,
        ..Options::default()
    };
    let (model, solved) = solve(text, &options);
    let outcome = &solved.outcome;
    assert_eq!(
        outcome.summary.verdict,
        Verdict::Solved,
        "{}",
        outcome.explanation
    );
    (model, solved)
}

/// One of the benchmark models, solved.
pub fn benchmark(name: &str, bits: Option<u32>) -> (Model, Synthesis) {
    let options = Options {
        bits,
        ..Options::default()
    };
    solve(model_text(name), &options)
}

pub fn controller(model: &Model, outcome: &Outcome, form: Form) -> Controller {
    let options = Options {
        form,
        branch_ns: Some(0.5),
        ..Options::default()
    };
    let controller = Controller::new(model, outcome, &options).unwrap();
    check_printed(model, outcome, &controller).unwrap();
    controller
}

/// Writes `{stem}.rs`, `{stem}.c` and `{stem}.h`.
pub fn write_files(controller: &Controller, folder: &Path, stem: &str) {
    let c = controller.c(stem).unwrap();
    for (extension, text) in [("rs", controller.rust()), ("c", c.source), ("h", c.header)] {
        fs::write(folder.join(format!("{stem}.{extension}")), text).unwrap();
    }
}

/// Writes the files of both forms, each with the form's name as its stem.
fn write_forms(model: &Model, outcome: &Outcome, folder: &Path) {
    for (stem, form) in FORMS {
        write_files(&controller(model, outcome, form), folder, stem);
    }
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> String {
    Run::of(command).exits(0).stdout
}

/// Compiles a Rust program in `folder`, with overflow checks.
fn rust_program(folder: &Path, text: &str) -> PathBuf {
    let program = folder.join(format!("rust{}", std::env::consts::EXE_SUFFIX));
    fs::write(folder.join("main.rs"), text).unwrap();
    let mut rustc = Command::new("rustc");
    output(
        rustc
            .current_dir(folder)
            .args(["--edition=2024", "main.rs", "-o"])
            .arg(&program),
    );
    program
}

/// The host's C or C++ compiler in its default dialect, with warnings as errors.
fn host_compiler(build: &mut cc::Build, folder: &Path) -> cc::Tool {
    let about = output(Command::new("rustc").arg("-vV"));
    let host = about
        .lines()
        .find_map(|line| line.strip_prefix("host: "))
        .unwrap();
    build
        .host(host)
        .target(host)
        .opt_level(1)
        .debug(false)
        .cargo_metadata(false)
        .out_dir(folder)
        .warnings(true)
        .warnings_into_errors(true)
        .get_compiler()
}

/// The host's C compiler, as strict as it goes.
fn c_compiler(folder: &Path) -> Command {
    let tool = host_compiler(&mut cc::Build::new(), folder);
    let mut command = tool.to_command();
    if !tool.is_like_msvc() {
        command.args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]);
        command.args(["-Wconversion", "-Wshadow", "-Wmissing-prototypes"]);
    }
    command.current_dir(folder);
    command
}
