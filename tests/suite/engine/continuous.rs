//! `der`, against finely integrated solutions.

use super::{Step, holds_every_step, model, solve, within};

const PLANE: &str = "period = 0.2\nstate.x = { range = [-4, 4], bits = 6 }\nstate.y = { range = [-4, 4], bits = 6 }\ninput.u = { int = [-1, 1] }";
const SAFE: &str = "objective = 'safe', initial = 'abs(x) <= 0.1'";

/// One period by the classical Runge–Kutta rule.
fn integrate(start: &[f64], f: impl Fn(f64, f64) -> [f64; 2]) -> Vec<f64> {
    const STEPS: usize = 40;
    let h = 0.2 / STEPS as f64;
    let step = |[x, y]: [f64; 2], _| {
        let ahead = |k: [f64; 2], share: f64| f(x + share * h * k[0], y + share * h * k[1]);
        let a = f(x, y);
        let b = ahead(a, 0.5);
        let c = ahead(b, 0.5);
        let d = ahead(c, 1.0);
        [0, 1].map(|i| [x, y][i] + h / 6.0 * (a[i] + 2.0 * b[i] + 2.0 * c[i] + d[i]))
    };
    (0..STEPS).fold([start[0], start[1]], step).to_vec()
}

#[track_caller]
fn encloses(tables: &str, constraints: &[&str], successors: f64, step: Step) {
    let (admissible, found) = holds_every_step(
        &model(&format!("{PLANE}\n{tables}"), constraints, SAFE),
        step,
    );
    assert!(
        admissible > 0.7 && found <= successors,
        "{admissible} admissible, {found} successors"
    );
}

#[test]
fn an_oscillator() {
    encloses(
        "",
        &["der(x) = y", "der(y) = -4*x - 0.3*y + u"],
        5.5,
        &|s, u, _| integrate(s, |x, y| [y, -4.0 * x - 0.3 * y + u[0]]),
    );
}

#[test]
fn uncertain_parameters_and_a_disturbance_are_held() {
    let tables = "params = { k = [0.9, 1.1], m = [1.9, 2.1] }\naux.w = { range = [-0.2, 0.2] }";
    encloses(
        tables,
        &["der(x) = k*(y - x)", "m*der(y) = u + w - k*y"],
        7.5,
        &|s, u, rng| {
            let (k, m, w) = (
                within(rng, 0.9, 1.1),
                within(rng, 1.9, 2.1),
                within(rng, -0.2, 0.2),
            );
            integrate(s, |x, y| [k * (y - x), (u[0] + w - k * y) / m])
        },
    );
}

#[test]
fn auxiliaries_that_equations_determine_move_with_the_state() {
    let tables = "aux = { i = { range = [-100, 100] }, v = 'real', w = { range = [-0.1, 0.1] } }";
    encloses(
        tables,
        &[
            "v = 0.5*der(x)",
            "v + i = u",
            "i = 2*x - y + w",
            "der(y) + der(x) = -y",
        ],
        6.0,
        &|s, u, rng| {
            let w = within(rng, -0.1, 0.1);
            integrate(s, |x, y| {
                let rate = 2.0 * (u[0] - (2.0 * x - y + w));
                [rate, -y - rate]
            })
        },
    );
}

#[test]
fn a_stiff_state_follows_its_input_at_once() {
    encloses(
        "params.k = [1e7, 2e7]",
        &["der(x) = y", "der(y) = k*(0.9*u + 0.01 - y)"],
        2.1,
        &|s, u, rng| {
            let (k, rest) = (within(rng, 1e7, 2e7), 0.9 * u[0] + 0.01);
            vec![s[0] + 0.2 * rest + (s[1] - rest) / k, rest]
        },
    );
}

#[test]
fn a_state_in_steps_is_held_for_the_others() {
    encloses(
        "",
        &["der(x) = sin(y) - x", "y' = 0.5*y + 0.1*x' + u"],
        3.8,
        &|s, u, _| {
            let x = integrate(s, |x, y| [y.sin() - x, 0.0])[0];
            vec![x, 0.5 * s[1] + 0.1 * x + u[0]]
        },
    );
}

#[test]
fn a_chain_of_integrators_is_exact() {
    let summary = |constraints: &[&str]| {
        solve(&model(&PLANE.replace("0.2", "0.5"), constraints, SAFE))
            .synthesis
            .outcome
            .summary
    };
    assert_eq!(
        summary(&["der(x) = y", "der(y) = u"]),
        summary(&["x' = x + y/2 + u/8", "y' = y + u/2"])
    );
}

#[test]
fn a_decay_toward_the_end_of_the_range_stays_inside_it() {
    let text = model(
        "period = 0.1\nstate.x = { range = [0, 1], bits = 4 }",
        &["der(x) = -x"],
        SAFE,
    );
    assert_eq!(solve(&text).synthesis.outcome.summary.region_cells, 16);
}
