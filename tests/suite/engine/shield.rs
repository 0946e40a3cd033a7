//! The shield's boxes, against the plant's own equation.

use qks_core::internals::Options;

use super::{Solved, attempt_with, model};

/// A 64-code drive with 16 actions in the proof.
fn shielded(input: &str, spec: &str) -> Solved {
    let text = model(
        &format!(
            "state.x = {{ range = [0, 16], bits = 8 }}\ninput.u = {{ range = [-1, 1], bits = 6, proof_bits = 4{input} }}"
        ),
        &["x' = x + u"],
        &format!("initial = '3 <= x <= 13', goal = '5 <= x <= 11', exact_goal = true, {spec}"),
    );
    let options = Options {
        shield: true,
        ..Options::default()
    };
    attempt_with(&text, &options).unwrap()
}

fn limits(solved: &Solved, codes: &[u32]) -> [u32; 2] {
    solved
        .synthesis
        .outcome
        .shield
        .as_ref()
        .unwrap()
        .limits(codes)
        .unwrap()[0]
}

#[test]
fn inside_the_goal_all_that_stays_passes_and_outside_only_the_proved_action() {
    let solved = shielded("", "objective = 'stay'");
    assert!(solved.synthesis.outcome.warnings.is_empty());
    for code in 48..208 {
        let (x, [lo, hi]) = (f64::from(code) / 16.0, limits(&solved, &[code]));
        if (80..176).contains(&code) {
            let (least, most) = (
                x + f64::from(lo) / 32.0 - 1.0,
                x + 1.0 / 16.0 + f64::from(hi + 1) / 32.0 - 1.0,
            );
            assert!(least >= 5.0 && most <= 11.0, "from {x} to {least}..{most}");
            assert!(
                (lo == 0 || least < 5.2) && (hi == 63 || most > 10.8),
                "from {x} only to {least}..{most}"
            );
        } else {
            assert_eq!((lo % 4, hi - lo), (0, 3), "at {x}");
            assert_eq!(
                solved.synthesis.outcome.diagram.action(&[code]),
                Some(lo + 2)
            );
        }
    }
}

#[test]
fn a_pending_action_is_allowed_for() {
    let solved = shielded(", delay = 1", "objective = 'stay'");
    let mut rng = fastrand::Rng::with_seed(1);
    let bound = solved.summary().max_steps_to_goal.unwrap();
    for run in 0..200 {
        let (mut x, mut pending) = (3.0 + 10.0 * rng.f64(), rng.u32(..64));
        for step in 0..100 {
            assert!(
                step < bound || (5.0..=11.0).contains(&x),
                "{x} at step {step}"
            );
            let [lo, hi] = limits(&solved, &[(x * 16.0) as u32, pending]);
            x += (f64::from(pending) + rng.f64()) / 32.0 - 1.0;
            pending = [0, 63, rng.u32(..64)][run % 3].clamp(lo, hi);
        }
    }
}

#[test]
fn a_shield_without_freedom_is_warned_of() {
    let warnings = shielded("", "objective = 'reach'")
        .synthesis
        .outcome
        .warnings;
    assert!(
        warnings[0].contains("nothing but the proved action") && warnings[0].contains("`reach`")
    );
}
