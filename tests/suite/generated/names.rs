//! Names that generated code cannot hold, and names that it must leave to the user.

use qks_core::internals::{ErrorKind, check_names, interface};

use super::*;
use crate::support::folder;

fn flags(names: &[&str]) -> Model {
    let states: Vec<_> = names.iter().map(|&name| (name, "\"bool\"")).collect();
    with_variables(&states, &[("u", "\"bool\"")])
}

fn c(names: &[&str], stem: &str) -> Result<String, String> {
    let model = flags(names);
    let files = controller(&model, &invented(&model, 4), Form::Table).c(stem);
    files
        .map(|files| files.source)
        .map_err(|error| error.to_string())
}

#[test]
fn every_collision_and_foreign_script_is_named() {
    let error = check_names(&flags(&["θ", "theta", "type_", "type", "ток"])).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    for fault in [
        "`θ` and `theta` collide",
        "`type_` and `type` collide",
        "`ток` cannot name",
    ] {
        assert!(error.to_string().contains(fault), "{error}");
    }
}

#[test]
fn a_file_stem_becomes_a_prefix() {
    let source = c(&["on"], "régulateur-v1.2").unwrap();
    assert!(source.contains("#include \"régulateur-v1.2.h\""));
    assert!(source.contains("bool regulateur_v1_2_step("));
}

#[test]
fn a_stem_that_makes_no_prefix_is_refused() {
    for stem in ["", "3phase", "a\"b", "a\nb", "温度"] {
        assert!(c(&["on"], stem).unwrap_err().contains("stem"), "{stem:?}");
    }
}

#[test]
fn the_name_of_a_c_macro_is_refused() {
    for name in ["INT8_MAX", "__LINE__", "BUCK_PERIOD"] {
        assert!(c(&[name], "buck").unwrap_err().contains(name));
    }
}

fn rustc(folder: &Path, library: &str, options: &[&str]) -> Run {
    fs::write(folder.join("lib.rs"), library).unwrap();
    let mut rustc = Command::new("rustc");
    rustc.args([
        "--edition=2024",
        "--crate-type=lib",
        "--emit=metadata",
        "lib.rs",
    ]);
    Run::of(rustc.current_dir(folder).args(options))
}

#[test]
fn the_users_own_items_win_over_those_that_they_did_not_ask_for() {
    let (model, folder) = (flags(&["on"]), folder("names-own"));
    let mut outcome = invented(&model, 4);
    write_files(&controller(&model, &outcome, Form::Table), &folder, "asked");
    outcome.shield = None;
    write_forms(&model, &outcome, &folder);
    let library = r#"#![deny(warnings)]
        pub mod ours { include!("table.rs"); }
        pub mod public { pub const MAX_STEPS_TO_GOAL: u8 = 7; include!("table.rs"); pub fn shield() {} }
        pub mod private {
            include!("branches.rs");
            const MAX_STEPS_TO_GOAL: u8 = 7;
            pub const WCET_SHIELD_BRANCHES: u8 = MAX_STEPS_TO_GOAL;
        }
        const _: () = assert!(ours::MAX_STEPS_TO_GOAL == u64::MAX);
        const _: () = assert!(public::MAX_STEPS_TO_GOAL == private::WCET_SHIELD_BRANCHES);"#;
    rustc(&folder, library, &[]).exits(0);
    let unproved = r#"include!("asked.rs"); pub fn shield() {}"#;
    rustc(&folder, unproved, &[]).says(&["`shield` is defined multiple times"]);

    let source = "#define TABLE_MAX_STEPS_TO_GOAL 7\n#include \"table.h\"\n#include \"branches.h\"\n\
        extern int table_shield[TABLE_MAX_STEPS_TO_GOAL == 7 ? 1 : -1];\n\
        extern int ours[BRANCHES_MAX_STEPS_TO_GOAL == UINT64_MAX ? 1 : -1];\n";
    fs::write(folder.join("own.c"), source).unwrap();
    output(c_compiler(&folder).args(["-c", "own.c"]));
}

#[test]
fn the_interface_has_every_name_and_compiles_only_in_an_editor() {
    let options = Options {
        shield: true,
        branch_ns: Some(1.0),
        ..Options::default()
    };
    let (model, folder) = (
        parse(model_text("heater"), &options),
        folder("names-interface"),
    );
    let library = format!(
        "pub mod heater {{ {} }}
        pub use heater::{{Action, State, control_law, controllable_region, shield, step}};
        pub use heater::{{MAX_STEPS_TO_GOAL, PERIOD, WCET_BRANCHES, WCET_NS, WCET_SHIELD_BRANCHES}};
        pub const VALUE: fn(State) -> f64 = State::temp_value;",
        interface(&model, &options).unwrap()
    );
    rustc(&folder, &library, &["--cfg=rust_analyzer"]).exits(0);
    rustc(&folder, &library, &[])
        .exits(1)
        .says(&["synthesized no controller"]);
}

/// A header whose fields are ordinary names in standard C only.
fn dialects(name: &str) -> PathBuf {
    let states = [
        "new",
        "new_",
        "class",
        "this",
        "linux",
        "unix",
        "_GNU_SOURCE",
    ];
    let states = states.map(|name| (name, FLAG));
    let real = "{ range = [0, 1], bits = 2 }";
    let inputs = [
        ("private", FLAG),
        ("xor", FLAG),
        ("uint16_t", real),
        ("u", real),
    ];
    let (model, folder) = (with_variables(&states, &inputs), folder(name));
    write_forms(&model, &invented(&model, 4), &folder);
    folder
}

#[test]
fn fields_keep_their_names_in_every_dialect_of_c() {
    let folder = dialects("names-c");
    let source = "#include \"table.c\"\n#include \"branches.c\"\nint all(table_state s, table_action a);\n\
        int all(table_state s, table_action a) { return s.new + s.linux + s.unix + a.xor; }\n";
    fs::write(folder.join("all.c"), source).unwrap();
    let default = host_compiler(&mut cc::Build::new(), &folder).to_command();
    for mut compiler in [default, c_compiler(&folder)] {
        output(compiler.current_dir(&folder).args(["-c", "all.c"]));
    }
}

#[test]
#[ignore = "needs a C++ compiler; `.ci/firmware` runs it"]
fn the_header_is_cpp_whatever_the_names() {
    let folder = dialects("names-cpp");
    let source = "#include \"table.h\"\n\
        int all(table_state s, table_action a) { return s.new_ + s.new__ + s.linux + a.xor_ + a.u; }\n";
    fs::write(folder.join("all.cpp"), source).unwrap();
    for standard in ["-std=gnu++11", "-std=c++20"] {
        let mut compiler = host_compiler(cc::Build::new().cpp(true), &folder).to_command();
        output(
            compiler
                .current_dir(&folder)
                .args([standard, "-pedantic", "-c", "all.cpp"]),
        );
    }
}

/// As on a chip whose `char` has 16 bits.
#[test]
fn c_needs_no_type_of_eight_bits() {
    let folder = dialects("names-eight-bits");
    let source = "#include <stdint.h>\n#define uint8_t @\n#define int8_t @\n#include \"table.c\"\n";
    fs::write(folder.join("all.c"), source).unwrap();
    output(c_compiler(&folder).args(["-c", "all.c"]));
}
