//! Equations with known solutions. Each must be enclosed, and tightly.

use fastrand::Rng;

use super::Trial;

/// `solution` takes the start and `p`, and gives the end. No gap may be wider than `cells`.
fn check(
    states: &str,
    constraints: &[&str],
    cells: f64,
    solution: fn(&[f64], f64) -> Vec<f64>,
) -> Trial {
    let (trial, rng) = (
        Trial::new(states, constraints, "").unwrap(),
        &mut Rng::with_seed(1),
    );
    assert_eq!(
        trial.flow.unenclosed,
        Vec::<Vec<_>>::new(),
        "{constraints:?}"
    );
    let mut widest = 0.0f64;
    for _ in 0..2000 {
        let (cell, start, params) = trial.draw(rng);
        let ends = solution(&start, params[0]);
        let is_in_range = |(k, end): (usize, &f64)| {
            let (lo, step) = trial.scale(k);
            (0.0..=f64::from(trial.model.states[k].codes())).contains(&((end - lo) / step))
        };
        for (k, end) in ends.iter().enumerate() {
            let (least, most) = trial.next(&cell, &start, k);
            assert!(
                least - 1e-12 <= *end && *end <= most + 1e-12,
                "{constraints:?} from {start:?}: {end} is outside [{least}, {most}]"
            );
            if ends.iter().enumerate().all(is_in_range) {
                widest = widest.max((most - least) / trial.scale(k).1);
            }
        }
    }
    assert!(widest <= cells, "{constraints:?}: a gap of {widest} cells");
    trial
}

const UNIT: &str = "x = { range = [0, 1], cells = 100 }";
const SIGNED: &str = "x = { range = [-1, 1], cells = 100 }";
const PLANE: &str = "x = { range = [-1, 1], cells = 40 }\ny = { range = [-1, 1], cells = 40 }";

#[test]
fn smooth_solutions() {
    check(UNIT, &["der(x) = -x^2"], 0.15, |x, _| {
        vec![x[0] / (1.0 + x[0])]
    });
    check(SIGNED, &["der(x) = 0.8*x^2"], 0.15, |x, _| {
        vec![x[0] / (1.0 - 0.8 * x[0])]
    });
    check(UNIT, &["der(x) = exp(-x)/4"], 0.15, |x, _| {
        vec![(x[0].exp() + 0.25).ln()]
    });
    check(UNIT, &["der(x) = -p*x^3"], 5.0, |x, p| {
        vec![x[0] / (1.0 + 2.0 * p * x[0] * x[0]).sqrt()]
    });
}

#[test]
fn an_equilibrium_at_the_end_of_a_range_is_never_passed() {
    let trial = check(UNIT, &["der(x) = x*(1 - x)"], 0.15, |x, _| {
        vec![x[0] / (x[0] + (1.0 - x[0]) * (-1.0f64).exp())]
    });
    assert!(trial.next(&[0], &[0.0], 0).0 >= 0.0 && trial.next(&[99], &[1.0], 0).1 <= 1.0);
    assert!(trial.flow.violations.is_empty());
}

#[test]
fn a_tank_drains_in_finite_time_and_stays_empty() {
    for rate in [
        "der(x) = -sqrt(x)",
        "der(x) = -sqrt(max(x, 0))",
        "der(x) = -x^0.5",
    ] {
        let trial = check(UNIT, &[rate], 0.5, |x, _| {
            vec![(x[0].sqrt() - 0.5).max(0.0).powi(2)]
        });
        assert!(trial.flow.violations.is_empty(), "{rate}");
    }
}

#[test]
fn every_solution_is_held_where_there_are_many() {
    // From zero it may wait for any time, and then rise.
    let trial = check(UNIT, &["der(x) = sqrt(x)"], 45.0, |x, _| {
        vec![(x[0].sqrt() + 0.5).powi(2)]
    });
    let (least, most) = trial.next(&[0], &[0.0], 0);
    assert!(least <= 0.0 && most >= 0.25);
}

#[test]
fn friction_sticks() {
    let solution = |x: &[f64], _| {
        vec![if x[0] > 0.0 {
            (x[0] - 0.3).max(0.0)
        } else {
            (x[0] + 0.7).min(0.0)
        }]
    };
    let guarded = ["x > 0 -> der(x) = -0.3", "x <= 0 -> der(x) = 0.7"];
    // Zero is the edge of a cell in the first range, and inside one in the second.
    for states in [SIGNED, "x = { range = [-1, 2], cells = 100 }"] {
        check(states, &["der(x) = 0.2 - 0.5*sign(x)"], 1.1, solution);
        check(states, &guarded, 1.1, solution);
    }
}

#[test]
fn a_smooth_stand_in_for_sign_is_as_tight_as_sign() {
    for term in [
        "x/sqrt(x^2 + 1e-9)",
        "2*x/sqrt(1e-9 + 4*x*x)",
        "x/(abs(x) + 1e-6)",
    ] {
        let trial = Trial::new(SIGNED, &[&format!("der(x) = 0.1 - 0.05*{term}")], "").unwrap();
        for code in 0..100 {
            let x = (f64::from(code) + 0.5) / 50.0 - 1.0;
            let (least, most) = trial.next(&[code], &[x], 0);
            assert!(
                least - x > 0.04 && most - x < 0.16,
                "{term} {x}: {least} {most}"
            );
        }
    }
}

