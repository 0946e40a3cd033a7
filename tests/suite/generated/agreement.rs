//! Both forms in both languages against the diagrams, on every cell and on codes out of range.

use qks_core::internals::Grid;

use super::compiled::{Answer, Answers};
use super::probes::{codes, probes, values};
use super::*;

/// `idle` is what `control_law` must give where there is no action.
fn check(name: &str, model: &Model, outcome: &Outcome, idle: &[i32]) {
    let (probes, actions) = (probes(model), Grid::new(&model.inputs));
    let answers = Answers::of(&format!("agreement-{name}"), model, outcome, &probes);
    for (probe, answer) in probes.iter().zip(answers.iter()) {
        let (state, proposed) = probe.split_at(model.states.len());
        let cell = codes(&model.states, state);
        let action = cell.as_ref().and_then(|cell| outcome.diagram.action(cell));
        let action = action.map(|action| values(&model.inputs, &actions.codes(action as usize)));
        let shielded = Option::zip(cell.as_ref(), outcome.shield.as_ref())
            .and_then(|(cell, shield)| Some(clamped(model, proposed, shield.limits(cell)?)));
        let expected = Answer {
            step: action.as_deref(),
            controllable: cell.is_some_and(|cell| outcome.diagram.is_controllable(&cell)),
            law: action.as_deref().unwrap_or(idle),
            shield: shielded.as_deref(),
        };
        assert_eq!(answer, expected, "{probe:?}");
    }
}

pub fn clamped(model: &Model, proposed: &[i32], limits: &[[u32; 2]]) -> Vec<i32> {
    let end = |end: usize| {
        values(
            &model.inputs,
            &Vec::from_iter(limits.iter().map(|l| l[end])),
        )
    };
    let (least, most) = (end(0), end(1));
    let clamp = |input: usize| proposed[input].clamp(least[input], most[input]);
    (0..proposed.len()).map(clamp).collect()
}

fn check_random(name: &str, states: &[(&str, &str)], inputs: &[(&str, &str)], idle: &[i32]) {
    let model = with_variables(states, inputs);
    check(name, &model, &invented(&model, 30), idle);
}

/// The code follows the diagram, so it keeps the strategy if the diagram does.
fn check_benchmark(name: &str, bits: Option<u32>, idle: &[i32]) {
    let (model, solved) = benchmark(name, bits);
    check(name, &model, &solved.outcome, idle);
    let readings = Grid::new(&model.states);
    for reading in (0..readings.count()).map(|index| readings.codes(index)) {
        match solved.outcome.diagram.action(&reading) {
            Some(action) => assert!(solved.allowed(&reading).contains(&action)),
            None => assert_eq!(solved.allowed(&reading), [0; 0]),
        }
    }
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

/// The codes take 128 bits, of which the proof has few. Each box needs more than 32.
#[test]
fn coarse_proofs_behind_fine_converters() {
    let names: Vec<_> = (0..7).map(|axis| format!("x{axis}")).collect();
    let adc = "{ range = [0, 1], bits = 16, proof_bits = 3 }";
    let states: Vec<_> = names.iter().map(|name| (&**name, adc)).collect();
    let inputs = [
        (
            "duty",
            "{ range = [0, 1], bits = 16, proof_bits = 2, delay = 1 }",
        ),
        (
            "valve",
            "{ range = [-1, 1], cells = 1000, proof_cells = 25 }",
        ),
    ];
    check_random("coarse", &states, &inputs, &[0, 500]);
    let inputs = [
        ("u", "{ range = [0, 1], bits = 15 }"),
        ("v", "{ range = [0, 1], bits = 15, proof_bits = 1 }"),
    ];
    check_random("boxes", &states[..1], &inputs, &[0, 0]);
}

/// Too many bits for a 32-bit key, and shared nodes for one function.
#[test]
fn a_wide_key_and_a_large_diagram() {
    let names: Vec<_> = (0..17).map(|axis| format!("x{axis}")).collect();
    let states: Vec<_> = names
        .iter()
        .map(|name| (&**name, "{ int = [-1, 1] }"))
        .collect();
    let model = with_variables(&states, &[("u", "{ int = [1, 9] }")]);
    let mut outcome = invented(&model, 320);
    outcome.shield = None;
    check("wide", &model, &outcome, &[1]);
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
