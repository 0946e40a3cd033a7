//! Stands in for the circuit and its ADC. It shares nothing with qks.

const PERIOD: f64 = 1e-6;
const L: f64 = 2e-4;
const C: f64 = 5e-5;
const R_L: f64 = 0.1;
const R_C: f64 = 0.1;
/// How far a reading may be off, in amperes or volts: two codes.
const NOISE: f64 = 0.004;
const SUBSTEPS: u32 = 8;

pub struct Converter {
    pub i_l: f64,
    pub v_o: f64,
    random: u32,
}

impl Converter {
    pub const AT_REST: Self = Self {
        i_l: 0.0,
        v_o: 0.0,
        random: 1,
    };

    /// The 12-bit codes of the current and the voltage.
    pub fn read_adc(&mut self) -> (u16, u16) {
        (self.convert(self.i_l + 4.0), self.convert(self.v_o + 1.0))
    }

    /// Both channels span 8 units.
    fn convert(&mut self, value: f64) -> u16 {
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1);
        let error = NOISE * f64::from(self.random as i32) / f64::from(i32::MAX);
        ((value + error) * 512.0).clamp(0.0, 4095.0) as u16
    }

    /// One period, while load and supply jump between their extremes.
    pub fn advance(&mut self, closed: bool, sample: u32) {
        let load = [3.75, 6.25][sample as usize / 700 % 2];
        let supply = [11.25, 18.75][sample as usize / 1100 % 2];
        let time = PERIOD / f64::from(SUBSTEPS);
        for _ in 0..SUBSTEPS {
            let Self { i_l, v_o, .. } = *self;
            let node = if closed { supply } else { 0.0 };
            // With the switch open, the diode stops a current that has come to zero.
            let least = if closed { f64::MIN } else { 0.0 };
            self.i_l = least.max(i_l + time * (node - R_L * i_l - v_o) / L);
            self.v_o +=
                load / (load + R_C) * (time * (i_l - v_o / load) / C + R_C * (self.i_l - i_l));
        }
    }
}
