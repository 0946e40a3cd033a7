//! The model with one code for each proof cell.

use super::Method;
use crate::bitset::BitSet;
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::model::{Cond, Expr, Kind, Model, Node, Param, Real, Var, Variable};
use crate::number::{Bounds, Rat};
use crate::sets::CellSets;

/// A model on the proof's grid, in the two forms that later stages need. Both have the same grid.
pub struct Proof {
    /// In the user's terms: for the specification, and for messages.
    pub model: Model,
    /// For the plant's steps: a pending real action is its index, which no step can smear.
    pub plant: Model,
    /// How far from the goal a goal cell may lie, on each axis, beyond what `model` says.
    slack: Vec<Rat>,
}

fn real_mut(variable: &mut Variable) -> Option<&mut Real> {
    match &mut variable.kind {
        Kind::Real(real) => Some(real),
        _ => None,
    }
}

impl Proof {
    pub fn new(raw: &Model, method: Method) -> Self {
        let (mut model, mut slack) = (raw.clone(), vec![Rat::ZERO; raw.states.len()]);
        for real in model
            .states
            .iter_mut()
            .chain(&mut model.inputs)
            .filter_map(real_mut)
        {
            real.cells = real.proof_cells.take().unwrap_or(real.cells);
        }
        if method == Method::TrueState {
            for (state, slack) in model.states.iter_mut().zip(&mut slack) {
                if let Some(real) = real_mut(state) {
                    *slack = std::mem::take(&mut real.noise) * Rat::from(2);
                }
            }
        }
        Self {
            plant: index_pending(&model),
            model,
            slack,
        }
    }

    /// The goal cells of the proof's model alone, and maybe some that are avoided.
    pub fn true_goal(&self, grid: &Grid) -> Result<BitSet, Diagnostic> {
        goal(self.model.clone(), grid)
    }

    /// How far a state of a cell may lie, on one axis, from a point that makes it a loose goal cell.
    pub fn goal_slack(&self, axis: usize) -> Rat {
        let width = |real: &Real| real.step() + &real.noise + &real.noise + &self.slack[axis];
        self.model.states[axis].real().map_or(Rat::ZERO, width)
    }

    /// The cells of the specification.
    pub fn sets(&self, grid: &Grid) -> Result<CellSets, Diagnostic> {
        let mut model = self.model.clone();
        let mut sets = CellSets::new(&model, grid)?;
        if !model.spec.is_goal_exact() && self.slack.iter().any(|slack| !slack.is_zero()) {
            for (state, slack) in model.states.iter_mut().zip(&self.slack) {
                if let Some(real) = real_mut(state) {
                    real.noise += slack;
                }
            }
            sets.goal = goal(model, grid)?.without(&sets.avoid);
        }
        Ok(sets)
    }
}

fn goal(mut model: Model, grid: &Grid) -> Result<BitSet, Diagnostic> {
    (model.spec.initial.cond, model.spec.avoid) = (Cond::Any(Vec::new()), None);
    Ok(CellSets::new(&model, grid)?.goal)
}

/// Makes each delayed real input and its pending state integers. Every condition then reads the
/// pending value as its cell's lower edge plus an uncertain part of the cell.
fn index_pending(model: &Model) -> Model {
    let mut plant = model.clone();
    for (state, input) in model.memory.pending() {
        let Variable { name, span, .. } = &model.states[state];
        let Some(real) = model.states[state].real() else {
            continue;
        };
        let index = Kind::Int {
            lo: 0,
            hi: real.cells as i32 - 1,
        };
        (plant.states[state].kind, plant.inputs[input].kind) = (index.clone(), index);
        let term = |node| Expr::new(node, *span);
        let value = term(Node::Sum(vec![
            Expr::number(real.range.lo.clone()),
            term(Node::Mul(
                Expr::number(real.step()),
                Expr::var(Var::State(state)),
            )),
            Expr::var(Var::Param(plant.params.len())),
        ]));
        plant.params.push(Param {
            name: name.clone(),
            span: *span,
            bounds: Bounds::new(Rat::ZERO, real.step()),
            held: true,
        });
        let replace = |var| (var == Var::State(state)).then(|| value.clone());
        let spec = &mut plant.spec;
        let sets = spec.goal.iter_mut().chain(&mut spec.avoid);
        let sets = sets.chain([&mut spec.initial]).map(|set| &mut set.cond);
        for cond in plant.constraints.iter_mut().chain(sets) {
            *cond = cond.substitute(&replace);
        }
    }
    plant
}
