//! The compiled shield against the circuit's own equations.

use fastrand::Rng;

use super::*;

/// One cell of the proof, which cuts 5 V into 256.
const CELL: f64 = 5.0 / 256.0;

fn worst_error(figures: &Figures) -> f64 {
    (TARGET - figures.low).max(figures.high - TARGET)
}

#[test]
fn at_rest_the_shield_leaves_the_loop_alone() {
    let figures = at_rest(SHIELDED);
    assert!(worst_error(&figures) <= 0.02 && figures.overridden < 0.01);
    assert!(worst_error(&at_rest(STEP_ALONE)) > 0.02);
}

#[test]
fn on_load_steps_the_shield_keeps_the_band_that_the_loop_leaves() {
    assert!(worst_error(&on_load_steps(SHIELDED)) <= BAND);
    assert!(worst_error(&on_load_steps(PI_ALONE)) > BAND + CELL);
}

/// At each sample, each condition jumps to either of its extremes with probability `jumps`.
fn run(propose: fn(Action, &mut Rng) -> u16, jumps: f64, random: &mut Rng) {
    let (mut circuit, mut last) = (Circuit::AT_REST, Action { duty: 0 });
    let mut conditions = Conditions::nominal(2.75);
    for sample in 0..buck::MAX_STEPS_TO_GOAL + 500 {
        for (value, extremes) in [
            (&mut conditions.supply, [10.8, 13.2]),
            (&mut conditions.inductance, [8e-6, 12e-6]),
            (&mut conditions.load, [0.5, 5.0]),
        ] {
            if sample == 0 || random.f64() < jumps {
                *value = extremes[random.usize(..2)];
            }
        }
        let ((i_l, v_o), duty) = (circuit.read_adc(), last.duty);
        let proposed = Action {
            duty: propose(last, random),
        };
        last = buck::shield(State { i_l, v_o, duty }, proposed).expect("it left the region");
        circuit.advance(last.duty, conditions);
        let in_range = (-8.0..=12.0).contains(&circuit.i_l) && (-0.5..=4.5).contains(&circuit.v_o);
        let in_time = sample + 1 < buck::MAX_STEPS_TO_GOAL || (circuit.v_o - TARGET).abs() <= BAND;
        assert!(
            in_range && in_time && last.duty < 1024,
            "sample {sample}: {circuit:?}"
        );
    }
}

#[test]
fn no_proposal_breaks_the_promise() {
    let hostile: [fn(Action, &mut Rng) -> u16; 5] = [
        |_, random| random.u16(..1024),
        |_, _| 0,
        |_, _| u16::MAX,
        |last, _| last.duty,
        |last, _| 1023 - last.duty,
    ];
    let mut random = Rng::with_seed(1);
    for propose in hostile {
        for jumps in [0.0, 0.02, 0.2, 1.0] {
            (0..50).for_each(|_| run(propose, jumps, &mut random));
        }
    }
}
