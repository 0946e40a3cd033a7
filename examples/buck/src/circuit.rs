//! The converter, written by hand from the circuit. It shares nothing with qks.

const PERIOD: f64 = 1e-6;
const L: f64 = 2e-4;
const C: f64 = 5e-5;
const R_L: f64 = 0.1;
const R_C: f64 = 0.1;
/// The resistance of the open switch and of the blocking diode.
const R_OFF: f64 = 1e4;

/// The least and greatest load, in ohms.
pub const LOAD: [f64; 2] = [3.75, 6.25];
/// The least and greatest supply, in volts.
pub const SUPPLY: [f64; 2] = [11.25, 18.75];

#[derive(Clone, Copy, Debug, Default)]
pub struct Circuit {
    /// The inductor's current.
    pub i_l: f64,
    /// The output voltage.
    pub v_o: f64,
}

impl Circuit {
    /// One period later, by Euler's rule as in the model.
    pub fn step(self, closed: bool, load: f64, supply: f64) -> Self {
        let Self { i_l, v_o } = self;
        // The voltage where switch, diode and inductor meet. With the switch open, two equal leaks
        // set it, unless the diode conducts and holds it at zero.
        let node = if closed {
            supply
        } else {
            ((supply - R_OFF * i_l) / 2.0).max(0.0)
        };
        let di = (node - R_L * i_l - v_o) / L;
        // The output is the capacitor's voltage plus the drop across its series resistance.
        let dv = load / (load + R_C) * ((i_l - v_o / load) / C + R_C * di);
        Self {
            i_l: i_l + PERIOD * di,
            v_o: v_o + PERIOD * dv,
        }
    }
}