#[test]
fn a_jump_is_crossed() {
    check(SIGNED, &["der(x) = 0.5 + 0.25*sign(x)"], 8.0, |x, _| {
        let wait = (-x[0] / 0.25).clamp(0.0, 1.0);
        vec![x[0] + 0.25 * wait + 0.75 * (1.0 - wait)]
    });
}

#[test]
fn a_solution_slides_along_a_surface() {
    check(
        PLANE,
        &["der(x) = 0.2*y + 0.1", "der(y) = -0.5*sign(y)"],
        1.1,
        |x, _| {
            let time = (2.0 * x[1].abs()).min(1.0);
            let end = x[1] - 0.5 * time * x[1].signum();
            vec![x[0] + 0.1 + 0.1 * time * (x[1] + end), end]
        },
    );
    // On this one, `y - x` goes to zero and stays there.
    check(
        PLANE,
        &["der(x) = 0.05", "der(y) = 0.05 - 0.1*sign(y - x)"],
        4.1,
        |x, _| {
            let lead = x[1] - x[0];
            vec![
                x[0] + 0.05,
                x[0] + 0.05 + lead.signum() * (lead.abs() - 0.1).max(0.0),
            ]
        },
    );
}

#[test]
fn a_relay_pumps_an_oscillator_as_no_held_force_could() {
    // Each half turn adds 0.02 to the amplitude, while a constant force adds nothing to a whole one.
    let rates = ["der(x) = 2*pi*y", "der(y) = 2*pi*(0.01*sign(y) - x)"];
    let trial = Trial::new(PLANE, &rates, "").unwrap();
    for code in 22..36 {
        let x = f64::from(code) / 20.0 - 1.0;
        let (least, most) = trial.next(&[code, 20], &[x, 0.0], 0);
        assert!(
            least <= x + 0.04 && x + 0.04 <= most && most - least < 0.1,
            "{x}: {least} {most}"
        );
    }
}

#[test]
fn the_wrap_point_of_a_wrapping_state_is_a_jump() {
    let states = "x = { range = [1, 2], cells = 50, wrap = true }";
    check(states, &["der(x) = 0.3*x"], 1.5, |x, _| {
        let late = 1.0 - (2.0 / x[0]).ln() / 0.3;
        vec![if late > 0.0 {
            1.0 + (0.3 * late).exp()
        } else {
            x[0] * 0.3f64.exp()
        }]
    });
}

#[test]
fn a_fast_decay_needs_no_short_steps() {
    check(
        PLANE,
        &["der(x) = -x/2", "der(y) = 1e6*(x^2 - y)"],
        0.5,
        |x, _| {
            let square = x[0] * x[0] * (-1.0f64).exp();
            vec![x[0] * (-0.5f64).exp(), square * 1e6 / (1e6 - 1.0)]
        },
    );
}

#[test]
fn many_turns_do_not_blow_up_the_errors() {
    check(PLANE, &["der(x) = 40*y", "der(y) = -40*x"], 0.01, |x, _| {
        let (sin, cos) = 40f64.sin_cos();
        vec![cos * x[0] + sin * x[1], cos * x[1] - sin * x[0]]
    });
}

#[test]
fn a_step_far_smaller_than_a_cell_keeps_its_direction() {
    let trial = Trial::new(SIGNED, &["der(x) = 1e-5*(0.25 - x^2)"], "").unwrap();
    for code in (0..100).filter(|code| ![24, 25, 74, 75].contains(code)) {
        let x = (f64::from(code) + 0.5) / 50.0 - 1.0;
        let (least, most) = trial.next(&[code], &[x], 0);
        assert!(if x.abs() < 0.5 { least > x } else { most < x }, "{x}");
    }
}

#[test]
fn an_axis_that_no_rate_names_is_not_cut_and_a_constant_rate_is_exact() {
    let trial = Trial::new(PLANE, &["der(x) = sin(3*y)/4", "der(y) = 0"], "").unwrap();
    assert!(trial.flow.steps.len() > 4);
    assert!(
        trial
            .flow
            .steps
            .iter()
            .all(|patch| patch.cells[0] == (0, 39))
    );
    assert_eq!(trial.next(&[20, 20], &[0.0, 0.0], 1), (0.0, 0.0));
}

#[test]
fn the_violations_are_the_cells_that_cross_a_wall_or_swing_out_of_range() {
    let trial = Trial::new(UNIT, &["der(x) = 0.2"], "avoid = '0.505 <= x <= 0.506'").unwrap();
    for code in 0..100 {
        assert_eq!(
            trial.violates(&[code]),
            (30..=50).contains(&code) || code >= 80,
            "{code}"
        );
    }
    // A whole turn ends where it began, so only the tube shows that the corners leave.
    let trial = Trial::new(PLANE, &["der(x) = 2*pi*y", "der(y) = -2*pi*x"], "").unwrap();
    for (x, y) in (0..40).flat_map(|x| (0..40).map(move |y| (x, y))) {
        let far = |code: u32| (f64::from(code) - 19.5).abs() + 0.5;
        let (radius, violates) = (far(x).hypot(far(y)), trial.violates(&[x, y]));
        assert!(
            if violates {
                radius > 19.5
            } else {
                radius <= 20.0
            },
            "{x} {y}"
        );
    }
}
