//! Parameters with `held = false`, against square waves that are integrated finely.

use fastrand::Rng;
use qks_core::Verdict;

use super::{holds_every_step, model, solve, within};

const PLANE: &str = "period = 1
    state.x = { range = [-4, 4], bits = 5 }
    state.y = { range = [-4, 4], bits = 5 }
    input.u = { int = [-1, 1] }
    params.d = { range = [-1, 1], held = false }";
const SAFE: &str = "objective = 'safe', initial = 'abs(x) <= 0.1'";

/// One period by the classical Runge–Kutta rule, while `d` jumps between -1 and 1. Half of a swing
/// of the springs below takes about 16 steps, so some of these waves are in step with it.
fn shaken(start: &[f64], rng: &mut Rng, f: impl Fn(f64, f64, f64) -> [f64; 2]) -> Vec<f64> {
    const STEPS: usize = 32;
    let (h, half) = (1.0 / STEPS as f64, [3, 8, 16, 16, 24, 1000][rng.usize(..6)]);
    let phase = rng.usize(..2 * half);
    let step = |[x, y]: [f64; 2], k: usize| {
        let d = [-1.0, 1.0][(k + phase) / half % 2];
        let ahead = |k: [f64; 2], share: f64| f(x + share * h * k[0], y + share * h * k[1], d);
        let a = f(x, y, d);
        let b = ahead(a, 0.5);
        let c = ahead(b, 0.5);
        let e = ahead(c, 1.0);
        [0, 1].map(|i| [x, y][i] + h / 6.0 * (a[i] + 2.0 * b[i] + 2.0 * c[i] + e[i]))
    };
    (0..STEPS).fold([start[0], start[1]], step).to_vec()
}

#[track_caller]
fn encloses(tables: &str, constraints: &[&str], most: f64, step: super::Step) {
    let text = model(&format!("{PLANE}\n{tables}"), constraints, SAFE);
    let (admissible, successors) = holds_every_step(&text, step);
    assert!(
        admissible > 0.4 && successors <= most,
        "{admissible} admissible, {successors} successors"
    );
}

#[test]
fn a_wave_in_step_with_a_spring() {
    let rates = ["der(x) = 6*y", "m*der(y) = -6*x - y + u + 2*d"];
    encloses("params.m = [0.98, 1.02]", &rates, 145.0, &|s, u, rng| {
        let m = within(rng, 0.98, 1.02);
        shaken(s, rng, |x, y, d| {
            [6.0 * y, (u[0] + 2.0 * d - 6.0 * x - y) / m]
        })
    });
}

#[test]
fn the_same_with_a_spring_that_is_not_linear() {
    let rates = ["der(x) = 6*y", "der(y) = -6*x - 0.3*sin(x) - y + u + 2*d"];
    encloses("", &rates, 170.0, &|s, u, rng| {
        shaken(s, rng, |x, y, d| {
            [6.0 * y, u[0] + 2.0 * d - 6.0 * x - 0.3 * x.sin() - y]
        })
    });
}

#[test]
fn a_derived_parameter_that_multiplies_a_state() {
    let rates = ["der(x) = 3*y - x", "der(y) = -k*x - y + u"];
    encloses("params.k = '3 + d'", &rates, 160.0, &|s, u, rng| {
        shaken(s, rng, |x, y, d| [3.0 * y - x, u[0] - (3.0 + d) * x - y])
    });
}

#[test]
fn two_states_do_not_see_the_same_mean() {
    let rates = ["der(x) = 8*(d - x)", "der(y) = d - 0.2*y"];
    encloses("", &rates, 80.0, &|s, _, rng| {
        shaken(s, rng, |x, y, d| [8.0 * (d - x), d - 0.2 * y])
    });
}

#[test]
fn a_guard_on_it_switches_within_the_period() {
    let rates = [
        "der(x) = 6*y",
        "d > 0 -> der(y) = 2 - 6*x - y",
        "d <= 0 -> der(y) = -2 - 6*x - y",
    ];
    encloses("", &rates, 150.0, &|s, _, rng| {
        shaken(s, rng, |x, y, d| [6.0 * y, 2.0 * d - 6.0 * x - y])
    });
}

#[test]
fn a_step_reads_a_value_of_its_own() {
    for (rate, bend) in [
        ("der(x) = d - x", 0.0),
        ("der(x) = d - x + 0.1*sin(x)", 0.1),
    ] {
        encloses("", &[rate, "y' = y/2 + d"], 62.0, &|s, _, rng| {
            let x = shaken(s, rng, |x, _, d| [d - x + bend * x.sin(), 0.0])[0];
            vec![x, s[1] / 2.0 + within(rng, -1.0, 1.0)]
        });
    }
}

fn line(held: bool, constraints: &[&str]) -> qks_core::Summary {
    let head = format!(
        "period = 0.5\nstate.x = {{ range = [0, 2], bits = 6 }}\ninput.u = 'bool'\n\
         params = {{ tau = [1.5, 2], d = {{ range = [0, 1], held = {held} }} }}"
    );
    solve(&model(
        &head,
        constraints,
        "objective = 'safe', initial = 'x >= 0'",
    ))
    .summary()
    .clone()
}

#[test]
fn one_state_loses_nothing_even_where_it_rests_on_an_end() {
    for rate in ["der(x) = d + u - x", "der(x) = (d + u - x)/tau"] {
        let varying = line(false, &[rate]);
        assert_eq!(varying, line(true, &[rate]), "{rate}");
        assert_eq!(varying.admissible_pairs, 2 * 64, "{rate}");
    }
}

/// A held `d` meets the first limit exactly, and the plant could meet the second by choosing `d`.
#[test]
fn no_limit_ties_it_or_chooses_it() {
    let tied = ["der(x) = d/8 - u/4", "x' - x <= d/16"];
    assert!(line(true, &tied).admissible_pairs > 64);
    let admissible = line(false, &tied).admissible_pairs;
    assert!((50..64).contains(&admissible), "{admissible}");
    for rate in ["der(x) = d/8", "der(x) = d/8 + sin(x)/1000"] {
        assert_eq!(line(false, &[rate, "x' <= x + 0.03"]).admissible_pairs, 0);
    }
}

#[test]
fn a_small_one_is_still_solved() {
    let head = "period = 0.25\nbits = 6\ninput.u = { int = [-1, 1] }
        state = { x = { range = [-1, 1] }, v = { range = [-1, 1] } }
        params.d = { range = [-0.05, 0.05], held = false }";
    let spec = "objective = 'stay', initial = 'abs(x) <= 0.4 && abs(v) <= 0.4', \
                goal = 'abs(x) <= 0.25', exact_goal = true, between_samples = true";
    for spring in ["x", "sin(x)", "(1 + d)*x"] {
        let rate = format!("der(v) = -{spring} - 0.3*v + u/2 + d");
        let text = model(head, &["der(x) = v", &rate], spec);
        assert_eq!(solve(&text).verdict(), Verdict::Solved, "{spring}");
    }
}
