//! Compares a PI loop alone, `step` alone, and the loop behind the shield, at rest and on load steps.

#[cfg(test)]
mod tests;

use pwm_buck::buck::{self, Action, State};
use pwm_buck::{BAND, Circuit, Conditions, Pi, TARGET};

/// Steady loads, in amperes.
const LOADS: [f64; 3] = [0.5, 2.75, 5.0];
/// How long each load lasts, in samples.
const HOLD: u32 = 2_000;

/// From the state and the PI loop's proposal to the action that is applied.
type Supervisor = fn(State, Action) -> Option<Action>;

const PI_ALONE: Supervisor = |_, proposed| Some(proposed);
const STEP_ALONE: Supervisor = |state, _| buck::step(state);
const SHIELDED: Supervisor = buck::shield;

/// The converter under control.
struct Bench {
    circuit: Circuit,
    pi: Pi,
    last: Action,
    supervisor: Supervisor,
}

/// What was seen while loads were held.
struct Figures {
    /// The least and the greatest output voltage.
    low: f64,
    high: f64,
    /// The greatest share of one load's samples in which the proposal was not applied.
    overridden: f64,
}

impl Bench {
    /// Starts from rest, and waits until the output has settled under this load.
    fn settled(supervisor: Supervisor, load: f64) -> Self {
        let mut bench = Self {
            circuit: Circuit::AT_REST,
            pi: Pi::AT_REST,
            last: Action { duty: 0 },
            supervisor,
        };
        bench.hold(load);
        bench
    }

    fn hold(&mut self, load: f64) -> Figures {
        let (mut low, mut high, mut overridden) = (f64::MAX, f64::MIN, 0);
        for _ in 0..HOLD {
            // The duty acts a sample late, so the last one is part of the state.
            let ((i_l, v_o), duty) = (self.circuit.read_adc(), self.last.duty);
            let state = State { i_l, v_o, duty };
            let proposed = self.pi.propose(state);
            self.last = (self.supervisor)(state, proposed).expect("the converter left the region");
            self.circuit
                .advance(self.last.duty, Conditions::nominal(load));

            (low, high) = (low.min(self.circuit.v_o), high.max(self.circuit.v_o));
            overridden += u32::from(self.last != proposed);
        }
        let overridden = f64::from(overridden) / f64::from(HOLD);
        Figures {
            low,
            high,
            overridden,
        }
    }
}

impl Figures {
    fn and(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            overridden: self.overridden.max(other.overridden),
        }
    }
}

fn at_rest(supervisor: Supervisor) -> Figures {
    let [light, middle, heavy] = LOADS.map(|load| Bench::settled(supervisor, load).hold(load));
    light.and(middle).and(heavy)
}

/// From the lightest load to the heaviest, and back.
fn on_load_steps(supervisor: Supervisor) -> Figures {
    let [light, _, heavy] = LOADS;
    let mut bench = Bench::settled(supervisor, light);
    bench.hold(heavy).and(bench.hold(light))
}

fn main() {
    println!("{:22}at rest, 0.5 to 5 A    load steps of 4.5 A", "");
    for (name, supervisor) in [
        ("PI alone", PI_ALONE),
        ("step alone", STEP_ALONE),
        ("PI behind the shield", SHIELDED),
    ] {
        let [rest, steps] = [at_rest(supervisor), on_load_steps(supervisor)]
            .map(|Figures { low, high, .. }| format!("{low:.3} to {high:.3} V"));
        println!("{name:22}{rest:23}{steps}");
    }
    let [rest, steps] = [at_rest(SHIELDED), on_load_steps(SHIELDED)]
        .map(|figures| format!("{:.1} % of samples", 100.0 * figures.overridden));
    println!("{:22}{rest:23}{steps}", "  overridden in");
    println!(
        "proved: {:.1} to {:.1} V within {} samples of the start, whatever the loop proposes",
        TARGET - BAND,
        TARGET + BAND,
        buck::MAX_STEPS_TO_GOAL
    );
}
