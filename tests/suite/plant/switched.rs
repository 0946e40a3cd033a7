//! Equations that need a flow, joined with steps, angles and other constraints.

use qks_core::Verdict;

use crate::engine::{Step, holds_every_step, model, solve, within};

const PLANE: &str = "period = 0.2\nstate.x = { range = [-2, 2], cells = 32 }\n\
    state.y = { range = [-2, 2], cells = 32 }\ninput.u = { int = [-1, 1] }";
const SAFE: &str = "objective = 'safe', initial = 'abs(y) <= 0.1'";

/// One period in many small steps, each of which `step` takes, given its length.
fn integrate(start: &[f64], step: impl Fn([f64; 2], f64) -> [f64; 2]) -> Vec<f64> {
    const STEPS: usize = 400;
    (0..STEPS)
        .fold([start[0], start[1]], |state, _| {
            step(state, 0.2 / STEPS as f64)
        })
        .to_vec()
}

#[track_caller]
fn encloses(head: &str, constraints: &[&str], least_admissible: f64, step: Step) {
    let (admissible, successors) = holds_every_step(&model(head, constraints, SAFE), step);
    assert!(
        admissible >= least_admissible && successors < 12.0,
        "{admissible} admissible, {successors} successors"
    );
}

#[test]
fn an_ideal_diode_keeps_the_current_in_its_range() {
    let head = format!(
        "{}\naux = {{ v = 'real', q = 'bool' }}",
        PLANE.replacen("[-2, 2]", "[0, 4]", 1)
    );
    let circuit = [
        "der(x) = u - y - v",
        "der(y) = x - y",
        "q -> v = 0 && x >= 0",
        "!q -> v <= 0 && x = 0",
    ];
    encloses(&head, &circuit, 0.8, &|s, u, _| {
        integrate(s, |[x, y], h| {
            [(x + h * (u[0] - y)).max(0.0), y + h * (x - y)]
        })
    });
    let text = model(
        &head,
        &circuit,
        "objective = 'stay', initial = 'x = 0 && y = 0', goal = '0.3 <= y <= 1.2'",
    );
    assert_eq!(solve(&text).verdict(), Verdict::Solved);
}

#[test]
fn friction_as_a_force_that_sticks() {
    let head = format!("{PLANE}\naux.f = {{ range = [-0.6, 0.6] }}");
    let mass = [
        "der(x) = y",
        "der(y) = u - x/2 - f",
        "y > 0 -> f = 0.6",
        "y < 0 -> f = -0.6",
    ];
    encloses(&head, &mass, 0.75, &|s, u, _| {
        integrate(s, |[x, y], h| {
            let free = y + h * (u[0] - x / 2.0);
            [x + h * y, free - free.clamp(-0.6 * h, 0.6 * h)]
        })
    });
}

#[test]
fn a_step_and_a_bound_may_read_the_end_of_a_flow() {
    let head = format!("{PLANE}\naux.d = {{ range = [-0.1, 0.1] }}");
    let constraints = [
        "der(x) = u + d - sin(x) + y/2",
        "y' = y/2 + x'/4 + d",
        "x' <= 1",
    ];
    encloses(&head, &constraints, 0.6, &|s, u, rng| {
        let d = within(rng, -0.1, 0.1);
        let x = integrate(s, |[x, y], h| [x + h * (u[0] + d - x.sin() + y / 2.0), y])[0];
        assert!(x <= 1.0, "a blocked pair is admissible");
        vec![x, s[1] / 2.0 + x / 4.0 + d]
    });
}

#[test]
fn a_rate_reads_an_angle_wrapped_within_the_period() {
    for noise in ["", ", noise = 0.03"] {
        let head = PLANE.replacen("32 }", &format!("32, wrap = true{noise} }}"), 1);
        encloses(
            &head,
            &["der(x) = 3*u", "der(y) = x - y"],
            0.8,
            &|s, u, _| {
                let wrap = |x: f64| (x + 2.0).rem_euclid(4.0) - 2.0;
                integrate(s, |[x, y], h| {
                    [
                        wrap(x + 3.0 * h * u[0]),
                        y + h * (wrap(x + 1.5 * h * u[0]) - y),
                    ]
                })
            },
        );
    }
}

#[test]
fn discrete_states_choose_the_flow_and_step_beside_it() {
    let head = format!("{PLANE}\nstate.on = 'bool'");
    let constraints = [
        "on -> der(x) = -x^3/4",
        "!on -> der(x) = u",
        "der(y) = -y",
        "on' = (x > y)",
    ];
    encloses(&head, &constraints, 0.9, &|s, u, _| {
        let rate = |x: f64| if s[2] == 1.0 { -x.powi(3) / 4.0 } else { u[0] };
        let next = integrate(s, |[x, y], h| [x + h * rate(x), y - h * y]);
        vec![next[0], next[1], f64::from(s[0] > s[1])]
    });
}

#[test]
fn a_pair_that_may_meet_a_gap_is_neither_admitted_nor_ruled_out() {
    let head = "period = 1\nstate.x = { range = [0, 4], cells = 40 }";
    let spec = "objective = 'reach', initial = 'x = 0.5', goal = 'x >= 3.5'";
    let text = model(head, &["x <= 1 || x >= 1.1 -> der(x) = 1"], spec);
    assert_eq!(solve(&text).verdict(), Verdict::Unknown);
}
