//! The numbers, orders and overrides that end up in a model.

use super::*;
use crate::error::nearest;
use crate::model::{Cond, Kind, Objective};
use crate::number::{Bounds, Rat, from_f64};

fn fraction(numerator: i32, denominator: i32) -> Rat {
    Rat::from(numerator) / Rat::from(denominator)
}

fn range_of_x(ends: &str) -> Bounds {
    model(&edited(&[("[-4, 4]", ends)])).states[0].bounds()
}

#[test]
fn every_example_is_read() {
    for text in examples() {
        let model = read(&text, &with_bits(8)).unwrap();
        assert!(!model.states.is_empty() && !model.constraints.is_empty());
    }
}

#[test]
fn a_number_is_the_decimal_that_was_typed() {
    assert_eq!(
        range_of_x("[-0.1, 1_2.5e-1]"),
        Bounds::new(fraction(-1, 10), fraction(5, 4))
    );
    assert_eq!(range_of_x("[+3, 0x10]"), Bounds::new(3.into(), 16.into()));
    assert_eq!(range_of_x("['-gain/3', 'pi']").lo, fraction(-2, 3));
    assert_eq!(
        Some(range_of_x("[0, 'pi']").hi),
        from_f64(std::f64::consts::PI)
    );
}

#[test]
fn irrational_bounds_err_on_the_safe_side() {
    let ends = "['-sqrt(2)', 'sqrt(2)']";
    let model = model(&edited(&[
        ("[-4, 4]", ends),
        ("[-1, 1]", ends),
        ("[-1, 2]", ends),
    ]));
    let excess = |bounds: &Bounds| [&bounds.lo, &bounds.hi].map(|end| end * end - Rat::from(2));
    let tiny = from_f64(1e-14).unwrap();
    for excess in excess(&model.states[0].bounds()) {
        assert!(excess < Rat::ZERO && -excess < tiny);
    }
    for assumed in [
        &model.params[1].bounds,
        model.aux[0].bounds.as_ref().unwrap(),
    ] {
        assert!(
            excess(assumed)
                .iter()
                .all(|excess| *excess > Rat::ZERO && *excess < tiny)
        );
    }
}

#[test]
fn variables_and_uncertain_parameters_keep_their_order() {
    let model = model(&edited(&[("gain = 2", "gain = 'drift*load'")]));
    let states: Vec<_> = model.states.iter().map(|state| &state.name).collect();
    let params: Vec<_> = model.params.iter().map(|param| &param.name).collect();
    assert_eq!(states, ["x", "on"]);
    assert_eq!(params, ["load", "drift"]);
}

#[test]
fn own_bits_win_over_the_callers_which_win_over_the_files() {
    let cells = |own: &str, options: &Options| {
        let text = format!("bits = 5\n{}", edited(&[("cells = 8,", own)]));
        read(&text, options).unwrap().states[0].codes()
    };
    assert_eq!(cells("bits = 2,", &with_bits(4)), 4);
    assert_eq!(cells("", &with_bits(4)), 16);
    assert_eq!(cells("", &Options::default()), 32);
}

#[test]
fn set_moves_the_nominal_value_and_keeps_the_tolerance() {
    let bounds = |value| {
        read(BASE, &setting("load", value)).unwrap().params[0]
            .bounds
            .clone()
    };
    assert_eq!(bounds("4*gain"), Bounds::new(6.into(), 10.into()));
    assert_eq!(bounds("-8"), Bounds::new((-10).into(), (-6).into()));
}

#[test]
fn a_range_is_an_interval_that_can_take_keys() {
    for table in ["{ range = [-1, 1] }", "{ range = [-1, 1], held = true }"] {
        let model_of = model(&edited(&[("[-1, 1]", table)]));
        assert_eq!(meaning(&model_of), meaning(&model(BASE)));
    }
    let text = edited(&[
        ("0.25", "0.25, held = false"),
        ("[-1, 1]", "{ range = ['-gain', 1], held = false }"),
    ]);
    for options in [setting("load", "4"), setting("gain", "3")] {
        let params = read(&text, &options).unwrap().params;
        assert!(params.len() == 2 && params.iter().all(|param| !param.held));
    }
    let message = refusal(&text, &setting("drift", "0"));
    assert_one_error(&message, "drift", &["an interval", "held = false }`"]);
    let stray = model(&edited(&[("[define]", "held = false\n[define]")]));
    assert_eq!(stray.warnings.len(), 1);
}

