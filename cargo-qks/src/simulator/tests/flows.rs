//! One period of differential equations whose solution is known.

use std::f64::consts::{E, FRAC_PI_2, LN_2, PI};

use fastrand::Rng;

use super::model;
use crate::simulator::Uncertainty::{self, Extreme, Nominal};
use crate::simulator::chance::Chance;
use crate::simulator::plant::Plant;

/// The states after one second, for several draws. `x` and `y` are in [-8, 8].
fn ends(extra: &str, constraints: &[&str], start: [f64; 2], how: Uncertainty) -> Vec<Vec<f64>> {
    let plant = Plant::new(&model(&format!(
        "period = 1\nbits = 4\nstate.x.range = [-8, 8]\nstate.y.range = [-8, 8]\n{extra}\n\
         plant.constraints = {constraints:?}\nspec = {{ objective = 'safe', initial = 'x = 0' }}"
    )));
    let end = |seed| {
        let mut chance = Chance::new(how, plant.slots(), Rng::with_seed(seed));
        plant.step(&start, &[], &mut chance).unwrap().next
    };
    (0..8).map(end).collect()
}

fn is_near(found: &[f64], expected: [f64; 2]) -> bool {
    // Half the doubt that a run allows.
    (found[0] - expected[0]).hypot(found[1] - expected[1]) < 4e-9
}

#[track_caller]
fn assert_flow(extra: &str, constraints: &[&str], start: [f64; 2], expected: [f64; 2]) {
    for end in ends(extra, constraints, start, Nominal) {
        assert!(is_near(&end, expected), "{end:?}, not {expected:?}");
    }
}

#[test]
fn smooth_equations_follow_their_closed_forms() {
    let logistic = 1.0 / (1.0 + 9.0 * (-3_f64).exp());
    assert_flow(
        "",
        &["der(x) = 3*x*(1 - x)", "der(y) = -y^3"],
        [0.1, 2.0],
        [logistic, 2.0 / 3.0],
    );
    // A rotation that speeds up with the radius.
    let turn = ["der(x) = -y*hypot(x, y)^2", "der(y) = x*hypot(x, y)^2"];
    assert_flow(
        "",
        &turn,
        [3.0, 0.0],
        [3.0 * 9_f64.cos(), 3.0 * 9_f64.sin()],
    );
    // All that happens is in the last tenth of the period.
    assert_flow(
        "",
        &["der(x) = 1", "der(y) = tanh(400*(x - 0.95))"],
        [0.0; 2],
        [1.0, -0.9],
    );
}

#[test]
fn a_tank_runs_empty_in_finite_time() {
    let tanks = ["der(x) = -2*sqrt(max(x, 0))", "der(y) = -2*sqrt(max(y, 0))"];
    assert_flow("", &tanks, [0.25, 4.0], [0.0, 1.0]);
}

#[test]
fn a_stiff_equation_follows_its_slow_mode() {
    for gain in ["1e4", "1e9"] {
        // `x - y^2` decays at once.
        let fast = format!("der(x) = {gain}*(y^2 - x) - 2*y^2");
        assert_flow(
            "",
            &[&fast, "der(y) = -y"],
            [5.0, 2.0],
            [4.0 / (E * E), 2.0 / E],
        );
    }
}

#[test]
fn friction_stops_sticks_and_reverses() {
    let pushed = |force: &str, speed, expected| {
        let by_sign = format!("der(y) = {force} - 2*sign(y)");
        assert_flow("", &["der(x) = y", &by_sign], [0.0, speed], expected);
        let by_guards =
            format!("(y > 0 -> der(y) = {force} - 2) && (y <= 0 -> der(y) = {force} + 2)");
        assert_flow("", &["der(x) = y", &by_guards], [0.0, speed], expected);
    };
    pushed("0", 1.0, [0.25, 0.0]);
    pushed("1", 0.0, [0.0, 0.0]);
    pushed("3", 0.0, [0.5, 1.0]);
    pushed("-3", 2.5, [0.5, -0.5]);
    let both = [
        "der(x) = 0.5 - 2*sign(x) + sign(y)",
        "der(y) = -3*sign(y) + sign(x)",
    ];
    assert_flow("", &both, [0.1, -0.5], [0.0, 0.0]);
}

#[test]
fn a_slide_follows_its_surface_until_the_rate_lets_go() {
    // It meets y = x at a quarter.
    assert_flow(
        "",
        &["der(x) = 1", "der(y) = -3*sign(y - x)"],
        [0.0, 1.0],
        [1.0, 1.0],
    );
    let side = "define.side = 'sign(x^2 + y^2 - 4)'";
    let circle = ["der(x) = -y - side*x", "der(y) = x - side*y"];
    assert_flow(
        side,
        &circle,
        [1.5, 0.0],
        [2.0 * 1_f64.cos(), 2.0 * 1_f64.sin()],
    );
    // The force passes the friction at x = 0.3.
    assert_flow(
        "",
        &["der(x) = 1", "der(y) = x - 0.3*sign(y)"],
        [0.0; 2],
        [1.0, 0.245],
    );
}

#[test]
fn a_thin_band_is_not_stepped_over() {
    let slow = "der(x) = 4 - 3.6*(2 < x && x < 2.001)";
    assert_flow("", &[slow, "der(y) = 0"], [0.0; 2], [3.991, 0.0]);
}

