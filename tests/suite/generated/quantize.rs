//! `quantize` and the `_value` methods against exact arithmetic.

use std::f64::consts::{PI, TAU};
use std::fs;
use std::process::Command;

use fastrand::Rng;
use qks_core::internals::{Rat, Real, from_f64, to_f64};

use super::*;
use crate::support::folder;

/// A code, and the centre of its cell.
type Reading = Option<(u32, f64)>;

/// Compiles a program around the controller of one real state, `x`.
fn compiled(name: &str, declaration: &str) -> (Real, impl Fn(&[f64]) -> Vec<Reading>) {
    let model = with_variables(&[("x", declaration)], &[("u", "\"bool\"")]);
    let folder = folder(&format!("quantize-{name}"));
    write_forms(&model, &invented(&model, 4), &folder);
    let program = rust_program(
        &folder,
        r#"mod table;
        fn main() {
            for line in std::fs::read_to_string("values").unwrap().lines() {
                match table::State::quantize(line.parse().unwrap()) {
                    Some(state) => println!("{} {:?}", state.x, state.x_value()),
                    None => println!("none"),
                }
            }
        }"#,
    );
    let quantize = move |values: &[f64]| {
        let lines: Vec<_> = values.iter().map(|value| format!("{value:?}")).collect();
        fs::write(folder.join("values"), lines.join("\n")).unwrap();
        let text = output(Command::new(&program).current_dir(&folder));
        let read = |(code, centre): (&str, &str)| (code.parse().unwrap(), centre.parse().unwrap());
        text.lines()
            .map(|line| line.split_once(' ').map(read))
            .collect()
    };
    (model.states[0].real().unwrap().clone(), quantize)
}

/// Checks each value's code, and that code's centre.
fn check(name: &str, declaration: &str, cases: impl Fn(&Real) -> Vec<(f64, Option<u32>)>) {
    let (real, quantize) = compiled(name, declaration);
    let mut cases = cases(&real);
    cases.extend([f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(|value| (value, None)));
    // The double nearest to an edge stands for it, and its neighbours lie on either side.
    for code in 1..real.cells {
        let edge = to_f64(&real.edge(code));
        cases.extend([(edge, Some(code)), (edge.next_down(), Some(code - 1))]);
    }
    cases.push((to_f64(&real.range.lo), Some(0)));
    let answers = quantize(&cases.iter().map(|(value, _)| *value).collect::<Vec<_>>());
    assert_eq!(answers.len(), cases.len());
    let centre = |code| to_f64(&((real.edge(code) + real.edge(code + 1)) / Rat::from(2)));
    for ((value, code), answer) in cases.into_iter().zip(answers) {
        assert_eq!(
            answer,
            code.map(|code| (code, centre(code))),
            "{declaration} at {value:?}"
        );
    }
}

#[test]
fn edges_and_ends_are_exact() {
    let declarations = [
        "{ range = [-0.1, 10.1], cells = 51 }",
        "{ range = [-3.5, 3.5], cells = 35 }",
        "{ range = [5.45025, 5.84975], cells = 799 }",
        "{ range = [-0.3, 0.7], cells = 1000 }",
        "{ range = [\"-pi/3\", \"2*pi/3\"], cells = 65535 }",
        "{ range = [-7e-30, -1e-30], bits = 16 }",
        "{ range = [1e12, 1000000000001], cells = 700 }",
    ];
    for (i, declaration) in declarations.iter().enumerate() {
        check(&format!("edges{i}"), declaration, |real| {
            let (lo, hi) = (to_f64(&real.range.lo), to_f64(&real.range.hi));
            vec![
                (lo.next_down(), None),
                (hi, Some(real.cells - 1)),
                (hi.next_up(), None),
            ]
        });
    }
}

#[test]
fn noise_widens_the_range_and_no_more() {
    check(
        "noise",
        "{ range = [10, 30], bits = 8, noise = 0.02 }",
        |_| {
            let beyond = [9.98f64.next_down(), 30.02f64.next_up()].map(|value| (value, None));
            [[(9.98, Some(0)), (30.02, Some(255))], beyond].concat()
        },
    );
}

/// Angles of up to a million turns, each with the cell of its exact wrapped value.
fn angles(real: &Real) -> Vec<(f64, Option<u32>)> {
    let mut rng = Rng::with_seed(4);
    let angle = |_| {
        let value = (rng.f64() - 0.5) * to_f64(&real.range.width()) * 4f64.powi(rng.i32(0..=10));
        let cells = ((from_f64(value).unwrap() - &real.range.lo) / real.step()).floor();
        let code = i64::try_from(cells).unwrap().rem_euclid(real.cells.into());
        (value, Some(code as u32))
    };
    let mut cases: Vec<_> = (0..2000).map(angle).collect();
    let hi = to_f64(&real.range.hi);
    cases.extend([(hi, Some(0)), (hi.next_down(), Some(real.cells - 1))]);
    cases
}

#[test]
fn any_angle_wraps() {
    check(
        "pi",
        "{ range = [\"-pi\", \"pi\"], bits = 10, wrap = true, noise = 0.1 }",
        |real| {
            let seam = [
                ((-PI).next_down(), Some(1023)),
                (TAU, Some(512)),
                (-4.0 * TAU, Some(512)),
            ];
            [&angles(real)[..], &seam].concat()
        },
    );
    check(
        "degrees",
        "{ range = [0, 360], cells = 360, wrap = true }",
        |real| {
            let seam = [
                (-1e-300, Some(359)),
                (-360.0, Some(0)),
                (-1.0, Some(359)),
                (1e22, Some(280)),
            ];
            [&angles(real)[..], &seam].concat()
        },
    );
    check(
        "offset",
        "{ range = [100.1, 100.4], cells = 7, wrap = true }",
        angles,
    );
}

#[test]
fn discrete_values_pass_in_declared_order() {
    let states = [
        ("n", "{ int = [-2, 1] }"),
        ("x", "{ range = [0, 8], cells = 4 }"),
        ("on", "\"bool\""),
    ];
    let model = with_variables(&states, &[("u", "{ range = [-3, 3], cells = 3 }")]);
    let folder = folder("quantize-discrete");
    write_forms(&model, &invented(&model, 4), &folder);
    let text = "mod branches; use branches::*;
        fn main() {
            assert_eq!(State::quantize(-2, 5.0, true), Some(State { n: -2, x: 2, on: true }));
            assert_eq!([-3, 2].map(|n| State::quantize(n, 5.0, true)), [None, None]);
            assert_eq!([0, 1, 2].map(|u| Action { u }.u_value()), [-2.0, 0.0, 2.0]);
        }";
    output(&mut Command::new(rust_program(&folder, text)));
}
