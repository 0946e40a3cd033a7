//! Stands in for the circuit and its ADC.

use crate::buck::{PERIOD, State};

const L: f64 = 2e-4;
const C: f64 = 5e-5;
const R_L: f64 = 0.1;
const R_C: f64 = 0.1;
const R_OFF: f64 = 1e4;

pub struct Converter {
    pub i_l: f64,
    pub v_o: f64,
}

impl Converter {
    pub const AT_REST: Self = Self { i_l: 0.0, v_o: 0.0 };

    /// The codes of the current and the voltage.
    pub fn read_adc(&self) -> (u16, u16) {
        let state = State::quantize(self.i_l, self.v_o).expect("the converter left its ranges");
        (state.i_l, state.v_o)
    }

    /// One period, while load and supply jump between their extremes.
    pub fn advance(&mut self, closed: bool, sample: u32) {
        let load = [3.75, 6.25][sample as usize / 700 % 2];
        let supply = [11.25, 18.75][sample as usize / 1100 % 2];
        let Self { i_l, v_o } = *self;
        // With the switch open, the diode conducts or both leak.
        let v_d = if closed {
            -supply
        } else {
            ((R_OFF * i_l - supply) / 2.0).min(0.0)
        };
        let di = -(R_L * i_l + v_o + v_d) / L;
        self.i_l += PERIOD * di;
        self.v_o += PERIOD * load / (load + R_C) * ((i_l - v_o / load) / C + R_C * di);
    }
}
