//! The converter with its ADC and its timer, averaged over each period. It shares nothing with qks.

const PERIOD: f64 = 4e-6;
const C: f64 = 220e-6;
const R_L: f64 = 0.03;

/// What varies around the converter, in volts, henries and amperes.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub supply: f64,
    pub inductance: f64,
    pub load: f64,
}

impl Conditions {
    pub const fn nominal(load: f64) -> Self {
        Self {
            supply: 12.0,
            inductance: 10e-6,
            load,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Circuit {
    /// The inductor's current.
    pub i_l: f64,
    /// The output voltage.
    pub v_o: f64,
    /// The code that the timer has latched for this period.
    duty: u16,
}

impl Circuit {
    pub const AT_REST: Self = Self {
        i_l: 0.0,
        v_o: 0.0,
        duty: 0,
    };

    /// The 12-bit codes of the current and the voltage.
    pub fn read_adc(&self) -> (u16, u16) {
        let code = |share: f64| (share * 4096.0).clamp(0.0, 4095.0) as u16;
        (code((self.i_l + 8.0) / 20.0), code((self.v_o + 0.5) / 5.0))
    }

    /// One period, by the Runge-Kutta rule. At its end the timer latches the code `duty`.
    pub fn advance(&mut self, duty: u16, conditions: Conditions) {
        let node = (f64::from(self.duty) + 0.5) / 1024.0 * conditions.supply;
        // The rates after a share of the period at the given ones.
        let rates = |share: f64, [di, dv]: [f64; 2]| {
            let (i_l, v_o) = (
                self.i_l + share * PERIOD * di,
                self.v_o + share * PERIOD * dv,
            );
            [
                (node - v_o - R_L * i_l) / conditions.inductance,
                (i_l - conditions.load) / C,
            ]
        };
        let a = rates(0.0, [0.0; 2]);
        let b = rates(0.5, a);
        let c = rates(0.5, b);
        let d = rates(1.0, c);
        let change = |i: usize| PERIOD * (a[i] + 2.0 * b[i] + 2.0 * c[i] + d[i]) / 6.0;
        self.i_l += change(0);
        self.v_o += change(1);
        self.duty = duty;
    }
}
