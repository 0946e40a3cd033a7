//! Both forms in both languages against the strategy, on every cell and on codes out of range.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use qks_core::internals::{Diagram, Edge, Grid, Kind, Model, Strategy, Test, Variable};

use super::*;
use crate::support::folder;

/// A variable's least value as a field, its number of values, and the ends of the field's type.
fn domain(variable: &Variable) -> (i64, i64, [i64; 2]) {
    let (least, ends) = match variable.kind {
        Kind::Bool => (0, [0, 1]),
        Kind::Int { lo, .. } => (lo, [i32::MIN, i32::MAX]),
        Kind::Real(_) => (0, [0, u16::MAX.into()]),
    };
    (least.into(), variable.codes().into(), ends.map(i64::from))
}

/// Every cell (of a huge grid, a sample), and then cells with one field out of range, also by multiples of a power of two.
fn probes(states: &[Variable], grid: &Grid) -> Vec<Vec<i64>> {
    let values = |cell| -> Vec<i64> {
        let codes = grid.codes(cell).into_iter().zip(states);
        codes
            .map(|(code, state)| domain(state).0 + i64::from(code))
            .collect()
    };
    let stride = if grid.count() > 1 << 20 {
        grid.count() / 50_000
    } else {
        1
    };
    let mut probes: Vec<_> = (0..grid.count()).step_by(stride).map(values).collect();
    for cell in (0..grid.count()).step_by(grid.count() / 97 + 1) {
        for (axis, state) in states.iter().enumerate() {
            let ((least, count, [min, max]), mut probe) = (domain(state), values(cell));
            let own = probe[axis];
            let aliases = (0..32).flat_map(|bit| [own + (1 << bit), own - (1 << bit)]);
            for value in aliases.chain([least - 1, least + count, min, max]) {
                probe[axis] = value;
                probes.extend((min..=max).contains(&value).then(|| probe.clone()));
            }
        }
    }
    probes
}

/// `line(index, variable)` for all variables.
fn each(variables: &[Variable], line: impl Fn(usize, &Variable) -> String) -> String {
    variables
        .iter()
        .enumerate()
        .map(|(i, v)| line(i, v))
        .collect()
}

/// Each program reads probes and writes, for each probe and form: whether `step` answers,
/// `controllable_region`, and for each input what `step` (else zero) and `control_law` give.
fn rust_driver(model: &Model, folder: &Path) -> PathBuf {
    let fields = each(&model.states, |i, state| match state.kind {
        Kind::Bool => format!("{}: probe[{i}] != 0,", state.name),
        _ => format!("{}: probe[{i}] as _,", state.name),
    });
    let inputs = each(&model.inputs, |_, Variable { name, .. }| {
        format!("step.map_or(0, |action| action.{name} as i32), law.{name} as i32,")
    });
    let calls = FORMS.map(|(form, _)| {
        format!(
            "let state = {form}::State {{ {fields} }};
            let (step, law) = ({form}::step(state), {form}::control_law(state));
            for value in [step.is_some() as i32, {form}::controllable_region(state) as i32, {inputs}] {{
                answers.extend_from_slice(&value.to_ne_bytes());
            }}"
        )
    });
    let (calls, states) = (calls.concat(), model.states.len());
    let text = format!(
        r#"mod branches; mod table;
        fn main() {{
            let mut answers = Vec::new();
            for bytes in std::fs::read("probes").unwrap().as_chunks::<4>().0.chunks({states}) {{
                let probe: [i32; {states}] = std::array::from_fn(|i| i32::from_ne_bytes(bytes[i]));
                {calls}
            }}
            std::fs::write("answers", answers).unwrap();
        }}"#
    );
    rust_program(folder, &text)
}

