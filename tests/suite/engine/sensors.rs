//! Noise, and a proof grid apart from the converter's.

use std::f64::consts::PI;

use qks_core::Verdict;
use qks_core::internals::Options;

use super::{Solved, attempt, attempt_with, model, solve, within};
use crate::support::model_text;

fn buck(bits: u32, proof_bits: u32) -> Solved {
    let options = Options {
        bits: Some(bits),
        proof_bits: Some(proof_bits),
        ..Options::default()
    };
    attempt_with(&model_text("buck"), &options).unwrap()
}

#[test]
fn noise_costs_the_buck_neither_region_nor_much_code() {
    let clean = attempt(&model_text("buck"), Some(10)).unwrap();
    for codes in [1, 4] {
        let options = Options {
            set: vec![("error".into(), format!("{codes} * 8/1024"))],
            ..Options::default()
        };
        let noisy = attempt_with(&model_text("sensors/buck-noisy"), &options).unwrap();
        assert_eq!(noisy.verdict(), Verdict::Solved);
        assert!(100 * noisy.summary().region_cells >= 99 * clean.summary().region_cells);
        assert!(noisy.nodes() <= 2000, "{} nodes", noisy.nodes());
    }
}

#[test]
fn a_fine_proof_lets_the_buck_do_with_few_bits() {
    for (bits, most) in [(8, 600), (7, 400), (6, 250), (5, 150), (4, 100)] {
        let solved = buck(bits, 9);
        assert_eq!(solved.verdict(), Verdict::Solved, "at {bits} bits");
        assert!(
            solved.nodes() <= most,
            "{} nodes at {bits} bits",
            solved.nodes()
        );
    }
}

#[test]
fn a_coarse_proof_ignores_the_low_bits_of_raw_codes() {
    let (raw, coarse) = (buck(12, 9), attempt(&model_text("buck"), Some(9)).unwrap());
    assert_eq!(raw.summary().cells, 1 << 18);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let codes = [rng.u32(..4096), rng.u32(..4096)];
        assert_eq!(
            raw.synthesis.outcome.diagram.action(&codes),
            coarse
                .synthesis
                .outcome
                .diagram
                .action(&codes.map(|code| code >> 3))
        );
    }
}

#[test]
fn the_noisy_pendulum_comes_up_within_its_bound_whatever_the_sensor_says() {
    let pendulum = solve(&model_text("sensors/pendulum-noisy"));
    assert_eq!(pendulum.verdict(), Verdict::Solved);
    let bound = pendulum.summary().max_steps_to_goal.unwrap();
    let wrap = |angle: f64| (angle + PI).rem_euclid(2.0 * PI) - PI;
    let mut rng = fastrand::Rng::with_seed(1);
    for run in 0..600 {
        // Half of the runs start at the bottom, where the sensor decides which way to swing.
        let size = if run % 2 == 0 { 0.05 } else { 3.0 };
        let (mut theta, mut omega) = (
            wrap(PI + within(&mut rng, -size, size)),
            within(&mut rng, -size, size),
        );
        let mut errors = [0.0; 2];
        let arrives = (0..=bound).any(|step| {
            if step == 0 || run % 3 != 0 {
                errors = [0.012, 0.015].map(|noise| within(&mut rng, -noise, noise));
            }
            let has_arrived =
                theta.abs() <= 0.2 + 0.024 + PI / 256.0 && omega.abs() <= 0.2 + 0.03 + 1.0 / 64.0;
            let reading = [
                wrap(theta + errors[0]),
                (omega + errors[1]).clamp(-4.0, 4.0),
            ];
            let u = pendulum.control(&reading).expect("`step` gives an action")[0];
            (theta, omega) = (
                wrap(theta + 0.1 * omega),
                omega + 0.1 * (theta.sin() + 0.5 * u),
            );
            has_arrived
        });
        assert!(arrives, "run {run} is at {theta}, {omega}");
    }
}

/// A step is a tenth of the noise, and the plant is lost above 12.
fn drifting(grid: &str, initial: &str) -> String {
    model(
        &format!(
            "state.x = {{ range = [0, 16], bits = 8, noise = 0.25{grid} }}\ninput.u = {{ int = [-1, 1] }}"
        ),
        &["x' = x + 0.025*u + max(x - 12, 0)"],
        &format!("objective = 'stay', initial = '{initial}', goal = '6 <= x <= 8'"),
    )
}

#[test]
fn step_answers_on_a_fringe_where_the_region_is_not_promised() {
    let solved = solve(&drifting("", "1 <= x <= 11"));
    assert_eq!(solved.verdict(), Verdict::Solved);
    let diagram = &solved.synthesis.outcome.diagram;
    let last = |holds: &dyn Fn(&[u32]) -> bool| {
        f64::from((0..256).rfind(|&code| holds(&[code])).unwrap() + 1) / 16.0
    };
    let (promised, answered) = (
        last(&|codes| diagram.is_controllable(codes)),
        last(&|codes| diagram.action(codes).is_some()),
    );
    // The plant can be saved below 12.025.
    assert!((11.5..=12.025 - 0.25).contains(&promised), "{promised}");
    assert!(answered >= promised + 0.5, "{answered}");
}

#[test]
fn partial_keeps_a_region_without_a_fringe_unless_the_proof_grid_is_named() {
    let partial = Options {
        partial: true,
        ..Options::default()
    };
    let outcome = |grid: &str| {
        let text = drifting(grid, "x >= 1")
            .replace("0.025*u", "u")
            .replace("6 <= x <= 8", "4 <= x <= 9");
        attempt_with(&text, &partial).unwrap().synthesis.outcome
    };
    let (plain, named) = (outcome(""), outcome(", proof_bits = 8"));
    assert!(plain.summary.region_cells > 0 && !plain.diagram.has_fringe());
    assert!(named.summary.region_cells > plain.summary.region_cells && named.diagram.has_fringe());
}
