//! Controllers against their plants' true equations.

use std::f64::consts::PI;

use qks_core::Verdict;

use super::{Solved, Step, attempt, within};
use crate::support::model_text;

fn solved(name: &str, bits: Option<u32>) -> Solved {
    let solved = attempt(&model_text(name), bits).unwrap();
    assert_eq!(solved.verdict(), Verdict::Solved);
    solved
}

/// Runs from `state` until it has been in a goal cell `visits` times, which must be soon.
#[track_caller]
fn run(
    solved: &Solved,
    mut state: Vec<f64>,
    visits: usize,
    step: Step,
    rng: &mut fastrand::Rng,
) -> Vec<f64> {
    for _ in 0..visits {
        let arrives = (0..100_000).any(|_| {
            let inputs = solved
                .control(&state)
                .unwrap_or_else(|| panic!("{state:?} is outside the region"));
            state = step(&state, &inputs, rng);
            solved.is_goal_cell(&state)
        });
        assert!(arrives, "stuck near {state:?}");
    }
    state
}

/// Runs from 300 starts across the region, and gives where each ends.
#[track_caller]
fn run_all(solved: &Solved, visits: usize, step: Step) -> Vec<Vec<f64>> {
    let (mut rng, mut starts) = (fastrand::Rng::with_seed(1), fastrand::Rng::with_seed(2));
    let starts = std::iter::repeat_with(|| solved.anywhere(&mut starts))
        .filter(|state| solved.control(state).is_some());
    starts
        .take(300)
        .map(|start| run(solved, start, visits, step, &mut rng))
        .collect()
}

#[test]
fn the_pendulum_that_needs_slabs_keeps_coming_up() {
    let pendulum = solved("pendulum", Some(8));
    assert!(!pendulum.synthesis.outcome.summary.time_optimal);
    let step: Step = &|x, u, _| {
        vec![
            (x[0] + 0.1 * x[1] + PI).rem_euclid(2.0 * PI) - PI,
            x[1] + 0.1 * (x[0].sin() + 0.5 * u[0]),
        ]
    };
    for end in run_all(&pendulum, 20, step) {
        assert!(
            end[0].abs() <= 0.1 + PI / 128.0 && end[1].abs() <= 0.1 + 1.0 / 32.0,
            "{end:?}"
        );
    }
}

#[test]
fn the_vehicle_crosses_the_maze_without_a_sample_in_a_wall() {
    const WALLS: [[f64; 4]; 15] = [
        [1.0, 1.2, -1.0, 9.0],
        [2.2, 2.4, -1.0, 5.0],
        [2.2, 2.4, 6.0, 11.0],
        [3.4, 3.6, -1.0, 9.0],
        [4.6, 4.8, 1.0, 11.0],
        [5.8, 6.0, -1.0, 6.0],
        [5.8, 6.0, 7.0, 11.0],
        [7.0, 7.2, 1.0, 11.0],
        [8.2, 8.4, -1.0, 8.5],
        [8.4, 9.3, 8.3, 8.5],
        [8.4, 9.3, 5.9, 6.1],
        [8.4, 9.3, 3.5, 3.7],
        [9.3, 11.0, 7.1, 7.3],
        [9.3, 11.0, 4.7, 4.9],
        [9.3, 11.0, 2.3, 2.5],
    ];
    let vehicle = solved("vehicle", None);
    assert!(vehicle.synthesis.outcome.summary.region_cells >= 48_018);
    let step: Step = &|s, u, _| {
        let (speed, steer) = (0.3 * u[0], 0.3 * u[1]);
        let (slip, turn) = ((steer.tan() / 2.0).atan(), 0.3 * speed * steer.tan());
        let (stride, course) = (0.3 * speed / slip.cos(), s[2] + slip + turn / 2.0);
        let (x, y) = (s[0] + stride * course.cos(), s[1] + stride * course.sin());
        assert!(
            !WALLS
                .iter()
                .any(|wall| (wall[0]..=wall[1]).contains(&x) && (wall[2]..=wall[3]).contains(&y)),
            "({x}, {y}) is in a wall"
        );
        vec![x, y, s[2] + turn]
    };
    let from_the_start = run(
        &vehicle,
        vec![0.6, 0.6, 0.0],
        1,
        step,
        &mut fastrand::Rng::with_seed(1),
    );
    for end in run_all(&vehicle, 1, step)
        .into_iter()
        .chain([from_the_start])
    {
        assert!(
            (9.1..9.5).contains(&end[0]) && (0.1..0.5).contains(&end[1]),
            "{end:?}"
        );
    }
}

#[test]
fn the_fishery_keeps_returning_to_its_disc() {
    let step: Step = &|x, u, rng| {
        let (growth, eaten) = (within(rng, 0.48, 0.52), 0.5 * x[0] * x[1]);
        vec![
            x[0] + growth * x[0] * (1.0 - x[0]) - eaten - 0.1 * u[0] * x[0],
            x[1] + eaten - 0.2 * x[1] - 0.1 * u[1] * x[1],
        ]
    };
    for end in run_all(&solved("fishery", None), 5, step) {
        assert!(
            (end[0] - 0.5).hypot(end[1] - 0.3) <= 0.05 + 0.95 / 128.0 * 2_f64.sqrt(),
            "{end:?}"
        );
    }
}
