//! Generated Rust and C, compiled and run.

mod agreement;
mod lints;
mod names;
mod quantize;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use qks_core::Form;
use qks_core::internals::{
    BitSet, Controller, Diagram, Grid, Model, Options, Source, Strategy, Synthesis, Threads, build,
    synthesize,
};

use crate::support::{Run, model_text};

pub const FORMS: [(&str, Form); 2] = [("branches", Form::Branches), ("table", Form::Table)];

fn parse(text: String, options: &Options) -> Model {
    let name = "model.toml".to_owned();
    Model::parse(Source { name, text }, options).unwrap()
}

/// One of the benchmark models, solved.
pub fn benchmark(name: &str, bits: Option<u32>) -> (Model, Synthesis) {
    let options = Options {
        bits,
        ..Options::default()
    };
    let model = parse(model_text(name), &options);
    let synthesis = synthesize(&model, &options, &|_, _| ()).unwrap();
    (model, synthesis)
}

/// A model that is of interest only for its variables, each given as a name and a declaration.
fn with_variables(states: &[(&str, &str)], inputs: &[(&str, &str)]) -> Model {
    let table = |variables: &[(&str, &str)]| -> String {
        let line = |(name, kind): &(&str, &str)| format!("\"{name}\" = {kind}\n");
        variables.iter().map(line).collect()
    };
    let still = |(name, _): &(&str, &str)| format!("\"{name}' = {name}\",");
    let text = format!(
        "period = 0.001\n[state]\n{}[input]\n{}[plant]\nconstraints = [{}]\n\
         [spec]\ninitial = \"{first} = {first}\"\ngoal = \"{first} = {first}\"\n",
        table(states),
        table(inputs),
        states.iter().map(still).collect::<String>(),
        first = states[0].0,
    );
    parse(text, &Options::default())
}

/// A strategy that changes its mind every few cells, with its grid and its diagram.
fn random_strategy(model: &Model) -> (Grid, Strategy, Diagram) {
    let (grid, actions) = (Grid::new(&model.states), Grid::new(&model.inputs).count());
    let mut rng = Rng::with_seed(grid.count() as u64);
    let mut region = BitSet::empty(grid.count());
    let mut allowed = vec![region.clone(); actions];
    let mut action = Some(actions - 1);
    for cell in 0..grid.count() {
        if let Some(action) = action {
            region.insert(cell);
            allowed[action].insert(cell);
        }
        if rng.usize(..=grid.count() / 300) == 0 {
            action = (rng.u8(..4) > 0).then(|| rng.usize(..actions));
        }
    }
    let strategy = Strategy {
        region,
        allowed,
        rank: Vec::new(),
    };
    let diagram = build(&grid, &strategy, Threads::new(None)).unwrap();
    (grid, strategy, diagram)
}

pub fn controller(model: &Model, diagram: &Diagram, form: Form) -> Controller {
    let options = Options {
        form,
        branch_ns: Some(0.5),
        ..Options::default()
    };
    Controller::new(
        model,
        &qks_core::internals::Outcome {
            diagram: diagram.clone(),
            ..qks_core::internals::Outcome::EMPTY
        },
        &options,
    )
    .unwrap()
}

/// Writes `{stem}.rs`, `{stem}.c` and `{stem}.h`.
pub fn write_files(controller: &Controller, folder: &Path, stem: &str) {
    let c = controller.c(stem).unwrap();
    for (extension, text) in [("rs", controller.rust()), ("c", c.source), ("h", c.header)] {
        fs::write(folder.join(format!("{stem}.{extension}")), text).unwrap();
    }
}

/// Writes the files of both forms, each with the form's name as its stem.
fn write_forms(model: &Model, diagram: &Diagram, folder: &Path) {
    for (stem, form) in FORMS {
        write_files(&controller(model, diagram, form), folder, stem);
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

/// The host's C compiler, as strict as it goes.
fn c_compiler(folder: &Path) -> Command {
    let about = output(Command::new("rustc").arg("-vV"));
    let host = about
        .lines()
        .find_map(|line| line.strip_prefix("host: "))
        .unwrap();
    let mut build = cc::Build::new();
    build
        .host(host)
        .target(host)
        .opt_level(1)
        .debug(false)
        .cargo_metadata(false);
    let tool = build
        .out_dir(folder)
        .warnings(true)
        .warnings_into_errors(true)
        .get_compiler();
    let mut command = tool.to_command();
    if !tool.is_like_msvc() {
        command.args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]);
        command.args(["-Wconversion", "-Wshadow", "-Wmissing-prototypes"]);
    }
    command.current_dir(folder);
    command
}
