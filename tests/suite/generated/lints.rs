//! Generated code under the strictest settings, whatever its names and units hold.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::*;
use crate::support::folder;

/// Each tries to end a comment, start a doctest, make a link or reorder the text.
const UNITS: [&str; 3] = [
    r#""*/ #error /* ??/ \\""#,
    r#""\n\n```\npanic!()\n```\r\n\n    panic!()\u0000""#,
    r#""\u202e\u2066 [nowhere] <b> http://a.b `°C \" {x}""#,
];

/// A `no_std` crate that holds one controller as a file, and one by `include!` among other items.
const CRATE: &str = r#"//! Two controllers.
#![no_std]
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, unreachable_pub, clippy::pedantic)]

/// As branches.
pub mod branches;

/// Mostly unused.
#[allow(non_upper_case_globals, non_camel_case_types)]
mod table {
    include!("table.rs");

    #[allow(dead_code)]
    mod own {
        pub(super) struct Option;
        pub(super) struct Some;
        pub(super) struct u32;
        pub(super) const state: u8 = 0;
    }
    #[allow(unused_imports, clippy::wildcard_imports)]
    use own::*;
    pub(crate) const EDGES: u8 = 1;
    pub(crate) const fn decide() -> u8 {
        EDGES
    }
}

/// The control functions run at compile time.
pub const ACTION: branches::Action = branches::control_law(branches::State {
    type_: 0,
    int_: -1,
    self_: true,
    gen_: false,
    iL: 1,
    theta: 2,
    None: false,
    PERIOD: true,
    il: true,
});

/// So may the shield.
#[must_use]
pub const fn shielded(state: branches::State) -> Option<branches::Action> {
    branches::shield(state, ACTION)
}

/// Names the rest of the interface.
#[must_use]
pub fn sum(state: branches::State) -> (f64, u32, u64, u8) {
    let values = state.type_value() + state.iL_value() + ACTION.V_out_value() + branches::PERIOD;
    let branches = table::WCET_BRANCHES + table::WCET_SHIELD_BRANCHES;
    (values, branches, table::WCET_NS ^ table::MAX_STEPS_TO_GOAL, table::decide())
}
"#;

fn awkward_crate(name: &str) -> PathBuf {
    let real = |unit| format!("{{ range = [-1, 1], cells = 3, unit = {unit} }}");
    let ([a, b, c], flag) = (UNITS.map(real), "\"bool\"");
    let states = [
        ("type", &*a),
        ("int", "{ int = [-1, 1] }"),
        ("self", flag),
        ("gen", flag),
        ("iL", &b),
        ("θ", &c),
        ("None", flag),
        ("PERIOD", flag),
        ("il", flag),
    ];
    let inputs = [
        ("V_out", &*c),
        ("switch", flag),
        ("Self", flag),
        ("_Bool", flag),
        ("answer", flag),
        ("shield", flag),
        ("proposed", flag),
        ("QKS_READ", flag),
        ("TABLE_MAX_STEPS_TO_GOAL", flag),
        ("TABLE_WCET_SHIELD_BRANCHES", flag),
    ];
    let (model, folder) = (with_variables(&states, &inputs), folder(name));
    write_forms(&model, &invented(&model, 4), &folder);
    fs::write(folder.join("lib.rs"), CRATE).unwrap();
    folder
}

/// Whether this optional part of the toolchain is installed.
fn have(tool: &str) -> bool {
    let answer = Command::new(tool).arg("--version").output();
    answer.is_ok_and(|answer| answer.status.success())
}

#[test]
fn rust_has_no_warning_in_either_edition() {
    let folder = awkward_crate("lints-rust");
    // Clippy's driver is rustc with more lints.
    let compiler = if have("clippy-driver") {
        "clippy-driver"
    } else {
        "rustc"
    };
    for edition in ["--edition=2021", "--edition=2024"] {
        let arguments = [edition, "--crate-type=lib", "--emit=metadata", "lib.rs"];
        output(Command::new(compiler).current_dir(&folder).args(arguments));
    }
}

#[test]
fn c_has_no_warning() {
    let folder = awkward_crate("lints-c");
    let (model, second) = (with_variables(&[("on", "\"bool\"")], &[]), "second");
    let table = controller(&model, &invented(&model, 4), Form::Table);
    write_files(&table, &folder, second);
    // Some firmware is built as one translation unit.
    let all = ["branches", "table", second].map(|stem| format!("#include \"{stem}.c\"\n"));
    fs::write(folder.join("all.c"), all.concat()).unwrap();
    output(c_compiler(&folder).args(["-c", "all.c"]));
}

#[test]
fn units_stay_text_in_rustdoc() {
    let folder = awkward_crate("lints-rustdoc");
    let rustdoc = |arguments: &[&str]| {
        let mut rustdoc = Command::new("rustdoc");
        output(
            rustdoc
                .current_dir(&folder)
                .args(["--edition=2024", "lib.rs"])
                .args(arguments),
        )
    };
    let doctests = rustdoc(&["--test"]);
    assert!(doctests.contains("running 0 tests"), "{doctests}");
    rustdoc(&[]);
    let page = fs::read_to_string(folder.join("doc/lib/branches/struct.State.html")).unwrap();
    assert!(page.contains("[nowhere]") && page.contains("&lt;b&gt;") && page.contains("°C"));
}

#[test]
#[ignore = "needs rustfmt; `.ci/firmware` runs it"]
fn rustfmt_changes_nothing() {
    let folder = awkward_crate("lints-rustfmt");
    for edition in ["--edition=2021", "--edition=2024"] {
        let arguments = [edition, "--check", "branches.rs", "table.rs"];
        output(Command::new("rustfmt").current_dir(&folder).args(arguments));
    }
}
