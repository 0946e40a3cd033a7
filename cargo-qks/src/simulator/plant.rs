//! One step of the model's own constraints.

use std::collections::BTreeSet;

use qks_core::internals::{Bounds, Cond, Model, Var, to_f64};

use super::axis::Axis;
use super::chance::Chance;
use super::flow::Flow;
use super::solver::{Compiler, Ends, Failure, Problem, Slot, between};

/// Draws of the disturbances, where a constraint on `x'` may refuse the step that `der(x)` takes.
const REDRAWS: u32 = 100;

pub struct Plant {
    /// Its first slots are the states, then their next values, their derivatives, the inputs, the
    /// auxiliary variables and the parameters.
    problem: Problem,
    states: usize,
    params: Vec<usize>,
    flow: Option<Flow>,
    /// If the constraints use the next value of a continuous state, the rest of them.
    before_flow: Option<Problem>,
}

fn ends(bounds: &Bounds) -> Ends {
    [to_f64(&bounds.lo), to_f64(&bounds.hi)]
}

fn slot(model: &Model, var: Var) -> Slot {
    let integer = model.is_discrete(var);
    match (model.bounds(var), var) {
        (Some(bounds), _) => Slot::within(ends(&bounds), integer),
        (None, Var::Next(state)) => {
            // A next value that nothing holds back has to be able to leave its range.
            let [lo, hi] = ends(&model.states[state].bounds());
            let excess = (hi - lo).max(f64::from(integer));
            Slot {
                integer,
                likely: [lo - excess, hi + excess],
                ..Slot::UNBOUNDED
            }
        }
        (None, _) => Slot::UNBOUNDED,
    }
}

impl Plant {
    pub fn new(model: &Model) -> Self {
        let states = model.states.len();
        let vars: Vec<Var> = ([Var::State, Var::Next, Var::Der].into_iter())
            .flat_map(|kind| (0..states).map(kind))
            .chain((0..model.inputs.len()).map(Var::Input))
            .chain((0..model.aux.len()).map(Var::Aux))
            .chain((0..model.params.len()).map(Var::Param))
            .collect();
        let slot_of = |var| {
            vars.binary_search(&var)
                .expect("they are all listed, in order")
        };
        let used: BTreeSet<Var> = model.constraints.iter().flat_map(Cond::vars).collect();
        let unknowns = used
            .iter()
            .filter(|var| matches!(var, Var::Next(_) | Var::Der(_) | Var::Aux(_)));
        let problem = Compiler::compile(
            &model.constraints,
            &slot_of,
            vars.iter().map(|&var| slot(model, var)).collect(),
            unknowns.map(|&var| slot_of(var)).collect(),
        );

        let continuous: Vec<usize> = (0..states)
            .filter(|&i| used.contains(&Var::Der(i)))
            .collect();
        let is_flown = |slot| continuous.iter().any(|state| states + state == slot);
        let before_flow = problem
            .unknowns
            .iter()
            .copied()
            .any(is_flown)
            .then(|| Problem {
                formula: problem.formula.ignoring(&is_flown),
                slots: problem.slots.clone(),
                unknowns: problem
                    .unknowns
                    .iter()
                    .copied()
                    .filter(|&slot| !is_flown(slot))
                    .collect(),
            });
        Self {
            problem,
            states,
            params: (0..model.params.len())
                .map(|i| slot_of(Var::Param(i)))
                .collect(),
            flow: (!continuous.is_empty()).then(|| Flow::new(model, &vars, continuous.clone())),
            before_flow,
        }
    }

    /// How many draws a step needs. The first ones, one for each state, are not used here.
    pub fn slots(&self) -> usize {
        self.problem.slots.len()
    }

    /// The next state, neither wrapped nor kept in range, when the inputs have these codes.
    pub fn step(
        &self,
        state: &[f64],
        (inputs, codes): (&[Axis], &[u32]),
        chance: &mut Chance,
    ) -> Result<Vec<f64>, Failure> {
        let mut known = vec![f64::NAN; self.slots()];
        known[..self.states].copy_from_slice(state);
        for (slot, (input, &code)) in (3 * self.states..).zip(inputs.iter().zip(codes)) {
            let share = if input.is_real {
                chance.share(slot)
            } else {
                0.0
            };
            known[slot] = between(input.cell(code), share);
        }
        for &slot in &self.params {
            known[slot] = between(self.problem.slots[slot].bounds, chance.share(slot));
        }
        let values = match (&self.flow, &self.before_flow) {
            (Some(flow), Some(first)) => self.around_flow(flow, first, &known, chance)?,
            _ => {
                let mut values = self.problem.solve(&known, chance)?;
                if let Some(flow) = &self.flow {
                    flow.advance(&self.problem, &mut values);
                }
                values
            }
        };
        Ok(values[self.states..2 * self.states].to_vec())
    }

    /// Solves for the derivatives, follows them, and then solves what needs their result.
    fn around_flow(
        &self,
        flow: &Flow,
        first: &Problem,
        known: &[f64],
        chance: &mut Chance,
    ) -> Result<Vec<f64>, Failure> {
        let mut other_chance = None;
        for _ in 0..REDRAWS {
            let mut values = first.solve(known, other_chance.as_mut().unwrap_or(&mut *chance))?;
            let mut known = known.to_vec();
            for slot in flow.advance(first, &mut values) {
                known[slot] = values[slot];
            }
            if let Ok(values) = self.problem.solve(&known, chance) {
                return Ok(values);
            }
            other_chance = Some(chance.at_random());
        }
        Err(Failure::NotFound)
    }
}
