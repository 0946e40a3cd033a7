//! Single steps of plants whose answer is known.

use fastrand::Rng;

use super::{assert_near, model};
use crate::simulator::chance::Chance;
use crate::simulator::plant::Plant;
use crate::simulator::solver::Failure;
use crate::simulator::{Uncertainty, Uncertainty::*};

/// A plant with the states `x` and `y`, and one input `u`, a DAC of four cells over [0, 4].
fn text(aux: &str, constraints: &[&str]) -> String {
    format!(
        "period = 0.5\nbits = 4\n{aux}\n[state]\nx.range = [-8, 8]\ny.range = [-8, 8]\n\
         [input]\nu = {{ range = [0, 4], cells = 4 }}\n[plant]\nconstraints = {constraints:?}\n\
         [spec]\nobjective = 'safe'\ninitial = 'x = 0'"
    )
}

/// Many steps from the same state.
fn attempts(
    text: &str,
    state: &[f64],
    code: u32,
    how: Uncertainty,
) -> Vec<Result<Vec<f64>, Failure>> {
    let model = model(text);
    let plant = Plant::new(&model);
    let mut results = Vec::new();
    for seed in 0..10 {
        let mut chance = Chance::new(how, plant.slots(), Rng::with_seed(seed));
        for _ in 0..30 {
            chance.next_step();
            results.push(
                plant
                    .step(state, &[code], &mut chance)
                    .map(|step| step.next),
            );
        }
    }
    results
}

fn steps(aux: &str, constraints: &[&str], state: [f64; 2], how: Uncertainty) -> Vec<[f64; 2]> {
    let results = attempts(&text(aux, constraints), &state, 1, how).into_iter();
    results
        .map(|next| next.unwrap().try_into().unwrap())
        .collect()
}

/// Asserts that every step, however it is drawn, ends at `expected`.
#[track_caller]
fn assert_step(aux: &str, constraints: &[&str], state: [f64; 2], expected: [f64; 2]) {
    for how in [Nominal, Random, Extreme] {
        for [x, y] in steps(aux, constraints, state, how) {
            assert_near(x, expected[0]);
            assert_near(y, expected[1]);
        }
    }
}

/// Asserts where `x'` lies: at `nominal`, all over `[lo, hi]` at random, and at its ends at worst.
#[track_caller]
fn assert_spread(aux: &str, constraints: &[&str], [lo, nominal, hi]: [f64; 3]) {
    let values = |how| {
        steps(aux, constraints, [1.0, 0.0], how)
            .into_iter()
            .map(|next| next[0])
    };
    values(Nominal).for_each(|x| assert_near(x, nominal));
    for (how, reach) in [(Random, 0.25 * (hi - lo)), (Extreme, 1e-5)] {
        let [least, most] = [f64::min, f64::max].map(|pick| values(how).reduce(pick).unwrap());
        assert!(
            (lo - 1e-12..lo + reach).contains(&least),
            "{how:?}: {least}"
        );
        assert!((hi - reach..hi + 1e-12).contains(&most), "{how:?}: {most}");
    }
}

#[test]
fn the_buck_follows_its_circuit_in_every_mode() {
    let text = format!("bits = 4\n{}", include_str!("../../../../models/buck.toml"));
    for (i, v, closed) in [
        (1.0, 5.0, 1),
        (1.0, 5.0, 0),
        (-1.0, 2.0, 0),
        (0.0015, 0.0, 0),
        (0.0, 0.0, 0),
    ] {
        let v_d = if closed == 1 {
            -15.0
        } else {
            f64::min((1e4 * i - 15.0) / 2.0, 0.0)
        };
        let di = -(0.1 * i + v + v_d) / 2e-4;
        for next in attempts(&text, &[i, v], closed, Nominal) {
            let next = next.unwrap();
            assert_near(next[0], i + 1e-6 * di);
            assert_near(
                next[1],
                v + 1e-6 * 5.0 / 5.1 * ((i - v / 5.0) / 5e-5 + 0.1 * di),
            );
        }
    }
}

/// `count` copies of a text, with `#` replaced by each number.
fn numbered(count: u32, pattern: &str, joint: &str) -> String {
    let copies = (1..=count).map(|k| pattern.replace('#', &k.to_string()));
    copies.collect::<Vec<_>>().join(joint)
}

