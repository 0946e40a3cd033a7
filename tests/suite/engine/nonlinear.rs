//! Nonlinear and wrapping plants: the abstraction holds their true steps, and little more.

use std::f64::consts::PI;

use super::{Step, holds_every_step, model, refuses, solve, within};

const LINE: &str = "state.x = { range = [-4, 4], bits = 8 }\ninput.u = { int = [-1, 1] }";
const PLANE: &str =
    "state.x = { range = [-2, 2], bits = 5 }\nstate.y = { range = [0.5, 2.5], bits = 5 }";
const SAFE: &str = "objective = 'safe', initial = 'abs(x) <= 0.1'";

/// Most pairs must be admissible, with at most `successors` each on average.
#[track_caller]
fn encloses(head: &str, constraints: &[&str], successors: f64, step: Step) {
    let (admissible, found) = holds_every_step(&model(head, constraints, SAFE), step);
    assert!(
        admissible > 0.8 && found <= successors,
        "{admissible} admissible, {found} successors"
    );
}

/// The root of a rising function.
fn root(f: impl Fn(f64) -> f64) -> f64 {
    (0..80)
        .fold((-10.0, 10.0), |(lo, hi): (f64, f64), _| {
            if f(lo.midpoint(hi)) < 0.0 {
                (lo.midpoint(hi), hi)
            } else {
                (lo, lo.midpoint(hi))
            }
        })
        .0
}

#[test]
fn nested_functions() {
    encloses(
        LINE,
        &["x' = x + 0.2*u*atan(x) + 0.1*tanh(sin(3*x) * exp(x/4))"],
        2.3,
        &|x, u, _| {
            vec![
                x[0] + 0.2 * u[0] * x[0].atan()
                    + 0.1 * ((3.0 * x[0]).sin() * (x[0] / 4.0).exp()).tanh(),
            ]
        },
    );
}

#[test]
fn products_quotients_and_powers() {
    encloses(
        PLANE,
        &[
            "x' = 0.8*x + 0.1*x/y - 0.05*x*y",
            "y' = 0.5*y^1.5 + 0.3 - 0.1*ln(y)*cos(x - y)",
        ],
        4.5,
        &|s, _, _| {
            let (x, y) = (s[0], s[1]);
            vec![
                0.8 * x + 0.1 * x / y - 0.05 * x * y,
                0.5 * y.powf(1.5) + 0.3 - 0.1 * y.ln() * (x - y).cos(),
            ]
        },
    );
}

#[test]
fn uncertain_parameters_inside_and_outside_a_function() {
    let head = format!("{LINE}\nparams = {{ k = [0.09, 0.11], phase = [-0.1, 0.1] }}");
    encloses(
        &head,
        &["x' = x + k*(u - sin(x + phase)) + k^2"],
        3.2,
        &|x, u, rng| {
            let (k, phase) = (within(rng, 0.09, 0.11), within(rng, -0.1, 0.1));
            vec![x[0] + k * (u[0] - (x[0] + phase).sin()) + k * k]
        },
    );
}

#[test]
fn a_real_input_and_a_hidden_mode_in_a_product() {
    let head = "state.x = { range = [-4, 4], bits = 6 }\ninput.u = { range = [0, 1], bits = 3 }\naux.q = 'bool'";
    encloses(
        head,
        &["x' = x - 0.2*u*x + 0.1*q*cos(x)"],
        3.0,
        &|x, u, rng| vec![x[0] - 0.2 * u[0] * x[0] + 0.1 * f64::from(rng.u8(..2)) * x[0].cos()],
    );
}

#[test]
fn terms_of_unbounded_auxiliaries_that_equations_define() {
    let head = format!("{LINE}\naux = {{ p = 'real', q = 'real' }}");
    encloses(
        &head,
        &["q = sin(p)", "p = x*x/4 + u", "x' = 0.9*x + 0.1*q"],
        2.2,
        &|x, u, _| vec![0.9 * x[0] + 0.1 * (x[0] * x[0] / 4.0 + u[0]).sin()],
    );
}

#[test]
fn implicit_equations() {
    encloses(LINE, &["x' = x - 0.1*x'^3 + 0.2*u"], 2.0, &|x, u, _| {
        vec![root(|next| next + 0.1 * next.powi(3) - x[0] - 0.2 * u[0])]
    });
    let head =
        format!("{LINE}\naux = {{ i = {{ range = [-10, 10] }}, v = {{ range = [-5, 5] }} }}");
    encloses(
        &head,
        &["x' = x + 0.1*(u - i)", "i = 0.1*(exp(v) - 1)", "v + i = x"],
        2.2,
        &|x, u, _| {
            let v = root(|v| v + 0.1 * v.exp_m1() - x[0]);
            vec![x[0] + 0.1 * (u[0] - (x[0] - v))]
        },
    );
}

#[test]
fn an_implicit_equation_without_a_solution_blocks_its_cells() {
    let head = "state.x = { range = [-4, 4], bits = 6 }\naux.w = { range = [-3, 3] }";
    let region = solve(&model(head, &["w*w = x", "x' = x"], SAFE))
        .synthesis
        .strategy
        .region;
    assert!(
        region.iter().all(|cell| cell >= 32) && region.count() >= 30,
        "{region:?}"
    );
}

#[test]
fn a_coefficient_that_may_vanish_blocks_what_needs_it() {
    let region = |interval: &str| {
        let head = format!("{LINE}\nparams.c = {interval}\naux.w = {{ range = [-9, 9] }}");
        solve(&model(&head, &["c*w >= 0.5", "x' = x"], SAFE))
            .synthesis
            .outcome
            .summary
            .region_cells
    };
    assert_eq!((region("[-1, 1]"), region("[0.1, 1]")), (0, 256));
}

#[test]
fn a_guard_on_a_smooth_term_forbids_an_action_wherever_it_may_fail() {
    let solved = solve(&model(LINE, &["x' = x", "sin(x) <= 0.5*u"], SAFE));
    let allowed = &solved.synthesis.strategy.allowed[2];
    let highest = |cell: usize| {
        (0..=16)
            .map(|i| ((cell as f64 + f64::from(i) / 16.0) / 32.0 - 4.0).sin())
            .fold(-1.0, f64::max)
    };
    assert!((0..256).all(|cell| if allowed.contains(cell) {
        highest(cell) <= 0.5
    } else {
        highest(cell) > 0.45
    }));
}

#[test]
fn an_angle_crosses_the_seam_by_any_number_of_turns() {
    let head =
        "state.x = { range = ['-pi', 'pi'], bits = 6, wrap = true }\ninput.u = { int = [-3, 3] }";
    let (admissible, successors) = holds_every_step(
        &model(head, &["x' = x + 5.1*u + sin(x)"], SAFE),
        &|x, u, _| vec![(x[0] + 5.1 * u[0] + x[0].sin() + PI).rem_euclid(2.0 * PI) - PI],
    );
    assert!(
        admissible == 1.0 && successors < 2.3,
        "{admissible} {successors}"
    );
}

#[test]
fn a_term_without_a_value_or_a_bound_is_an_error() {
    refuses(
        &model(LINE, &["x' = x + ln(x + 1)"], SAFE),
        &["model.toml:3:", "ln", "x = "],
    );
    refuses(
        &model(LINE, &["x' = x/u"], SAFE),
        &["model.toml:3:", "zero"],
    );
    refuses(
        &model(&format!("{LINE}\naux.w = 'real'"), &["x' = x*w"], SAFE),
        &["model.toml:4:", "nothing bounds `w`"],
    );
}
