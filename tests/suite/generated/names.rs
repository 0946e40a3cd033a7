//! Names that generated code cannot hold.

use qks_core::internals::{ErrorKind, check_names};

use super::*;

fn flags(names: &[&str]) -> Model {
    let states: Vec<_> = names.iter().map(|&name| (name, "\"bool\"")).collect();
    with_variables(&states, &[("u", "\"bool\"")])
}

fn c(names: &[&str], stem: &str) -> Result<String, String> {
    let model = flags(names);
    let files = controller(&model, &random_strategy(&model).2, Form::Table).c(stem);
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
