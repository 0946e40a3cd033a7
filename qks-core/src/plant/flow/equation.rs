//! A [`Derivative`] in cells for each period, ready to integrate.

use std::collections::BTreeSet;

use super::normal::Normalizer;
use crate::enclosure::ode::{Axis, Mode, System};
use crate::enclosure::{Interval, Tape};
use crate::model::{Model, Var};
use crate::plant::behaviour::CellBox;
use crate::plant::derivative::{Derivative, Guard};

pub struct Equation<'a> {
    pub model: &'a Model,
    pub derivative: &'a Derivative,
    /// The state behind each axis of the system: those with a rate, and the others that one names.
    pub states: Vec<usize>,
    pub system: System,
    /// For each state, in cells.
    noise: Vec<f64>,
}

impl<'a> Equation<'a> {
    pub fn new(model: &'a Model, derivative: &'a Derivative) -> Self {
        let states = states(derivative);
        let mut normalizer = Normalizer::new(model, &states, &derivative.held);
        let mut tape = Tape::default();
        tape.vars = (0..states.len()).map(Var::Coordinate).collect();
        let mode = |guard: &Guard, normalizer: &mut Normalizer, tape: &mut Tape| {
            let forms: Vec<_> = guard.iter().map(|it| normalizer.form(&it.value)).collect();
            declare(tape, states.len() + normalizer.symbols().len());
            let tests = forms.iter().zip(guard);
            Mode {
                tests: tests
                    .map(|(form, it)| form.test(it.comparison, tape))
                    .collect(),
                rates: Vec::new(),
            }
        };
        let period = model.period.as_ref();
        let period = period.expect("the reader asks for a period with `der`");
        let mut modes: Vec<Mode> = Vec::new();
        for (axis, rate) in derivative.rates.iter().enumerate() {
            let scale = period / model.states[rate.axis].step();
            for branch in &rate.branches {
                let value = (&normalizer.form(&branch.value) * &scale).expr();
                let guarded = mode(&branch.guard, &mut normalizer, &mut tape);
                let known = modes.iter().position(|it| it.tests == guarded.tests);
                let index = known.unwrap_or_else(|| {
                    modes.push(guarded);
                    modes.len() - 1
                });
                modes[index].rates.push((axis, tape.add(&value)));
            }
        }
        let undefined = derivative.gaps.iter();
        let undefined: Vec<_> = undefined
            .map(|guard| mode(guard, &mut normalizer, &mut tape))
            .collect();
        let axis = |&state: &usize| Axis {
            length: f64::from(model.states[state].codes()),
            wraps: model.states[state].wraps(),
        };
        let axes = (states.iter().map(axis).collect(), derivative.rates.len());
        let noise = |state: usize| Interval::of(&model.states[state].noise_in_cells()).hi;
        let disturbances = normalizer.disturbances(&derivative.varying);
        let mut system = System::new(&tape, axes, &disturbances, &modes, &undefined);
        system.has_free_rate = derivative.has_free_rate;
        Self {
            model,
            derivative,
            system,
            states,
            noise: (0..model.states.len()).map(noise).collect(),
        }
    }

    /// The values of a state that some of its codes stand for. A wrapping one may pass its wrap
    /// point.
    pub fn extent(&self, state: usize, (first, last): (u32, u32)) -> Interval {
        let Some(real) = self.model.states[state].real() else {
            return Interval::new(f64::from(first), f64::from(last));
        };
        let (closed, noise) = (
            Interval::new(f64::from(first), f64::from(last) + 1.0),
            self.noise[state],
        );
        let wide = if noise > 0.0 {
            closed + Interval::new(-noise, noise)
        } else {
            closed
        };
        match real.wrap {
            true => wide,
            false => Interval::new(wide.lo.max(0.0), wide.hi.min(f64::from(real.cells))),
        }
    }

    pub fn starts(&self, cells: &CellBox) -> Vec<Interval> {
        let extent = |&state: &usize| self.extent(state, cells[state]);
        self.states.iter().map(extent).collect()
    }
}

/// Gives the tape its variables in order, whichever of them an expression names first.
fn declare(tape: &mut Tape, count: usize) {
    tape.vars
        .extend((tape.vars.len()..count).map(Var::Coordinate));
}

fn states(derivative: &Derivative) -> Vec<usize> {
    let mut states: Vec<_> = derivative.rates.iter().map(|rate| rate.axis).collect();
    let branches = || derivative.rates.iter().flat_map(|rate| &rate.branches);
    let guards = branches().map(|it| &it.guard).chain(&derivative.gaps);
    let values = guards.flatten().map(|test| &test.value);
    let values = values.chain(branches().map(|it| &it.value));
    for var in values
        .flat_map(|value| value.vars())
        .collect::<BTreeSet<_>>()
    {
        match var {
            Var::State(state) if !states.contains(&state) => states.push(state),
            _ => {}
        }
    }
    states
}
