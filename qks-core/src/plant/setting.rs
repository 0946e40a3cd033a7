//! One action together with one value of each discrete state. Under it, most guards are decided.

use super::Relation;
use super::lower::Lowering;
use super::smooth::Enclosures;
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
pub struct Settings<'a> {
    model: &'a Model,
    actions: Grid,
    discrete: Grid,
    enclosures: Enclosures,
}

impl<'a> Settings<'a> {
    pub fn new(model: &'a Model) -> Result<Self, Diagnostic> {
        let discrete: Vec<Variable> = model
            .states
            .iter()
            .filter(|state| state.real().is_none())
            .cloned()
            .collect();
        let this = Self {
            model,
            actions: Grid::new(&model.inputs),
            discrete: Grid::new(&discrete),
            enclosures: Enclosures::default(),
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
        let states = self
            .model
            .states
            .iter()
            .map(|state| {
                if state.real().is_none() {
                    codes.next()
                } else {
                    None
                }
            })
            .collect();
        Setting {
            action,
            inputs: self.actions.codes(action),
            states,
        }
    }

    /// The model's constraints under one setting.
    pub fn relation(&self, setting: &Setting) -> Result<Relation, Diagnostic> {
        let value = |var| {
            let (variable, code) = match var {
                Var::State(i) => (&self.model.states[i], setting.states[i]?),
                Var::Input(i) => (&self.model.inputs[i], setting.inputs[i]),
                _ => return None,
            };
            variable
                .real()
                .is_none()
                .then(|| Expr::number(variable.cell(code).lo))
        };
        let mut constraints = Vec::new();
        for constraint in &self.model.constraints {
            conjuncts(decide(constraint, &value), &mut constraints);
        }
        let mut lowering = Lowering::new(self.model, Some(setting));
        let formula = lowering.constraints(constraints)?;
        let mut relation = lowering.relation(formula);
        relation.max_modes =
            (limits::ALL_MODES / self.count()).clamp(limits::MODES / 64, limits::MODES);
        let pieces =
            (limits::ALL_ENCLOSURE_PIECES / self.count()).clamp(16, limits::ENCLOSURE_PIECES);
        lowering.enclose(&mut relation, &self.enclosures, pieces)?;
        Ok(relation)
    }
}

fn conjuncts(cond: Cond, into: &mut Vec<Cond>) {
    match cond {
        Cond::All(parts) => parts.into_iter().for_each(|part| conjuncts(part, into)),
        _ => into.push(cond),
    }
}

fn constant(truth: bool) -> Cond {
    if truth {
        Cond::All(Vec::new())
    } else {
        Cond::Any(Vec::new())
    }
}

fn truth(cond: &Cond) -> Option<bool> {
    match cond {
        Cond::All(parts) if parts.is_empty() => Some(true),
        Cond::Any(parts) if parts.is_empty() => Some(false),
        _ => None,
    }
}

/// Puts in the known values, and drops what they decide.
fn decide(cond: &Cond, value: &dyn Fn(Var) -> Option<Expr>) -> Cond {
    let not = |inner: Cond| {
        truth(&inner).map_or_else(|| Cond::Not(Box::new(inner)), |truth| constant(!truth))
    };
    match cond {
        Cond::Compare(left, comparison, right) => {
            let (left, right) = (left.substitute(value), right.substitute(value));
            match (left.as_number(), right.as_number()) {
                (Some(a), Some(b)) => constant(comparison.holds(a, b)),
                _ => Cond::Compare(left, *comparison, right),
            }
        }
        Cond::Not(inner) => not(decide(inner, value)),
        Cond::All(parts) | Cond::Any(parts) => {
            let neutral = matches!(cond, Cond::All(_));
            let mut open = Vec::new();
            for part in parts.iter().map(|part| decide(part, value)) {
                match truth(&part) {
                    None => open.push(part),
                    Some(truth) if truth != neutral => return part,
                    Some(_) => {}
                }
            }
            match open.len() {
                1 => open.remove(0),
                _ if neutral => Cond::All(open),
                _ => Cond::Any(open),
            }
        }
        Cond::Implies(guard, body) => {
            let guard = decide(guard, value);
            if truth(&guard) == Some(false) {
                return constant(true);
            }
            let body = decide(body, value);
            match (truth(&guard), truth(&body)) {
                (Some(_), _) | (_, Some(true)) => body,
                (_, Some(false)) => not(guard),
                _ => Cond::Implies(Box::new(guard), Box::new(body)),
            }
        }
    }
}
