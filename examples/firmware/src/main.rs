//! The buck controller in a timer interrupt of a Cortex-M3, against a simulated converter
//! with a noisy 12-bit ADC.
//!
//! With `rustup target add thumbv7m-none-eabi` and QEMU, `cargo run --release` in this folder runs it.

#![no_std]
#![no_main]

mod converter;

use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::{debug, hprintln};
use panic_semihosting as _;
use qks_macros::controller;

use converter::Converter;

// 40 ns a branch suits a chip at 200 MHz; the build fails if a call may outlast the period.
#[cfg_attr(
    not(feature = "table"),
    controller(model = "buck.toml", branch_ns = 40)
)]
#[cfg_attr(feature = "table", controller(model = "buck.toml", form = "table"))]
mod buck {}

const SAMPLES: u32 = 10_000;
/// From this sample on the output must be within `TOLERANCE` volts of 5 V.
const SETTLED: u32 = 2_000;
const TOLERANCE: f64 = 0.1;

#[entry]
fn main() -> ! {
    hprintln!("WCET_BRANCHES = {}", buck::WCET_BRANCHES);
    firmware::tick_forever()
}

/// Whether to close the switch. It is kept out of line so that its machine code can be checked.
#[inline(never)]
fn control(i_l: u16, v_o: u16) -> Option<bool> {
    buck::step(buck::State { i_l, v_o }).map(|action| action.u)
}

#[exception]
fn SysTick() {
    // cortex-m-rt turns these into safe references.
    static mut CONVERTER: Converter = Converter::AT_REST;
    static mut SAMPLE: u32 = 0;
    static mut WORST_ERROR: f64 = 0.0;

    let (i_l, v_o) = CONVERTER.read_adc();
    // A board would open the switch and raise its fault line.
    let closed = control(i_l, v_o).expect("the converter left the controller's region");
    CONVERTER.advance(closed, *SAMPLE);

    *SAMPLE += 1;
    if *SAMPLE >= SETTLED {
        *WORST_ERROR = WORST_ERROR.max((CONVERTER.v_o - 5.0).abs());
    }
    if *SAMPLE == SAMPLES {
        let millivolts = (*WORST_ERROR * 1e3) as u32 + 1;
        hprintln!(
            "samples {} to {}: within {} mV of 5 V",
            SETTLED,
            SAMPLES,
            millivolts
        );
        assert!(*WORST_ERROR <= TOLERANCE, "the output did not settle");
        debug::exit(debug::EXIT_SUCCESS);
    }
}
