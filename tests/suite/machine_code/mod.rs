//! The size of controllers, and their WCET bound on optimized Cortex-M3 code.
//!
//! The ignored tests need the ARM toolchain, and `.ci/firmware` runs them.

mod avr;
mod paths;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use qks_core::Form;
use qks_core::internals::{Controller, Model, Outcome};

use crate::generated::{
    FLAG, FORMS, benchmark, controller, invented, output, shielded, with_variables, write_files,
};
use crate::support::{folder, model_text};
use paths::{Cost, Program};

const LAW: &[&str] = &[
    "probe_step",
    "probe_controllable_region",
    "probe_control_law",
];

const SHIELD: &[&str] = &["probe_shield"];

/// Gives the Rust functions the names that the C functions have.
const WRAPPER: &str = r#"#![no_std]
#![allow(improper_ctypes_definitions)]
mod probe;
use probe::*;
#[unsafe(no_mangle)] pub fn probe_step(state: State) -> Option<Action> { step(state) }
#[unsafe(no_mangle)] pub fn probe_controllable_region(state: State) -> bool { controllable_region(state) }
#[unsafe(no_mangle)] pub fn probe_control_law(state: State) -> Action { control_law(state) }
"#;
const SHIELD_WRAPPER: &str = "#[unsafe(no_mangle)] \
    pub fn probe_shield(state: State, proposed: Action) -> Option<Action> { shield(state, proposed) }";

/// Each a language and a level of optimization.
const BUILDS: [(&str, &str); 5] = [
    ("Rust", "3"),
    ("Rust", "s"),
    ("Rust", "z"),
    ("C", "2"),
    ("C", "s"),
];

fn disassemble(file: &Path) -> String {
    output(
        Command::new("arm-none-eabi-objdump")
            .args(["-dC", "--no-show-raw-insn"])
            .arg(file),
    )
}

/// Compiles the files `probe.*` to `probe.o`.
fn compiler(language: &str, level: &str) -> Command {
    if language == "C" {
        let mut gcc = Command::new("arm-none-eabi-gcc");
        gcc.args([
            "-mcpu=cortex-m3",
            "-std=c99",
            "-ffreestanding",
            "-ffunction-sections",
            "-fdata-sections",
            "-c",
            "probe.c",
        ]);
        gcc.arg(format!("-O{level}"));
        return gcc;
    }
    let mut rustc = Command::new(env::var_os("ARM_RUSTC").unwrap_or("rustc".into()));
    rustc.args([
        "--target=thumbv7m-none-eabi",
        "--edition=2024",
        "--crate-type=lib",
    ]);
    rustc.args([
        "--emit=obj=probe.o",
        "wrapper.rs",
        &format!("-Copt-level={level}"),
    ]);
    if let Some(folder) = env::var_os("ARM_LIBRARIES") {
        rustc.arg("-L").arg(folder);
    }
    rustc
}

/// The bytes of flash that these functions of `probe.o` take, and the worst of their paths.
fn measure(folder: &Path, functions: &[&str]) -> (u32, Cost) {
    // With no library to link, a call to a panic or to anything else fails here.
    let mut linker = Command::new("arm-none-eabi-ld");
    linker.current_dir(folder).args([
        "--gc-sections",
        "-e",
        functions[0],
        "probe.o",
        "-o",
        "probe",
    ]);
    linker.args(
        functions
            .iter()
            .map(|name| format!("--require-defined={name}")),
    );
    fs::write(folder.join("probe.ld"), SECTIONS).unwrap();
    output(linker.arg("-Tprobe.ld"));

    let sizes = output(Command::new("arm-none-eabi-size").arg(folder.join("probe")));
    let sizes: Vec<u32> = sizes
        .split_whitespace()
        .filter_map(|word| word.parse().ok())
        .collect();
    assert_eq!(sizes[1..3], [0, 0], "a controller needs no RAM");
    let disassembly = disassemble(&folder.join("probe"));
    let mut program = Program::new(&disassembly);
    let costs = functions.iter().map(|name| program.worst(name).unwrap());
    (sizes[0], costs.fold(Cost::default(), Cost::max))
}

/// Firmware does not unwind, and cortex-m-rt drops the tables for it too.
const SECTIONS: &str = "SECTIONS { .text : { *(.text* .rodata*) } /DISCARD/ : { *(.ARM.ex*) } }";