fn c_driver(model: &Model, folder: &Path) -> PathBuf {
    let fields = each(&model.states, |i, state| match state.kind {
        Kind::Real(_) => format!("state.{} = (uint16_t)probe[{i}];", state.name),
        Kind::Bool => format!("state.{} = probe[{i}] != 0;", state.name),
        Kind::Int { .. } => format!("state.{} = probe[{i}];", state.name),
    });
    let inputs = each(&model.inputs, |_, Variable { name, .. }| {
        format!(
            "put(inside ? action.{name} : 0); put(law.{name}); if (action.{name} != law.{name}) return 1;\n"
        )
    });
    let calls = FORMS.map(|(form, _)| {
        format!(
            "{{ {form}_state state; {form}_action action, law; bool inside; {fields}
            inside = {form}_step(state, &action); law = {form}_control_law(state); (void)law;
            put(inside); put({form}_controllable_region(state)); {inputs} }}"
        )
    });
    let (calls, states) = (calls.concat(), model.states.len());
    let text = format!(
        r#"#include <stdio.h>
        #include "branches.h"
        #include "table.h"
        static FILE *answers;
        static void put(int32_t value) {{ fwrite(&value, sizeof value, 1, answers); }}
        int main(void) {{
            int32_t probe[{states}];
            FILE *probes = fopen("probes", "rb");
            answers = fopen("answers", "wb");
            while (fread(probe, sizeof probe, 1, probes) == 1) {{ {calls} }}
            return fclose(answers);
        }}
"#
    );
    fs::write(folder.join("main.c"), text).unwrap();
    let program = folder.join(format!("c{}", std::env::consts::EXE_SUFFIX));
    output(
        c_compiler(folder)
            .args(["main.c", "branches.c", "table.c", "-o"])
            .arg(&program),
    );
    program
}

/// `idle` is what `control_law` must give outside the region.
fn check(name: &str, model: &Model, diagram: &Diagram, idle: &[i32]) {
    let folder = folder(&format!("agreement-{name}"));
    write_forms(model, diagram, &folder);
    let probes = probes(&model.states, &Grid::new(&model.states));
    let bytes = probes
        .iter()
        .flatten()
        .flat_map(|&value| (value as i32).to_ne_bytes());
    fs::write(folder.join("probes"), bytes.collect::<Vec<_>>()).unwrap();
    let [rust, c] = [rust_driver(model, &folder), c_driver(model, &folder)].map(|program| {
        output(Command::new(program).current_dir(&folder));
        let answers = fs::read(folder.join("answers")).unwrap();
        fs::remove_file(folder.join("answers")).unwrap();
        answers
    });
    assert!(rust == c, "Rust and C differ");

    let values: Vec<i32> = rust
        .as_chunks()
        .0
        .iter()
        .map(|&b| i32::from_ne_bytes(b))
        .collect();
    let (actions, width) = (Grid::new(&model.inputs), 2 + 2 * model.inputs.len());
    assert_eq!(values.len(), probes.len() * 2 * width);
    for (probe, answers) in probes.iter().zip(values.chunks(2 * width)) {
        let (branches, table) = answers.split_at(width);
        assert_eq!(branches, table, "{probe:?}");
        let cell = codes(&model.states, probe.iter().copied());
        let action = cell.and_then(|codes| diagram.action(&codes));
        assert_eq!(branches[..2], [i32::from(action.is_some()); 2], "{probe:?}");
        let [step, law] = [2, 3].map(|first| branches.iter().skip(first).step_by(2));
        if let Some(action) = action {
            assert!(step.clone().eq(law), "{probe:?}");
            let codes = codes(&model.inputs, step.map(|&value| value.into()));
            assert_eq!(codes, Some(actions.codes(action as usize)), "{probe:?}");
        } else {
            assert!(law.eq(idle), "{probe:?}");
        }
    }
}

/// The codes of these field values, if all are in range.
fn codes(variables: &[Variable], values: impl Iterator<Item = i64>) -> Option<Vec<u32>> {
    let code = |(variable, value): (&Variable, i64)| {
        let (least, count, _) = domain(variable);
        (least..least + count)
            .contains(&value)
            .then(|| (value - least) as u32)
    };
    variables.iter().zip(values).map(code).collect()
}

/// The code follows the diagram, so it keeps the strategy if the diagram does.
fn check_strategy(grid: &Grid, strategy: &Strategy, diagram: &Diagram) {
    for cell in 0..grid.count() {
        match diagram.action(&grid.codes(cell)) {
            Some(action) => assert!(strategy.allowed[action as usize].contains(cell)),
            None => assert!(!strategy.region.contains(cell)),
        }
    }
}

