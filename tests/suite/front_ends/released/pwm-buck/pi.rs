//! A loop as an engineer would write it. Nothing is proved about it.

use crate::buck::{Action, State};

/// The output voltage to hold.
pub const TARGET: f64 = 3.3;
/// The most current that the loop asks for, in amperes.
const LIMIT: f64 = 7.5;

/// A PI loop on the voltage asks for a current, which a proportional loop then sets.
#[derive(Clone, Copy, Debug)]
pub struct Pi {
    integral: f64,
}

impl Pi {
    pub const AT_REST: Self = Self { integral: 0.0 };

    pub fn propose(&mut self, state: State) -> Action {
        let (i_l, v_o) = (state.i_l_value(), state.v_o_value());
        let error = TARGET - v_o;
        let wanted = 6.0 * error + self.integral;
        if wanted.abs() < LIMIT {
            self.integral += 0.12 * error;
        }
        let duty = (v_o + 0.9 * (wanted.clamp(-LIMIT, LIMIT) - i_l)) / 12.0;
        Action {
            duty: (duty * 1024.0).clamp(0.0, 1023.0) as u16,
        }
    }
}