#[test]
fn a_diode_switches_within_the_period() {
    // The current x falls as 2·exp(-t) - 1 until it is zero, and y is its integral.
    let charge = 1.0 - LN_2;
    let ideal = [
        "x > 0 -> der(x) = -1 - x",
        "x <= 0 -> der(x) = 0",
        "der(y) = x",
    ];
    assert_flow("", &ideal, [1.0, 0.0], [0.0, charge]);
    let leaky = [
        "der(x) = -1 - x - v",
        "q -> v = 0 && x >= 0",
        "!q -> v <= 0 && v = 1e10*x",
        "der(y) = x",
    ];
    assert_flow(
        "aux = { q = 'bool', v = 'real' }",
        &leaky,
        [1.0, 0.0],
        [0.0, charge],
    );
    let by_limits = [
        "der(x) = -1",
        "der(y) = i",
        "i = x || i = 0",
        "i >= 0",
        "i >= x",
    ];
    assert_flow("aux.i = 'real'", &by_limits, [0.5, 0.0], [-0.5, 0.125]);
}

#[test]
fn a_mode_that_pins_the_state_takes_the_reaction_that_keeps_it_there() {
    let aux = "aux = { q = 'bool', v = 'real', i = 'real' }";
    let diode = |rate, other, start, expected| {
        for current in ["x", "i"] {
            let on = format!("q -> v = 0 && {current} >= 0");
            let off = format!("!q -> v <= 0 && {current} = 0");
            let constraints = [rate, other, "i = 2*x", &on, &off];
            for end in ends(aux, &constraints, start, Extreme) {
                assert!(
                    is_near(&end, expected),
                    "{current}: {end:?}, not {expected:?}"
                );
                assert!(end[0] >= 0.0);
            }
        }
    };
    let falling = "der(x) = -1 - x - v";
    diode(falling, "der(y) = x", [1.0, 0.0], [0.0, 1.0 - LN_2]);
    diode(falling, "der(y) = v", [1.0, 0.0], [0.0, LN_2 - 1.0]);
    diode(falling, "der(y) = v", [0.0, 0.0], [0.0, -1.0]);
    // It conducts again from half a second on.
    diode("der(x) = y - v", "der(y) = 1", [0.0, -0.5], [0.125, 0.5]);
    diode("der(x) = y - v", "der(y) = 1", [0.01, -0.5], [0.125, 0.5]);

    let friction = [
        "der(x) = y - f",
        "der(y) = 1",
        "x > 0 && f = 1 || x < 0 && f = -1 || x = 0 && -1 <= f <= 1",
    ];
    assert_flow("aux.f = 'real'", &friction, [0.0, 0.5], [0.125, 1.5]);
}

#[test]
fn a_rate_reads_a_wrapping_state_within_its_range() {
    let across = ["der(x) = 2", "der(y) = x"];
    assert_flow(
        "state.x.wrap = true",
        &across,
        [7.5, 0.0],
        [9.5, 0.25 * 7.75 - 0.75 * 7.25],
    );
}

#[test]
fn a_limit_binds_only_at_the_sample() {
    let limited = [
        "der(x) = i",
        "i = x^2/2",
        "i <= 0.6",
        "x <= 1",
        "der(y) = 0",
    ];
    assert_flow("aux.i.range = [0, 1]", &limited, [1.0, 0.0], [2.0, 0.0]);
}

#[test]
fn only_a_disturbance_is_held() {
    let forms = [
        ("i = 'real', w.range = [-1, 1]", "i - w = x"),
        ("i.range = [-9, 9], w.range = [-1, 1]", "x + w = i"),
        ("i = 'real', w = 'real'", "w = i - x && -1 <= w <= 1"),
        ("i = 'real', w.range = [-1, 1]", "max(i, 2*i) = 2*(x + w)"),
        ("i = 'real', w.range = [-1, 1]", "i^3 = (x + w)^3"),
    ];
    for (aux, law) in forms {
        let constraints = ["der(x) = i", law, "y' = w"];
        let ends = ends(
            &format!("aux = {{ {aux} }}"),
            &constraints,
            [1.5, 0.0],
            Extreme,
        );
        for end in &ends {
            let w = end[1];
            assert!(is_near(end, [(1.5 + w) * E - w, w]), "{law}: {end:?}");
        }
        assert!(ends.iter().any(|end| end[1] != ends[0][1]), "{law}");
    }
}

#[test]
fn the_functions_have_their_true_values() {
    let steps = |x: &str, y: &str, expected| {
        let constraints = [format!("x' = {x}"), format!("y' = {y}")];
        assert_flow(
            "",
            &[&constraints[0], &constraints[1]],
            [-1.0, 0.0],
            expected,
        );
    };
    steps("atan2(-y, x)", "atan2(x, y)", [PI, -FRAC_PI_2]);
    steps(
        "asin(clamp(3*x, -1, 1))",
        "acos(x/8)",
        [-FRAC_PI_2, (-0.125_f64).acos()],
    );
    steps("sinh(x) + cosh(x)", "sign(y) + 2*sign(x')", [1.0 / E, 2.0]);
}