#[test]
fn twenty_independent_diodes_are_each_decided() {
    let aux = format!("[aux]\n{}", numbered(20, "q# = 'bool'\ni# = 'real'", "\n"));
    let diodes = numbered(
        20,
        "(q# -> i# = x - #/4 && i# >= 0) && (!q# -> i# = 0 && x <= #/4)",
        " && ",
    );
    let sum = format!("x' = {}", numbered(20, "i#", " + "));
    let expected = (1..=20)
        .map(|k| f64::max(2.1 - f64::from(k) / 4.0, 0.0))
        .sum();
    assert_step(
        &aux,
        &[&sum, &diodes, "y' = y"],
        [2.1, 0.0],
        [expected, 0.0],
    );
}

#[test]
fn coupled_diodes_share_a_current() {
    // Each supply k/4 conducts through a unit resistance while the common node `x'` is above it.
    let aux = format!("[aux]\n{}", numbered(12, "q# = 'bool'\ni# = 'real'", "\n"));
    let diodes = numbered(
        12,
        "(q# -> i# = x' - #/4 && i# >= 0) && (!q# -> i# = 0 && x' <= #/4)",
        " && ",
    );
    let sum = format!("x = {}", numbered(12, "i#", " + "));
    assert_step(&aux, &[&sum, &diodes, "y' = y"], [1.9, 0.0], [1.1, 0.0]);
}

#[test]
fn twenty_free_booleans_vary_within_their_budget() {
    let aux = format!("[aux]\n{}", numbered(20, "b# = 'bool'", "\n"));
    let (count, weight) = (numbered(20, "b#", " + "), numbered(20, "#*b#", " + "));
    let constraints = [
        &format!("x' = {count}"),
        "x' = 17",
        &format!("y' = {weight}"),
    ];
    let mut weights: Vec<_> = steps(&aux, &constraints, [0.0; 2], Random)
        .iter()
        .map(|next| next[1] as u32)
        .collect();
    weights.sort_unstable();
    weights.dedup();
    assert!(
        weights.len() > 5 && weights[0] >= 153 && weights[weights.len() - 1] <= 204,
        "{weights:?}"
    );
}

#[test]
fn what_the_constraints_leave_open_is_drawn() {
    let w = "[aux]\nw.range = [-1, 3]";
    assert_spread(w, &["x' = x + w", "y' = y"], [0.0, 2.0, 4.0]);
    assert_spread(w, &["x' = x + w", "w <= 2*x", "y' = y"], [0.0, 2.0, 3.0]);
    assert_spread(w, &["x' = abs(w - 2)", "y' = y"], [0.0, 1.0, 3.0]);
    assert_spread(
        w,
        &["x' = exp(w)", "y' = y"],
        [(-1_f64).exp(), 1_f64.exp(), 3_f64.exp()],
    );
    assert_spread("", &["x - 1 < x' < x + 2", "y' = y"], [0.0, 1.5, 3.0]);
    assert_spread(
        "",
        &["0 <= y' <= x'", "x' + y' <= 2", "y' = 0.5"],
        [0.5, 1.0, 1.5],
    );
    assert_spread(
        "[params]\np = [1, 2]",
        &["x' = p*x", "y' = y"],
        [1.0, 1.5, 2.0],
    );
    assert_spread(
        "[aux]\nk.int = [-2, 2]",
        &["x' = k*x", "y' = y"],
        [-2.0, 0.0, 2.0],
    );
    assert_spread("", &["x' = u", "y' = y"], [1.0, 1.5, 2.0]);
    let guarded = "[aux]\nq = 'bool'\nw.range = [-1, 1]";
    assert_spread(
        guarded,
        &["q = (w > -0.5)", "x' = w", "y' = q"],
        [-1.0, 0.0, 1.0],
    );
}

#[test]
fn a_disturbance_stays_in_a_curved_set() {
    let aux = "[aux]\nv.range = [-1, 1]\nw.range = [-1, 1]";
    for (centre, radius) in [(0.0, 1.0), (0.7, 0.001)] {
        let disc = format!("(v - {centre})^2 + w^2 <= {radius}^2");
        for [x, y] in steps(aux, &["x' = v", "y' = w", &disc], [0.0; 2], Extreme) {
            assert!((x - centre).hypot(y) <= radius * (1.0 + 1e-6), "{x}, {y}");
        }
    }
}

