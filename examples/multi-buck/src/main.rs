//! Starts a converter with three supplies from rest. `plant.rs` builds its model in a loop.

/// The controller that `build.rs` made.
pub mod converter {
    include!(concat!(env!("OUT_DIR"), "/converter.rs"));
}

use converter::{Action, PERIOD, State};

const SAMPLES: u32 = 5_000;
const R_OFF: f64 = 1e4;

/// The voltage that the supplies put on the inductor while it draws `current`.
fn node_voltage(closed: [bool; 3], supplies: [f64; 3], current: f64) -> f64 {
    if closed[2] {
        return supplies[2];
    }
    // What leaks into the node through open switches and blocking diodes. It falls as `v` rises.
    let leak = |v: f64| {
        let behind_diode = |k: usize| {
            let in_series = if !closed[k] && v > supplies[k] {
                2.0
            } else {
                1.0
            };
            (supplies[k] - v) / in_series
        };
        (behind_diode(0) + behind_diode(1) + (supplies[2] - v) - v) / R_OFF
    };
    // A conducting diode holds the node up: at ground, or at a supply whose switch is closed.
    let floor = (0..2).filter(|&k| closed[k]).map(|k| supplies[k]);
    let (mut lo, mut hi) = (floor.fold(0.0, f64::max), 1e6);
    for _ in 0..64 {
        let middle = (lo + hi) / 2.0;
        *(if leak(middle) > current {
            &mut lo
        } else {
            &mut hi
        }) = middle;
    }
    lo
}

fn main() -> Result<(), &'static str> {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut i_l, mut v_o) = (0.0, 0.0_f64);
    let (mut arrival, mut uses) = (None, [0_u32; 3]);
    for sample in 0..SAMPLES {
        let action = State::quantize(i_l, v_o).and_then(converter::step);
        let Action { u1, u2, u3 } = action.ok_or("the converter left the region")?;
        let closed = [u1, u2, u3];
        for (count, closed) in uses.iter_mut().zip(closed) {
            *count += u32::from(closed);
        }

        let supplies = [10.0, 20.0, 30.0].map(|volts| volts * (0.9 + 0.2 * random.f64()));
        let di = (node_voltage(closed, supplies, i_l) - 0.1 * i_l - v_o) / 2e-4;
        v_o += PERIOD * 5.0 / 5.1 * ((i_l - v_o / 5.0) / 5e-5 + 0.1 * di);
        i_l += PERIOD * di;
        if (v_o - 5.0).abs() <= 0.01 + 8.0 / 512.0 {
            arrival.get_or_insert(sample + 1);
        }
    }

    let arrival = f64::from(arrival.ok_or("the output never reached 5 V")?);
    println!(
        "reached 5 V after {:.0} us, and ends at {v_o:.3} V",
        arrival * PERIOD * 1e6
    );
    for (k, count) in (1..).zip(uses) {
        println!("switch {k} was closed in {count} of {SAMPLES} samples");
    }
    println!(
        "WCET bound: {} conditional branches a call",
        converter::WCET_BRANCHES
    );
    Ok(())
}

#[test]
fn the_converter_stays_in_the_region_and_reaches_its_goal() {
    assert_eq!(main(), Ok(()));
}
