//! One action together with one value of each discrete state. Under it, most guards are decided.

use super::decide::{conjuncts, decide, with_fixed_next_values};
use crate::error::Diagnostic;
use crate::grid::Grid;
use crate::limits;
use crate::model::{Cond, Expr, Model, Var, Variable};

/// The codes of the inputs and of the discrete states.
#[derive(Clone, Debug)]
pub struct Setting {
    pub action: usize,
    pub inputs: Vec<u32>,
    /// `None` for a real state.
    pub states: Vec<Option<u32>>,
}

/// All the settings of a model.
pub struct Combinations {
    /// Which states are real.
    is_real: Vec<bool>,
    actions: Grid,
    discrete: Grid,
}

impl Combinations {
    pub fn new(model: &Model) -> Result<Self, Diagnostic> {
        let discrete: Vec<Variable> = model
            .states
            .iter()
            .filter(|state| state.real().is_none())
            .cloned()
            .collect();
        let this = Self {
            is_real: model
                .states
                .iter()
                .map(|state| state.real().is_some())
                .collect(),
            actions: Grid::new(&model.inputs),
            discrete: Grid::new(&discrete),
        };
        let mut terms = 1;
        for constraint in &model.constraints {
            constraint.each_comparison(&mut |left, right| terms += left.size() + right.size());
        }
        let limit = limits::SETTINGS.min(limits::ALL_TERMS / terms);
        match discrete
            .iter()
            .chain(&model.inputs)
            .max_by_key(|variable| variable.codes())
        {
            Some(widest) if this.count() > limit => {
                let count = this.count();
                Err(Diagnostic::new(format!("the actions and the discrete states have {count} combinations, and the limit for constraints of this size is {limit}"))
                    .at(widest.span)
                    .help(format!("give `{}` fewer values", widest.name)))
            }
            _ => Ok(this),
        }
    }

    pub fn actions(&self) -> usize {
        self.actions.count()
    }

    pub fn count(&self) -> usize {
        self.actions.count() * self.discrete.count()
    }

    /// The settings of one action are consecutive.
    pub fn get(&self, index: usize) -> Setting {
        let action = index / self.discrete.count();
        let mut codes = self
            .discrete
            .codes(index % self.discrete.count())
            .into_iter();
        let states = (self.is_real.iter())
            .map(|&is_real| if is_real { None } else { codes.next() })
            .collect();
        Setting {
            action,
            inputs: self.actions.codes(action),
            states,
        }
    }
}

impl Setting {
    /// The value of a discrete state or input.
    pub fn value(&self, model: &Model, var: Var) -> Option<Expr> {
        let (variable, code) = match var {
            Var::State(i) => (&model.states[i], self.states[i]?),
            Var::Input(i) => (&model.inputs[i], self.inputs[i]),
            _ => return None,
        };
        variable
            .real()
            .is_none()
            .then(|| Expr::number(variable.cell(code).lo))
    }

    /// The conjuncts of `constraints`, with the value of each discrete state and input put in, and
    /// each next value that those fix.
    pub fn decide(&self, model: &Model, constraints: &[Cond]) -> Vec<Cond> {
        let value = |var| self.value(model, var);
        let mut decided = Vec::new();
        for constraint in constraints {
            conjuncts(decide(constraint, &value), &mut decided);
        }
        with_fixed_next_values(model, decided)
    }
}
