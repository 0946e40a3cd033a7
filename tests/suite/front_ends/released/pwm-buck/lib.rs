//! A PWM buck converter from 12 V to 3.3 V, a PI loop for it, and a shield for that loop.
//!
//! `main.rs` compares them, and `examples/firmware` runs them on a Cortex-M3.

#![no_std]

mod circuit;
mod pi;

pub use circuit::{Circuit, Conditions};
pub use pi::{Pi, TARGET};

#[qks_macros::controller(
    model = "../../models/loops/pwm-buck.toml",
    shield = true,
    form = "table"
)]
pub mod buck {}

/// How far from [`TARGET`] the model's goal lets the output be, in volts.
pub const BAND: f64 = 0.6;
