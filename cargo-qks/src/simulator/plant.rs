//! One step of the model's own constraints.

use qks_core::internals::{Model, Var};

use super::axis::Axis;
use super::chance::Chance;
use super::flow::Flow;
use super::layout::Layout;
use super::seam::with_wrapped_uses;
use super::set::Set;
use super::solver::{Ends, Failure, Problem, between};

/// Draws of the disturbances, where a constraint on `x'` may refuse the step that `der(x)` takes.
const REDRAWS: u32 = 100;

pub struct Plant {
    layout: Layout,
    problem: Problem,
    pub states: Vec<Axis>,
    pub inputs: Vec<Axis>,
    /// What a hostile plant keeps away from: a box around the goal, or else the ranges.
    pub target: Vec<Ends>,
    /// Each state that holds a pending action, with its input.
    pending: Vec<(usize, usize)>,
    params: Vec<usize>,
    flow: Option<Flow>,
    /// If the constraints use the next value of a continuous state, the rest of them.
    before_flow: Option<Problem>,
}

pub struct Step {
    /// The next state, neither wrapped nor kept in range.
    pub next: Vec<f64>,
    /// States on the way there, if `between_samples` asks for them.
    pub path: Vec<Vec<f64>>,
}

impl Plant {
    pub fn new(model: &Model) -> Self {
        let model = &with_wrapped_uses(model);
        let layout = Layout::new(model);
        let is_unknown = |var: &Var| matches!(var, Var::Next(_) | Var::Der(_) | Var::Aux(_));
        let problem = layout.problem(&model.constraints, is_unknown);
        let axes: Vec<Axis> = model.states.iter().map(Axis::new).collect();
        let target = match &model.spec.goal {
            Some(goal) => Set::new(goal, axes.len()).extent(&axes),
            None => axes.iter().map(|axis| axis.range).collect(),
        };
        let flow = Flow::new(model, &layout, &target);
        let is_flown = |slot| match (layout.vars.get(slot), &flow) {
            (Some(&Var::Next(state)), Some(flow)) => flow.moves(state),
            _ => false,
        };
        let (flown, unknowns): (Vec<_>, _) =
            problem.unknowns.iter().partition(|&&own| is_flown(own));
        let before_flow = (!flown.is_empty()).then(|| Problem {
            formula: problem.formula.ignoring(&is_flown),
            slots: problem.slots.clone(),
            unknowns,
        });
        let axis = match flow.as_ref().is_some_and(|flow| !flow.is_exact) {
            true => Axis::integrated,
            false => Axis::new,
        };
        let mut states: Vec<Axis> = model.states.iter().map(axis).collect();
        for (state, _) in model.memory.pending() {
            states[state].is_closed = true;
        }
        let params = (0..model.params.len()).map(|i| layout.slot(Var::Param(i)));
        Self {
            problem,
            states,
            inputs: model.inputs.iter().map(axis).collect(),
            target,
            pending: model.memory.pending().collect(),
            params: params.collect(),
            flow,
            before_flow,
            layout,
        }
    }

    /// How many draws a step needs. The first ones, one for each state, are not used here.
    pub fn slots(&self) -> usize {
        self.problem.slots.len()
    }

    /// The step from `state`, when the inputs have these codes.
    pub fn step(&self, state: &[f64], codes: &[u32], chance: &mut Chance) -> Result<Step, Failure> {
        let states = state.len();
        let mut known = vec![f64::NAN; self.slots()];
        known[..states].copy_from_slice(state);
        for (slot, (input, &code)) in (3 * states..).zip(self.inputs.iter().zip(codes)) {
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
        let mut path = Vec::new();
        let values = match (&self.flow, &self.before_flow) {
            (Some(flow), Some(first)) => {
                self.around_flow(flow, first, &known, chance, &mut path)?
            }
            _ => {
                let mut values = self.problem.solve(&known, chance)?;
                if let Some(flow) = &self.flow {
                    path = flow.advance(&mut values, chance)?.path;
                }
                values
            }
        };
        let mut next = values[states..2 * states].to_vec();
        for &(state, input) in &self.pending {
            // The firmware remembers the code, however far the DAC errs.
            next[state] = self.inputs[input].well_within(codes[input], next[state]);
        }
        Ok(Step { next, path })
    }

    /// Solves for the derivatives, follows them, and then solves what needs their result.
    fn around_flow(
        &self,
        flow: &Flow,
        first: &Problem,
        known: &[f64],
        chance: &mut Chance,
        path: &mut Vec<Vec<f64>>,
    ) -> Result<Vec<f64>, Failure> {
        let mut other_chance = None;
        for _ in 0..REDRAWS {
            let own = other_chance.as_mut().unwrap_or(&mut *chance);
            let mut values = first.solve(known, own)?;
            let passage = flow.advance(&mut values, own)?;
            // The run and the sample share what is held.
            let mut raw = known.to_vec();
            passage
                .held
                .iter()
                .for_each(|&slot| raw[slot] = values[slot]);
            // An end that is on an edge but for rounding is judged there, as the next sample will.
            let mut settled = raw.clone();
            for (state, axis) in self
                .states
                .iter()
                .enumerate()
                .filter(|own| flow.moves(own.0))
            {
                let slot = self.layout.slot(Var::Next(state));
                let (next, landed) = (values[slot], axis.settle(values[slot], known[state]));
                let turns = ((next - landed) / axis.width()).round();
                (raw[slot], settled[slot]) = (next, landed + turns * axis.width());
            }
            *path = passage.path;
            let found = self.problem.solve(&settled, chance);
            match found.or_else(|_| self.problem.solve(&raw, chance)) {
                Err(_) if flow.varies() || !passage.held.is_empty() => {}
                result => return result,
            }
            other_chance = Some(chance.at_random());
        }
        Err(Failure::NotFound)
    }
}
