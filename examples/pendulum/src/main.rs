//! Swings a simulated pendulum up from hanging at rest, with a motor too weak to lift it directly.

#[cfg(test)]
mod tests;

/// The controller that `build.rs` made.
pub mod pendulum {
    include!(concat!(env!("OUT_DIR"), "/pendulum.rs"));
}

use std::f64::consts::{PI, TAU};

use pendulum::PERIOD;

const FORCE: f64 = 0.5;

/// The angle is zero upright. It is never wrapped: `quantize` takes any angle.
#[derive(Clone, Copy, Debug)]
struct Swing {
    theta: f64,
    omega: f64,
}

impl Swing {
    fn step(self, u: i32) -> Self {
        Self {
            theta: self.theta + PERIOD * self.omega,
            omega: self.omega + PERIOD * (self.theta.sin() + FORCE * f64::from(u)),
        }
    }

    fn lean(self) -> f64 {
        (self.theta + PI).rem_euclid(TAU) - PI
    }

    /// The goal is promised to within one cell of the controller's grid.
    fn is_upright(self, bits: u32) -> bool {
        let cells = f64::from(1 << bits);
        self.lean().abs() <= 0.1 + TAU / cells && self.omega.abs() <= 0.1 + 8.0 / cells
    }
}

fn motor(swing: Swing) -> Option<i32> {
    let state = pendulum::State::quantize(swing.theta, swing.omega)?;
    pendulum::step(state).map(|action| action.u)
}

fn main() -> Result<(), &'static str> {
    let mut swing = Swing {
        theta: PI,
        omega: 0.0,
    };
    let mut arrival = None;
    println!(" time   angle   speed  motor");
    for sample in 0..200 {
        let u = motor(swing).ok_or("the pendulum left the region")?;
        let time = f64::from(sample) * PERIOD;
        if sample % 10 == 0 {
            println!("{time:4.0}s {:7.2} {:7.2} {u:6}", swing.lean(), swing.omega);
        }
        if swing.is_upright(9) {
            arrival.get_or_insert(time);
        }
        swing = swing.step(u);
    }
    println!(
        "upright after {:.1} s",
        arrival.ok_or("the pendulum never stood up")?
    );
    println!(
        "WCET bound: {} conditional branches a call",
        pendulum::WCET_BRANCHES
    );
    Ok(())
}
