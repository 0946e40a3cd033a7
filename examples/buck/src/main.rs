//! Starts a buck converter from rest and holds it at 5 V, while its load and supply vary.

mod circuit;
#[cfg(test)]
mod tests;

use circuit::{Circuit, LOAD, SUPPLY};

// The controller is synthesized while this crate compiles.
#[qks_macros::controller(model = "../../models/buck.toml", bits = 10)]
pub mod buck {}

const SAMPLES: usize = 10_000;
/// How long load and supply keep their values, in samples.
const HOLD: usize = 250;
const TARGET: f64 = 5.0;
/// The output has settled once it stays this near the target, in volts.
const BAND: f64 = 0.1;

/// What firmware does at each sample, where the codes would come straight from the ADC.
fn on_sample(circuit: Circuit) -> Option<bool> {
    let state = buck::State::quantize(circuit.i_l, circuit.v_o)?;
    buck::step(state).map(|action| action.u)
}

fn main() -> Result<(), &'static str> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut between = |[lo, hi]: [f64; 2]| lo + (hi - lo) * random.f64();
    let mut circuit = Circuit::default();
    let mut output = Vec::new();
    while output.len() < SAMPLES {
        let (load, supply) = (between(LOAD), between(SUPPLY));
        for _ in 0..HOLD {
            let closed = on_sample(circuit).ok_or("the converter left the region")?;
            circuit = circuit.step(closed, load, supply);
            output.push(circuit.v_o);
        }
    }

    let settled = output.iter().rposition(|v| (v - TARGET).abs() > BAND);
    let settled = settled.map_or(0, |last| last + 1);
    if settled > SAMPLES / 2 {
        return Err("the output did not settle");
    }
    let steady = output[SAMPLES / 2..].iter().copied();
    let low = steady.clone().fold(f64::INFINITY, f64::min);
    let high = steady.fold(f64::NEG_INFINITY, f64::max);

    let microseconds = settled as f64 * buck::PERIOD * 1e6;
    println!("settling time  {microseconds:.0} us, from rest to within {BAND} V of {TARGET} V");
    println!(
        "ripple         {:.1} mV, from {low:.3} V to {high:.3} V",
        (high - low) * 1e3
    );
    println!(
        "WCET bound     {} conditional branches a call",
        buck::WCET_BRANCHES
    );
    Ok(())
}