#[test]
fn no_quantity_is_a_boolean() {
    let places = [
        ("period = 0.5", "period = @", "`period`"),
        ("[params]", "bits = @\n[params]", "`bits`"),
        ("[params]", "proof_bits = @\n[params]", "`proof_bits`"),
        ("nominal = 5", "nominal = @", "`nominal`"),
        ("0.25", "@", "`tolerance`"),
        ("[-1, 1]", "[-1, @]", "range of `drift`"),
        ("[-1, 1]", "{ range = [-1, @] }", "range of `drift`"),
        ("[-4, 4]", "[-4, @]", "range of `x`"),
        ("cells = 8", "cells = @", "`cells`"),
        ("cells = 8", "bits = @", "`bits`"),
        ("cells = 8", "cells = 8, proof_cells = @", "`proof_cells`"),
        ("cells = 8", "cells = 8, noise = @", "`noise`"),
        ("u = \"bool\"", "u = { int = [0, @] }", "range of `u`"),
        ("u = \"bool\"", "u = { bool = true, delay = @ }", "`delay`"),
        ("[-1, 2]", "[-1, @]", "range of `d`"),
        ("[spec]", "[spec]\nwithin = @", "`within`"),
    ];
    for (old, new, name) in places {
        let with = |value: &str| edited(&[(old, &new.replace('@', value))]);
        for value in ["true", "false", "'True'", "'2 > 1'", "'!false'"] {
            let message = refusal(&with(value), &Options::default());
            assert_eq!(error_count(&message), 1, "{message}");
            assert!(message.lines().next().unwrap().contains(name), "{message}");
        }
        // Arithmetic, or a parameter's name, shows that the 1 is meant.
        for value in ["'1*(2 > 1)'", "'fitted'"] {
            let named = with(value).replace("[define]", "fitted = true\n[define]");
            assert_eq!(meaning(&model(&named)), meaning(&model(&with("1"))));
        }
    }
    for name in ["period", "load"] {
        assert!(refusal(BASE, &setting(name, "true")).contains("found a Boolean"));
    }
}

#[test]
fn set_is_the_same_as_editing() {
    let cases = [
        ("gain", "3", "gain = 2", "gain = 3"),
        ("period", "0.1", "0.5", "0.1"),
    ];
    for (name, value, old, new) in cases {
        let set = read(BASE, &setting(name, value)).unwrap();
        assert_eq!(meaning(&set), meaning(&model(&edited(&[(old, new)]))));
    }
    let set = read(&edited(&[("period = 0.5", "")]), &setting("period", "0.5")).unwrap();
    assert_eq!(meaning(&set), meaning(&model(BASE)));
}

#[test]
fn an_interval_without_width_is_exact() {
    assert!(
        model(&edited(&[("0.25", "0"), ("[-1, 1]", "[1, 1]")]))
            .params
            .is_empty()
    );
}

#[test]
fn a_model_needs_no_input_and_no_real_state() {
    let model = model(
        "state.n = { int = [-1, 3] }\nplant.constraints = \"n' = n\"\n\
         spec = { objective = 'safe', initial = ['n = 0', 'n = 2'], avoid = [] }",
    );
    assert_eq!(model.states[0].kind, Kind::Int { lo: -1, hi: 3 });
    assert!(model.inputs.is_empty() && model.spec.goal.is_none() && model.spec.avoid.is_none());
    assert_eq!(model.spec.objective, Objective::Safe);
    assert!(matches!(&model.spec.initial.cond, Cond::Any(parts) if parts.len() == 2));
}

#[test]
fn each_change_of_meaning_changes_the_hash() {
    let changes = [
        ("", ""),
        ("0.5", "0.6"),
        ("gain = 2", "gain = 3"),
        ("0.25", "0.2"),
        ("0.25", "0.25, held = false"),
        ("drift", "wind"),
        ("cells = 8", "cells = 9"),
        ("cells = 8", "cells = 8, wrap = true"),
        ("cells = 8", "cells = 8, noise = 0.1"),
        ("°C", "K"),
        ("u = \"bool\"", "u = { int = [0, 1] }"),
        ("[-1, 2]", "[-1, 3]"),
        ("{ range = [-1, 2]", "{ int = [-1, 2]"),
        ("<= 3", "< 3"),
        ("x - 1", "x + 1"),
        ("[spec]", "[spec]\nobjective = 'stay'"),
        ("[spec]", "[spec]\nexact_goal = true"),
        ("[spec]", "[spec]\navoid = 'on'"),
    ];
    let hashes = changes.map(|change| meaning(&model(&edited(&[change]))));
    assert_eq!(
        std::collections::BTreeSet::from(hashes).len(),
        changes.len()
    );
}

#[test]
fn only_a_close_word_is_suggested() {
    let options = ["model", "bits", "set", "partial", "branch_ns"];
    assert_eq!(nearest("modle", options), Some("model"));
    assert_eq!(nearest("BIT", options), Some("bits"));
    assert_eq!(nearest("branch", options), Some("branch_ns"));
    assert_eq!(nearest("colour", options), None);
    assert_eq!(nearest("y", ["x"]), None);
}

#[test]
fn the_manual_shows_a_model_and_its_true_error() {
    let manual = Source::read(&models_folder().join("../docs/model-format.md"), "manual")
        .unwrap()
        .text;
    let block = |kind| {
        manual
            .split(kind)
            .nth(1)
            .unwrap()
            .split("\n```")
            .next()
            .unwrap()
    };
    let tank = block("```toml\n");
    assert_eq!(model(tank).states[0].codes(), 256);
    let message = refusal(&tank.replace("- drain", "- drian"), &Options::default());
    assert_eq!(message.replace("m.toml", "tank.toml"), block("```text\n"));
}

#[test]
fn exact_parameters_are_kept_to_be_shown() {
    let text = edited(&[(
        "gain = 2",
        "gain = 2\nroot = 'sqrt(gain)'\nvague = 'gain*load'",
    )]);
    let constants = read(&text, &setting("gain", "3")).unwrap().constants;
    let [gain, (name, root)] = &constants[..] else {
        panic!("{constants:?}");
    };
    assert_eq!(*gain, ("gain".to_owned(), 3.0));
    assert!(name == "root" && (root - 3_f64.sqrt()).abs() < 1e-14);
}
