//! The compiled controllers against the true `sin`.

use std::f64::consts::TAU;

use crate::Swing;

/// At 8 bits only slab progress solves the pendulum.
#[qks_macros::controller(model = "../../models/pendulum.toml", bits = 8)]
pub mod coarse {}

const MOST_STEPS: u32 = 5_000;
/// After its first arrival a run goes on for this long, and must then arrive again.
const LATER: u32 = 100;

fn run(start: Swing, bits: u32, motor: fn(Swing) -> Option<i32>) {
    let (mut swing, mut arrival) = (start, None);
    for step in 0..MOST_STEPS {
        let Some(u) = motor(swing) else {
            panic!("from {start:?}, step {step} left the region at {swing:?}");
        };
        if swing.is_upright(bits) && step >= *arrival.get_or_insert(step) + LATER {
            return;
        }
        swing = swing.step(u);
    }
    panic!("from {start:?} it was upright at {arrival:?}, and not again");
}

/// Every initial state, and every other state of the region, is a fair start.
fn run_from_everywhere(bits: u32, motor: fn(Swing) -> Option<i32>) {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..1_200 {
        let start = Swing {
            theta: TAU * (3.0 * random.f64() - 1.5),
            omega: 8.0 * random.f64() - 4.0,
        };
        if start.omega.abs() <= 3.0 || motor(start).is_some() {
            run(start, bits, motor);
        }
    }
}

#[test]
fn every_run_stays_in_the_region_and_returns_upright() {
    run_from_everywhere(9, crate::motor);
}

#[test]
fn so_does_every_run_under_a_controller_that_needed_slabs() {
    run_from_everywhere(8, |swing| {
        let state = coarse::State::quantize(swing.theta, swing.omega)?;
        coarse::step(state).map(|action| action.u)
    });
}

#[test]
fn the_example_swings_up() {
    assert_eq!(crate::main(), Ok(()));
}
