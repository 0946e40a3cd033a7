//! What the two programs share.

#![no_std]

use cortex_m::peripheral::syst::SystClkSource;

/// Clock cycles between interrupts. On a board they would make up the controller's `PERIOD`; here
/// the interrupt simulates the converter too, and each stands for one period.
const TICK_CYCLES: u32 = 1200;

/// Starts the SysTick interrupt, and sleeps between its calls.
pub fn tick_forever() -> ! {
    let mut timer = cortex_m::Peripherals::take().unwrap().SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_CYCLES - 1);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();
    loop {
        cortex_m::asm::wfi();
    }
}
