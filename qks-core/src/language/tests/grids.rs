//! Proof grids, delays, deadlines and the functions that are written out.

use super::*;
use crate::model::{Var, Variable};
use crate::number::Rat;

const PROOF: (&str, &str) = ("period =", "proof_bits = 5\nperiod =");
const DAC: (&str, &str) = ("u = \"bool\"", "u = { range = [0, 1], bits = 10 }");

fn proof(variable: &Variable) -> Option<u32> {
    variable.real().unwrap().proof_cells
}

#[test]
fn a_state_takes_its_own_proof_then_the_option_then_the_file() {
    let option = Options {
        proof_bits: Some(2),
        ..Options::default()
    };
    let own = ("cells = 8", "cells = 8, proof_cells = 24");
    let of = |edits: &[_], options| proof(&read(&edited(edits), options).unwrap().states[0]);
    let none = Options::default();
    assert_eq!(of(&[], &none), None);
    assert_eq!(of(&[PROOF], &none), Some(32));
    assert_eq!(of(&[PROOF], &option), Some(4));
    assert_eq!(of(&[PROOF, own], &option), Some(24));
    assert_eq!(
        proof(&read(&edited(&[PROOF, DAC]), &option).unwrap().inputs[0]),
        None
    );
}

#[test]
fn a_default_proof_must_fit_every_state() {
    let message = refusal(
        &edited(&[PROOF, ("cells = 8", "cells = 100")]),
        &Options::default(),
    );
    assert_one_error(
        &message,
        "x",
        &[
            "default `proof_bits = 5`",
            "100 codes",
            "`proof_cells = 25`",
        ],
    );
}

#[test]
fn the_limits_count_the_proof_and_the_width_of_the_codes() {
    let with = |table: &str, count: usize, options: &str| {
        let names = (0..count).map(|i| format!("v{i}"));
        let declared: String = names
            .clone()
            .map(|v| format!("\n{v} = {{ range = [0, 1], {options} }}"))
            .collect();
        let held: String = names
            .filter(|_| table == "[state]")
            .map(|v| format!(" && {v}' = {v}"))
            .collect();
        let text = edited(&[
            (table, &format!("{table}{declared}")),
            ("on' = u", &format!("on' = u{held}")),
        ]);
        read(&text, &Options::default()).map(drop)
    };
    assert!(
        with("[state]", 3, "bits = 12")
            .unwrap_err()
            .contains("coarser `proof_bits`")
    );
    assert!(
        with("[state]", 3, "bits = 2, proof_bits = 12")
            .unwrap_err()
            .contains("cells: the limit")
    );
    assert!(
        with("[input]", 2, "bits = 12")
            .unwrap_err()
            .contains("coarser `proof_bits`")
    );
    with("[state]", 7, "bits = 16, proof_bits = 2").unwrap();
    with("[input]", 2, "bits = 14, proof_bits = 2").unwrap();
    assert!(
        with("[state]", 8, "bits = 16, proof_bits = 2")
            .unwrap_err()
            .contains("132 bits")
    );
    assert!(
        with("[input]", 2, "bits = 15, proof_bits = 2")
            .unwrap_err()
            .contains("31 bits")
    );
}

#[test]
fn a_delay_means_a_state_that_copies_the_input() {
    for kind in [
        "bool = true",
        "int = [-1, 1]",
        "range = [0, 1], bits = 6, proof_bits = 2",
    ] {
        let delayed = model(&edited(&[
            (
                "u = \"bool\"",
                &format!("w = 'bool'\nu = {{ {kind}, delay = 1 }}"),
            ),
            ("<= 3", "<= 3 && u = 0"),
        ]));
        let by_hand = model(&edited(&[
            (
                "[input]\nu = \"bool\"",
                &format!("u = {{ {kind} }}\n[input]\nw = 'bool'\nchosen = {{ {kind} }}"),
            ),
            ("\"on' = u\",", "\"on' = u\", \"u' = chosen\""),
            ("<= 3", "<= 3 && u = 0"),
        ]));
        assert_eq!(delayed.memory.pending().collect::<Vec<_>>(), [(2, 1)]);
        assert_eq!(
            (&*delayed.states[2].name, &delayed.states[2].kind),
            ("u", &by_hand.states[2].kind)
        );
        assert_eq!(delayed.constraints, by_hand.constraints);
        assert!(delayed.spec.initial.cond.vars().contains(&Var::State(2)));
    }
    let primed = edited(&[
        ("u = \"bool\"", "u = { bool = true, delay = 1 }"),
        ("= u\"", "= u'\""),
    ]);
    assert_one_error(&refusal(&primed, &Options::default()), "u'", &["`delay`"]);
}

#[test]
fn the_specification_has_a_deadline_and_a_tube() {
    let keys = (
        "[spec]",
        "[spec]\nwithin = '5*period'\nbetween_samples = true",
    );
    let spec = model(&edited(&[keys, ("x' = x + period*", "der(x) = ")])).spec;
    assert!(spec.between_samples);
    assert_eq!(spec.within.unwrap().time, Rat::from(5) / Rat::from(2));

    let in_seconds = edited(&[
        ("period = 0.5", ""),
        ("period*", ""),
        ("[spec]", "[spec]\nwithin = 0.5"),
    ]);
    assert_one_error(
        &refusal(&in_seconds, &Options::default()),
        "0.5",
        &["counts samples"],
    );
}

#[test]
fn functions_are_written_out_and_their_names_are_free() {
    let meant = |term| {
        meaning(&model(&edited(&[
            ("x - 1", term),
            ("gain = 2", "gain = 2\nsign = 3"),
        ])))
    };
    for (short, long) in [
        ("clamp(x,0,1)", "min(max(x, 0), 1)"),
        ("CLAMP(x, 0,5)", "min(max(x, 0), 5)"),
        ("hypot(x, 2)", "sqrt(x^2 + 4)"),
        ("x - hypot(3,4)", "x - 5"),
        ("x + sign(-sign)*sign", "x - 3"),
    ] {
        assert_eq!(meant(short), meant(long), "{short}");
    }
}
