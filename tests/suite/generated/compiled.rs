//! Runs both forms of a controller in both languages.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use qks_core::internals::{Kind, Model, Outcome, Variable};

use super::{FORMS, c_compiler, output, rust_program, write_forms};
use crate::support::folder;

/// What the functions gave for one probe. An action is the values of its fields.
#[derive(Debug, PartialEq, Eq)]
pub struct Answer<'a> {
    pub step: Option<&'a [i32]>,
    pub controllable: bool,
    pub law: &'a [i32],
    /// `None` too if there is no shield.
    pub shield: Option<&'a [i32]>,
}

/// What all four programs agree on.
pub struct Answers {
    inputs: usize,
    values: Vec<i32>,
}

impl Answers {
    /// A probe is the fields of a state, and then those of a proposal.
    pub fn of(name: &str, model: &Model, outcome: &Outcome, probes: &[Vec<i32>]) -> Self {
        let folder = folder(name);
        write_forms(model, outcome, &folder);
        let bytes = probes
            .iter()
            .flatten()
            .flat_map(|value| value.to_ne_bytes());
        fs::write(folder.join("probes"), bytes.collect::<Vec<_>>()).unwrap();
        let [rust, c] = [rust_driver, c_driver].map(|driver| {
            output(Command::new(driver(model, outcome, &folder)).current_dir(&folder));
            FORMS.map(|(form, _)| {
                let answers = fs::read(folder.join(form)).unwrap();
                fs::remove_file(folder.join(form)).unwrap();
                answers
            })
        });
        assert!(rust == c, "Rust and C differ");
        assert!(rust[0] == rust[1], "the forms differ");
        let values = rust[0].as_chunks().0.iter().map(|&b| i32::from_ne_bytes(b));
        let answers = Self {
            inputs: model.inputs.len(),
            values: values.collect(),
        };
        assert_eq!(
            answers.values.len(),
            probes.len() * 3 * (1 + answers.inputs)
        );
        answers
    }

    /// Each program writes three times a flag and an action: what `step` gives,
    /// `controllable_region` with `control_law`, and what `shield` gives. `None` is all zeros.
    pub fn iter(&self) -> impl Iterator<Item = Answer<'_>> {
        self.values.chunks(3 * (1 + self.inputs)).map(|values| {
            let part = |i: usize| &values[i * (1 + self.inputs)..][..1 + self.inputs];
            let optional = |i| (part(i)[0] != 0).then(|| &part(i)[1..]);
            Answer {
                step: optional(0),
                controllable: part(1)[0] != 0,
                law: &part(1)[1..],
                shield: optional(2),
            }
        })
    }
}

/// `line(index, variable)` for all variables, whose indices count from `first`.
fn each(variables: &[Variable], first: usize, line: impl Fn(usize, &Variable) -> String) -> String {
    (first..).zip(variables).map(|(i, v)| line(i, v)).collect()
}

fn rust_driver(model: &Model, outcome: &Outcome, folder: &Path) -> PathBuf {
    let field = |i, variable: &Variable| match variable.kind {
        Kind::Bool => format!("{}: probe[{i}] != 0,", variable.name),
        _ => format!("{}: probe[{i}] as _,", variable.name),
    };
    let state = each(&model.states, 0, field);
    let proposed = each(&model.inputs, model.states.len(), field);
    let values = each(&model.inputs, 0, |_, Variable { name, .. }| {
        format!("action.map_or(0, |action| action.{name} as i32),")
    });
    let shielded = match outcome.shield {
        Some(_) => format!("shield(state, Action {{ {proposed} }})"),
        None => "None::<Action>".to_owned(),
    };
    let width = model.states.len() + model.inputs.len();
    let runs = FORMS.map(|(form, _)| {
        format!(
            r#"{{ use {form}::*;
            let mut answers = Vec::new();
            let mut put = |flag: bool, action: Option<Action>| for value in [flag as i32, {values}] {{
                answers.extend_from_slice(&value.to_ne_bytes());
            }};
            for bytes in std::fs::read("probes").unwrap().as_chunks::<4>().0.chunks({width}) {{
                let probe: [i32; {width}] = std::array::from_fn(|i| i32::from_ne_bytes(bytes[i]));
                let state = State {{ {state} }};
                let (step, shielded) = (step(state), {shielded});
                put(step.is_some(), step);
                put(controllable_region(state), Some(control_law(state)));
                put(shielded.is_some(), shielded);
            }}
            std::fs::write("{form}", answers).unwrap(); }}"#
        )
    });
    let text = format!("mod branches; mod table; fn main() {{ {} }}", runs.concat());
    rust_program(folder, &text)
}

/// The C that sets the fields of the struct `name` from `probe[first..]`.
pub fn c_fields(name: &str, variables: &[Variable], first: usize) -> String {
    each(variables, first, |i, variable| match variable.kind {
        Kind::Real(_) => format!("{name}.{} = (uint16_t)probe[{i}];", variable.name),
        Kind::Bool => format!("{name}.{} = probe[{i}] != 0;", variable.name),
        Kind::Int { .. } => format!("{name}.{} = probe[{i}];", variable.name),
    })
}

fn c_driver(model: &Model, outcome: &Outcome, folder: &Path) -> PathBuf {
    let fields = c_fields("state", &model.states, 0)
        + &c_fields("proposed", &model.inputs, model.states.len());
    // Where there is no action, C must still set the one that `control_law` gives.
    let put = each(&model.inputs, 0, |_, Variable { name, .. }| {
        format!(
            "put(some ? action.{name} : 0); if (!some && action.{name} != law.{name}) return 1;\n"
        )
    });
    let width = model.states.len() + model.inputs.len();
    let runs = FORMS.map(|(form, _)| {
        let shielded = match outcome.shield {
            Some(_) => format!("{form}_shield(state, proposed, &action)"),
            None => "false".to_owned(),
        };
        format!(
            r#"rewind(probes); answers = fopen("{form}", "wb");
            while (fread(probe, sizeof probe, 1, probes) == 1) {{
                {form}_state state; {form}_action proposed, action, law; bool some; {fields}
                (void)proposed; law = {form}_control_law(state);
                some = {form}_step(state, &action); put(some); {put}
                some = true; action = law; put({form}_controllable_region(state)); {put}
                some = {shielded}; put(some); {put}
            }}
            if (fclose(answers)) return 2;"#
        )
    });
    let text = format!(
        r#"#include <stdio.h>
        #include "branches.h"
        #include "table.h"
        static FILE *answers;
        static void put(int32_t value) {{ fwrite(&value, sizeof value, 1, answers); }}
        int main(void) {{
            int32_t probe[{width}];
            FILE *probes = fopen("probes", "rb");
            {}
            return 0;
        }}
"#,
        runs.join("\n")
    );
    fs::write(folder.join("main.c"), text).unwrap();
    let program = folder.join(format!("c{}", std::env::consts::EXE_SUFFIX));
    let sources = ["main.c", "branches.c", "table.c", "-o"];
    output(c_compiler(folder).args(sources).arg(&program));
    program
}
