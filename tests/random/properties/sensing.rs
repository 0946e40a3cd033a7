//! On any proof grid, the final controller is safe under every reading that a state can give.
//!
//! `ticks` searches all runs of simple plants. This samples a few of any plant, in exact numbers.

use fastrand::Rng;
use qks_core::internals::{Objective, Options, Rat, Synthesis, synthesize};

use super::closed_loop::is_unwieldy;
use crate::ensure;
use crate::plant::{Axis, Plant, Point, product};
use crate::tally::Tally;
use crate::trial::{Finding, is_noisy, parse, show};
use crate::witness::any_codes;

/// Readings to try for the start of a run.
const STARTS: usize = 8;
const STEPS: usize = 6;
/// A finer proof is asked for only below this many codes.
const FEW_CODES: u32 = 100;

struct Loop<'a> {
    plant: &'a Plant,
    whole: Synthesis,
}

/// Takes every noisy plant, and some others.
pub fn check(plant: &Plant, rng: &mut Rng, tally: &mut Tally) -> Finding {
    if plant.states.iter().all(|state| state.noise.is_zero()) && rng.u8(0..5) > 0 {
        return Ok(());
    }
    let plant = &with_proof_grid(plant, rng);
    let options = Options {
        threads: Some(1),
        partial: true,
        shield: rng.bool(),
        ..Options::default()
    };
    let checked = parse(plant).and_then(|model| {
        let whole = synthesize(&model, &options, &|_, _| {}).map_err(|error| error.to_string())?;
        let this = Loop { plant, whole };
        (0..STARTS).try_for_each(|_| this.run(any_codes(&plant.states, rng), rng, tally))
    });
    checked.map_err(|fault| {
        let grid: Vec<_> = plant.states.iter().map(|state| state.proof_cells).collect();
        format!(
            "{fault}\nwith shield = {} and the proof cells {grid:?}",
            options.shield
        )
    })
}

fn with_proof_grid(plant: &Plant, rng: &mut Rng) -> Plant {
    let mut plant = plant.clone();
    let mut codes: u32 = plant.states.iter().map(|state| state.cells).product();
    for state in plant.states.iter_mut().filter(|state| state.is_real()) {
        let cells = match rng.u32(1..=4) {
            4 if state.cells % 2 == 0 => state.cells / 2,
            factor @ 2..=3 if codes < FEW_CODES => state.cells * factor,
            _ => state.cells,
        };
        codes = codes / state.cells * cells.max(state.cells);
        state.proof_cells = Some(cells);
    }
    plant
}

impl Loop<'_> {
    /// From a state that can give this reading, if `controllable_region` is true of it.
    fn run(&self, reading: Vec<u32>, rng: &mut Rng, tally: &mut Tally) -> Finding {
        if !self.whole.outcome.diagram.is_controllable(&reading) {
            return Ok(());
        }
        let mut state = self.plant.sample_state(&reading, rng);
        let mut readings = vec![reading];
        for _ in 0..STEPS {
            let landings = self.landings(&state, &readings, rng);
            let landings = landings.map_err(|fault| format!("at {}: {fault}", show(&state)))?;
            tally.add_if(landings.len() > 1, "states with several actions");
            tally.add("steps on a proof grid");
            state = rng.choice(landings).unwrap();
            readings = self.plant.readings(&state);
            readings.retain(|reading| !self.has_ended(&state, reading));
            if readings.is_empty() || is_unwieldy(&state) {
                break;
            }
        }
        Ok(())
    }

    /// One step for each action that may answer one of the readings.
    fn landings(&self, state: &[Rat], readings: &[Vec<u32>], rng: &mut Rng) -> Finding<Vec<Point>> {
        let mut actions = Vec::new();
        for reading in readings {
            let own = self.actions(reading);
            actions.extend(own.ok_or_else(|| format!("{reading:?} has no action"))?);
        }
        actions.sort_unstable();
        actions.dedup();
        let (plant, avoid) = (self.plant, self.plant.spec.avoid.as_ref());
        let landing = |action: usize| {
            let next = plant.step(state, action, rng);
            let next = next.ok_or_else(|| format!("action {action} has no successor"))?;
            let next = plant.land(&next);
            let next = next.ok_or_else(|| format!("action {action} leaves the range"))?;
            ensure!(
                !avoid.is_some_and(|set| set.holds(&next)),
                "action {action} enters `avoid`"
            );
            Ok(next)
        };
        actions.into_iter().map(landing).collect()
    }

    /// All that the shield passes, or else what `step` gives.
    fn actions(&self, reading: &[u32]) -> Option<Vec<usize>> {
        let (outcome, inputs) = (&self.whole.outcome, &self.plant.inputs);
        let Some(shield) = &outcome.shield else {
            return Some(vec![outcome.diagram.action(reading)? as usize]);
        };
        let ranges = shield
            .limits(reading)?
            .iter()
            .map(|&[lo, hi]| (lo..=hi).collect());
        let number = |codes: Vec<u32>| {
            let digits = inputs.iter().zip(codes);
            digits.fold(0, |number, (input, code)| number * input.cells + code) as usize
        };
        Some(product(ranges).into_iter().map(number).collect())
    }

    /// Under `reach` the promises end in a goal cell, which stands for readings or for true states.
    fn has_ended(&self, state: &[Rat], reading: &[u32]) -> bool {
        let cell = |(axis, &code): (&Axis, &u32)| match axis.proof_cells {
            None => code,
            Some(cells) if is_noisy(&self.whole.proof) => code * cells / axis.cells,
            Some(cells) => {
                let share = (&state[axis.slot] - &axis.lo) / (axis.hi() - &axis.lo);
                let cell = u32::try_from((share * Rat::from(cells)).floor()).unwrap();
                cell.min(cells - 1)
            }
        };
        let cells: Vec<u32> = self.plant.states.iter().zip(reading).map(cell).collect();
        let is_goal = self.whole.sets.goal.contains(self.whole.grid.index(&cells));
        self.plant.spec.objective == Objective::Reach && is_goal
    }
}
