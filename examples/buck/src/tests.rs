//! The compiled controller against the circuit's own equations.

use fastrand::Rng;

use crate::circuit::{Circuit, LOAD, SUPPLY};
use crate::on_sample;

/// Both states span 8 units in 10 bits, and the goal is promised to within a cell.
const CELL: f64 = 8.0 / 1024.0;
const MOST_STEPS: u32 = 20_000;
/// After its first arrival a run goes on for this long, and must then arrive again.
const LATER: u32 = 300;

fn in_goal(circuit: Circuit) -> bool {
    circuit.i_l.abs() <= 2.0 + CELL && (circuit.v_o - 5.0).abs() <= 0.01 + CELL
}

/// At each step, load and supply each jump to their other extreme with probability `jumps`.
fn run(start: Circuit, jumps: f64, random: &mut Rng) {
    let (mut load, mut supply) = (random.usize(..2), random.usize(..2));
    let (mut circuit, mut arrival) = (start, None);
    for step in 0..MOST_STEPS {
        let Some(closed) = on_sample(circuit) else {
            panic!("from {start:?}, step {step} left the region at {circuit:?}");
        };
        if in_goal(circuit) && step >= *arrival.get_or_insert(step) + LATER {
            return;
        }
        load ^= usize::from(random.f64() < jumps);
        supply ^= usize::from(random.f64() < jumps);
        circuit = circuit.step(closed, LOAD[load], SUPPLY[supply]);
    }
    panic!("from {start:?} the goal was reached at {arrival:?}, and not again");
}

#[test]
fn every_run_stays_in_the_region_and_returns_to_the_goal() {
    let mut random = Rng::with_seed(2);
    for jumps in [0.0, 0.01, 0.5, 1.0] {
        let mut runs = 0;
        while runs < 300 {
            let start = Circuit {
                i_l: 8.0 * random.f64() - 4.0,
                v_o: 8.0 * random.f64() - 1.0,
            };
            if on_sample(start).is_some() {
                run(start, jumps, &mut random);
                runs += 1;
            } else {
                let initial = start.i_l.abs() <= 2.0 && (0.0..=6.5).contains(&start.v_o);
                assert!(!initial, "{start:?} is initial, and outside the region");
            }
        }
    }
}

#[test]
fn the_example_settles() {
    assert_eq!(crate::main(), Ok(()));
}