fn check_random(name: &str, states: &[(&str, &str)], inputs: &[(&str, &str)], idle: &[i32]) {
    let model = with_variables(states, inputs);
    let (grid, strategy, diagram) = random_strategy(&model);
    check(name, &model, &diagram, idle);
    check_strategy(&grid, &strategy, &diagram);
}

fn check_benchmark(name: &str, bits: Option<u32>, idle: &[i32]) {
    let (model, solved) = benchmark(name, bits);
    check(name, &model, &solved.outcome.diagram, idle);
    check_strategy(&solved.grid, &solved.strategy, &solved.outcome.diagram);
}

#[test]
fn every_kind_of_state_and_input() {
    let states = [
        ("x", "{ range = [-1, 2], cells = 37 }"),
        ("gear", "{ int = [-3, 2] }"),
        ("on", "\"bool\""),
        ("y", "{ range = [0, 1], cells = 5 }"),
    ];
    let inputs = [
        ("push", "{ int = [-2, 2] }"),
        ("valve", "{ range = [-1, 2], cells = 7 }"),
        ("fan", "\"bool\""),
        ("brake", "{ int = [-9, -7] }"),
    ];
    check_random("kinds", &states, &inputs, &[0, 2, 0, -7]);
}

#[test]
fn sixteen_bit_converters() {
    let (adc, dac) = (
        "{ range = [0, 1], bits = 16 }",
        "{ range = [-5, -1], bits = 12 }",
    );
    check_random("adc", &[("x", adc)], &[("u", dac)], &[4095]);
    let dac = "{ range = [-1, 1], bits = 16 }";
    check_random(
        "dac",
        &[("x", "{ range = [0, 1], cells = 99 }")],
        &[("u", dac)],
        &[32768],
    );
}

#[test]
fn integers_at_the_ends_of_their_type() {
    let (low, high) = (
        "{ int = [-2147483648, -2147483644] }",
        "{ int = [2147483645, 2147483647] }",
    );
    let idle = [-2_147_483_644, 2_147_483_645];
    check_random(
        "ends",
        &[("a", low), ("b", high)],
        &[("u", low), ("v", high)],
        &idle,
    );
}

#[test]
fn a_controller_without_tests_inputs_or_range_checks() {
    let one = "{ int = [4, 4] }";
    check_random("single", &[("x", one)], &[("u", one)], &[4]);
    check_random("monitor", &[("x", "{ int = [1, 6] }")], &[], &[]);
    check_random("flag", &[("on", "\"bool\"")], &[("u", "\"bool\"")], &[0]);
}

/// Too many bits for a 32-bit key, nodes for 16-bit edges, and shared nodes for one function.
#[test]
fn a_wide_key_and_a_large_diagram() {
    let names: Vec<_> = (0..17).map(|axis| format!("x{axis}")).collect();
    let states: Vec<_> = names
        .iter()
        .map(|name| (&**name, "{ int = [-1, 1] }"))
        .collect();
    let model = with_variables(&states, &[("u", "{ int = [1, 9] }")]);
    let mut rng = Rng::with_seed(2);
    let mut tests = Vec::new();
    let mut below: Vec<_> = (0..9).map(Edge::Action).chain([Edge::Outside]).collect();
    for level in (0..34u8).rev() {
        let width = (1usize << level.min(9)).min(320);
        let mut edges: Vec<_> = below.iter().copied().cycle().take(2 * width).collect();
        rng.shuffle(&mut edges);
        below.clear();
        for &[clear, set] in edges.as_chunks().0 {
            below.push(Edge::Test(tests.len() as u32));
            tests.push(Test {
                axis: level / 2,
                bit: level % 2,
                clear,
                set,
            });
        }
    }
    check(
        "wide",
        &model,
        &Diagram {
            tests,
            root: below[0],
        },
        &[1],
    );
}

#[test]
fn the_buck() {
    check_benchmark("buck", Some(10), &[0]);
}

#[test]
fn the_buck_with_three_supplies() {
    check_benchmark("buck3", Some(9), &[0, 0, 0]);
}

#[test]
fn the_heater_and_the_cart() {
    check_benchmark("heater", None, &[0]);
    check_benchmark("cart", None, &[0]);
}