/// Checks the bounds in each language and level of optimization. Gives the most flash that the
/// three control functions take, or the shield.
fn check(name: &str, model: &Model, outcome: &Outcome, form: Form) -> u32 {
    let folder = folder(&format!("machine-code-{name}"));
    let controller = controller(model, outcome, form);
    write_files(&controller, &folder, "probe");
    let mut parts = vec![(LAW, controller.nodes(), controller.wcet_branches())];
    let mut wrapper = WRAPPER.to_owned();
    if let Some((nodes, bound)) = controller
        .shield_nodes()
        .zip(controller.wcet_shield_branches())
    {
        parts.push((SHIELD, nodes, bound));
        wrapper += SHIELD_WRAPPER;
    }
    fs::write(folder.join("wrapper.rs"), wrapper).unwrap();
    let mut flash = 0;
    for (language, level) in BUILDS {
        output(compiler(language, level).current_dir(&folder));
        for &(functions, nodes, bound) in &parts {
            let (bytes, cost) = measure(&folder, functions);
            println!(
                "{name}, {}, {nodes} nodes, bound {bound}, {form:?}, {language} -O{level}: \
                 {bytes} bytes, {cost:?}",
                functions[0]
            );
            assert!(cost.branches <= bound);
            flash = flash.max(bytes);
        }
    }
    flash
}

#[test]
#[ignore = "needs the ARM toolchain"]
fn the_buck_keeps_its_bound_and_fits_in_flash() {
    let (model, solved) = benchmark("buck", Some(10));
    assert!(check("buck", &model, &solved.outcome, Form::Branches) <= 12 << 10);
    assert!(check("buck", &model, &solved.outcome, Form::Table) <= 6 << 10);
}

#[test]
#[ignore = "needs the ARM toolchain"]
fn other_kinds_of_variable_keep_their_bound() {
    for (name, bits) in [
        ("buck3", Some(9)),
        ("pendulum", Some(9)),
        ("heater", None),
        ("halving", None),
    ] {
        let (model, solved) = benchmark(name, bits);
        for (_, form) in FORMS {
            check(name, &model, &solved.outcome, form);
        }
    }
}

/// Every kind of state and input, and a coarser proof.
fn mixed() -> Model {
    let states = [
        ("x", "{ range = [0, 1], bits = 12, proof_bits = 6 }"),
        ("gear", "{ int = [-3, 2] }"),
    ];
    let inputs = [
        (
            "duty",
            "{ range = [0, 1], bits = 10, proof_bits = 4, delay = 1 }",
        ),
        ("push", "{ int = [-2, 2] }"),
        ("fan", FLAG),
    ];
    with_variables(&states, &inputs)
}

#[test]
#[ignore = "needs the ARM toolchain"]
fn a_fringe_and_a_shield_keep_their_bounds() {
    let model = mixed();
    for (_, form) in FORMS {
        check("mixed", &model, &invented(&model, 40), form);
    }
}

#[test]
#[ignore = "needs the ARM toolchain"]
fn the_pwm_bucks_shield_keeps_its_bound_and_fits_in_flash() {
    let (model, solved) = shielded(model_text("loops/pwm-buck"));
    assert!(check("pwm-buck", &model, &solved.outcome, Form::Table) <= 64 << 10);
}

#[test]
#[ignore = "needs the example firmware, whose path is in FIRMWARE"]
fn the_firmware_keeps_the_bound_that_it_reports() {
    let path = PathBuf::from(env::var_os("FIRMWARE").unwrap());
    let control = format!("{}::control", path.file_name().unwrap().display());
    let cost = Program::new(&disassemble(&path)).worst(&control).unwrap();
    println!("{control}: {cost:?}");
    assert!(cost.branches <= env::var("WCET_BRANCHES").unwrap().parse().unwrap());
}

fn branches(name: &str, bits: u32) -> Controller {
    let (model, solved) = benchmark(name, Some(bits));
    controller(&model, &solved.outcome, Form::Branches)
}

#[test]
fn the_benchmarks_are_small_and_shallow() {
    let (buck, pendulum) = (branches("buck", 10), branches("pendulum", 10));
    assert!(buck.nodes() <= 1300 && buck.wcet_branches() <= 23 && buck.advice().is_none());
    assert!(pendulum.nodes() <= 5000 && pendulum.advice().unwrap().contains("table"));
    assert!(branches("buck3", 9).wcet_branches() <= 21);
}
