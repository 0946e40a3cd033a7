//! The PI loop of `examples/pwm-buck` behind its shield, in a timer interrupt of a Cortex-M3.
//!
//! `cargo run --release --features shield --bin shielded` in this folder runs it.

#![no_std]
#![no_main]

use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::{debug, hprintln};
use panic_semihosting as _;

use pwm_buck::buck::{self, Action, State};
use pwm_buck::{BAND, Circuit, Conditions, Pi, TARGET};

/// In amperes, each for `HOLD` samples.
const LOADS: [f64; 3] = [0.5, 5.0, 0.5];
const HOLD: u32 = 2_000;

#[entry]
fn main() -> ! {
    hprintln!("WCET_SHIELD_BRANCHES = {}", buck::WCET_SHIELD_BRANCHES);
    firmware::tick_forever()
}

/// It is kept out of line so that its machine code can be checked.
#[inline(never)]
fn control(state: State, proposed: Action) -> Option<Action> {
    buck::shield(state, proposed)
}

#[exception]
fn SysTick() {
    // cortex-m-rt turns these into safe references.
    static mut CIRCUIT: Circuit = Circuit::AT_REST;
    static mut PI: Pi = Pi::AT_REST;
    static mut LAST: Action = Action { duty: 0 };
    static mut SAMPLE: u32 = 0;
    static mut WORST_ERROR: f64 = 0.0;

    let ((i_l, v_o), duty) = (CIRCUIT.read_adc(), LAST.duty);
    let state = State { i_l, v_o, duty };
    // A board would stop the PWM and raise its fault line.
    *LAST = control(state, PI.propose(state)).expect("the converter left the region");
    let load = LOADS[(*SAMPLE / HOLD) as usize];
    CIRCUIT.advance(LAST.duty, Conditions::nominal(load));

    *SAMPLE += 1;
    let error = (CIRCUIT.v_o - TARGET).abs();
    if u64::from(*SAMPLE) >= buck::MAX_STEPS_TO_GOAL {
        *WORST_ERROR = WORST_ERROR.max(error);
    }
    if SAMPLE.is_multiple_of(HOLD) {
        let [rest, worst] = [error, *WORST_ERROR].map(|volts| (volts * 1e3) as u32 + 1);
        hprintln!(
            "at rest within {} mV of 3.3 V, and so far within {} mV",
            rest,
            worst
        );
        assert!(
            error <= 0.02 && *WORST_ERROR <= BAND,
            "the output is not regulated"
        );
    }
    if *SAMPLE == HOLD * LOADS.len() as u32 {
        debug::exit(debug::EXIT_SUCCESS);
    }
}