#[test]
fn implicit_nonlinear_equations_are_solved() {
    assert_step(
        "",
        &["x'^3 + x' = x + 8", "y' = x'*x'"],
        [2.0, 0.0],
        [2.0, 4.0],
    );
    let aux = "[aux]\nv.range = [0, 3]\nw.range = [0, 2.5]";
    assert_step(
        aux,
        &["v*w = x", "v = 2*w - 1", "x' = v", "y' = w"],
        [3.0, 0.0],
        [2.0, 1.5],
    );
    let aux = "[aux]\nv.range = [-1, 1]\ni = 'real'\nw.range = [0, 1]";
    let diode = [
        "i = 1e-12*(exp(v/0.026) - 1)",
        "x + w = v + 100*i",
        "x' = v",
        "y' = i",
    ];
    for [v, i] in steps(aux, &diode, [4.0, 0.0], Random) {
        assert_near(i, 1e-12 * (v / 0.026).exp_m1());
        assert!((4.0..=5.0).contains(&(v + 100.0 * i)));
    }
}

#[test]
fn an_integer_is_found_among_many() {
    let constraints = ["k <= 1000*x < k + 1", "x' = k/1000", "y' = y"];
    assert_step(
        "[aux]\nk.int = [-30000, 30000]",
        &constraints,
        [2.65625, 0.0],
        [2.656, 0.0],
    );
}

#[test]
fn a_contradiction_is_told_from_a_failed_search() {
    let failure = |constraints: &[&str]| {
        let text = text("[aux]\nw.range = [0, 1]", constraints);
        attempts(&text, &[3.0, 0.0], 0, Nominal)
            .swap_remove(0)
            .unwrap_err()
    };
    assert_eq!(
        failure(&["x' = x", "y' = y", "w >= x"]),
        Failure::Contradiction
    );
    assert_eq!(
        failure(&["x' = x", "y' = y", "w = x"]),
        Failure::Contradiction
    );
    assert_eq!(
        failure(&["x' = x", "y' = y", "sin(w) = x"]),
        Failure::NotFound
    );
}

#[test]
fn the_continuous_step_is_exact() {
    let (sin, cos) = 1.5_f64.sin_cos();
    assert_step(
        "",
        &["der(x) = 3*y", "der(y) = -3*x"],
        [1.0, 0.0],
        [cos, -sin],
    );
    assert_step("", &["der(x) = y", "der(y) = 2"], [1.0, 1.0], [1.75, 2.0]);
    let slow = (-0.5_f64).exp();
    let stiff = ["der(x) = 1e5*(y - x)", "der(y) = -y"];
    assert_step("", &stiff, [5.0, 1.0], [slow / (1.0 - 1e-5), slow]);
    assert_step(
        "",
        &["der(x) = -1e12*(x - 2)", "der(y) = -y"],
        [5.0, 1.0],
        [2.0, slow],
    );
}

#[test]
fn determined_values_move_during_a_step_and_disturbances_are_held() {
    let decay = (-1_f64).exp();
    let aux = "[aux]\ni.range = [-99, 99]\nw.range = [0, 4]";
    assert_step(
        aux,
        &["der(x) = -i", "i/2 = x", "y' = i"],
        [1.0, 0.0],
        [decay, 2.0],
    );
    let rest = |w: f64| w / 2.0 + (1.0 - w / 2.0) * decay;
    let constraints = ["der(x) = -i", "i = 2*x - w", "y' = y"];
    assert_spread(aux, &constraints, [rest(0.0), rest(2.0), rest(4.0)]);
}

#[test]
fn a_discrete_step_may_use_the_result_of_a_continuous_one() {
    let constraints = [
        "der(x) = -2*x",
        "x' < 0.5 -> y' = x'",
        "x' >= 0.5 -> y' = 7",
    ];
    let decay = (-1_f64).exp();
    assert_step("", &constraints, [1.0, 0.0], [decay, decay]);
    assert_step("", &constraints, [2.0, 0.0], [2.0 * decay, 7.0]);
}
