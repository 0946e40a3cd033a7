//! The passes from a model's constraints to the relation of each setting.

use super::behaviour::Polyhedron;
use super::derivative::Derivative;
use super::lower::Lowering;
use super::project::Stop;
use super::relation::{Formula, Relation, Role};
use super::setting::{Combinations, Setting};
use super::smooth::Enclosures;
use super::symbolic::Scope;
use super::{exact, explicit, next, project, unsolvable};
use crate::error::Diagnostic;
use crate::limits;
use crate::model::{Cond, Model, Var};
use crate::shortcuts::{Shortcut, Shortcuts};

/// All the settings of a model, and what they share.
pub struct Settings<'a> {
    model: &'a Model,
    constraints: Vec<Cond>,
    combinations: Combinations,
    enclosures: Enclosures,
    steps: exact::Steps,
    pub listed: project::Listed,
    pub shortcuts: &'a Shortcuts,
}

/// The plant under one setting.
pub struct Sampled {
    /// It lacks the steps of its flowing next values.
    pub relation: Relation,
    pub derivative: Option<Derivative>,
    /// What the relation says, besides the step of the derivative.
    pub constraints: Vec<Cond>,
}

impl<'a> Settings<'a> {
    pub fn new(model: &'a Model) -> Result<Self, Diagnostic> {
        let combinations = Combinations::new(model)?;
        Ok(Self {
            model,
            constraints: next::wrapped_constraints(model)?,
            steps: exact::Steps::new(combinations.count()),
            combinations,
            enclosures: Enclosures::default(),
            listed: project::Listed::default(),
            shortcuts: Shortcuts::none(),
        })
    }

    pub fn actions(&self) -> usize {
        self.combinations.actions()
    }

    pub fn count(&self) -> usize {
        self.combinations.count()
    }

    /// The settings of one action are consecutive.
    pub fn get(&self, index: usize) -> Setting {
        self.combinations.get(index)
    }

    pub fn constraints(&self, setting: &Setting) -> Vec<Cond> {
        setting.decide(self.model, &self.constraints)
    }

    /// All the steps under one setting, for an engine that takes no flows.
    #[cfg(feature = "milp")]
    pub fn relation(&self, setting: &Setting) -> Result<Relation, Diagnostic> {
        match self.sampled(setting, self.constraints(setting))? {
            Sampled { relation, derivative: Some(derivative), .. } if !relation.flowing.is_empty() => {
                Err(Diagnostic::new("the MILP engine takes `der` only where it is affine in the states, with held coefficients, and does not switch")
                    .at(derivative.rates[0].span)
                    .help("use the default engine, which encloses any differential equation"))
            }
            Sampled { relation, .. } => Ok(relation),
        }
    }

    pub fn sampled(
        &self,
        setting: &Setting,
        mut constraints: Vec<Cond>,
    ) -> Result<Sampled, Diagnostic> {
        let (model, count) = (self.model, self.count());
        let mut lowering = Lowering::new(model, Some(setting));
        let (mut formula, mut flowing, mut derivative) = (Vec::new(), Vec::new(), None);
        if let Some(explicit) =
            explicit::solve(Scope::new(model, Some((setting, count))), &constraints)?
        {
            constraints = explicit.constraints;
            let own = derivative.insert(explicit.derivative);
            let is_exact = exact::is_affine(model, own)
                && !(exact::is_slow(own) && self.shortcuts.take(Shortcut::FastEnclosure));
            let step = is_exact.then(|| exact::step(&mut lowering, own, &self.steps));
            match step.transpose()?.flatten() {
                Some(step) => formula.push(step),
                None => flowing.extend(
                    own.rates
                        .iter()
                        .map(|rate| lowering.dim(Var::Next(rate.axis))),
                ),
            }
        }
        formula.push(lowering.all(&constraints)?);
        let mut relation = lowering.relation(Formula::All(formula));
        relation.has_exact_step = derivative.is_some() && flowing.is_empty();
        relation.flowing = flowing;
        if let Some(derivative) = derivative.as_ref().filter(|_| relation.reads_flow()) {
            // The flow has already chosen its disturbances, so the sample must take them as they come.
            for (var, bounds) in &derivative.held {
                let dim = lowering
                    .dim_of
                    .get(var)
                    .filter(|_| matches!(var, Var::Aux(_)));
                if let Some(info) = dim.map(|&dim| &mut relation.dims[dim as usize]) {
                    (info.role, info.bounds) = (Role::Given, Some(bounds.clone()));
                }
            }
        }
        self.enclose(&mut lowering, &mut relation)?;
        Ok(Sampled {
            relation,
            derivative,
            constraints,
        })
    }

    /// Gives a relation its share of the limits, and encloses its smooth terms.
    fn enclose(&self, lowering: &mut Lowering, relation: &mut Relation) -> Result<(), Diagnostic> {
        let count = self.count();
        relation.max_modes = (limits::ALL_MODES / count).clamp(limits::MODES / 64, limits::MODES);
        let pieces = (limits::ALL_ENCLOSURE_PIECES / count).clamp(16, limits::ENCLOSURE_PIECES);
        lowering.enclose(relation, &self.enclosures, pieces)
    }

    /// Polyhedra over the state and the flowing next values, outside which there is a successor.
    pub fn blocked(&self, setting: &Setting, sampled: &Sampled) -> Result<Vec<Polyhedron>, Stop> {
        match project::blocked(&sampled.relation) {
            Ok(blocked) if blocked.is_empty() => Ok(blocked),
            blocked if !sampled.relation.is_in_doubt() => blocked,
            blocked => self.unsolvable(setting, sampled).map_or(blocked, Ok),
        }
    }

    /// The same from solving the equations, if they can be solved.
    fn unsolvable(&self, setting: &Setting, sampled: &Sampled) -> Option<Vec<Polyhedron>> {
        let vars = Cond::All(sampled.constraints.clone()).vars();
        let mut rates = sampled.derivative.iter().flat_map(|own| &own.rates);
        // The constraints do not say what the next value of a continuous state is.
        rates
            .all(|rate| !vars.contains(&Var::Next(rate.axis)))
            .then_some(())?;
        let scope = Scope::new(self.model, Some((setting, self.count())));
        let condition = unsolvable::condition(&scope, &sampled.constraints).ok()??;
        let mut lowering = Lowering::new(self.model, Some(setting));
        let formula = lowering.formula(&condition, true).ok()?;
        let mut relation = lowering.relation(formula);
        self.enclose(&mut lowering, &mut relation).ok()?;
        let parts = project::unwrapped(&relation, &Default::default(), self.shortcuts, &|_| {})
            .ok()?
            .into_iter();
        Some(
            parts
                .map(|rows| [rows, sampled.relation.state_rows.clone()].concat())
                .collect(),
        )
    }
}
