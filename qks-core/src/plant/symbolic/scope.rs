//! What is known of the variables under one setting, and how much work is left.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::enclosure::{self, Interval, rough_range};
use crate::error::Diagnostic;
use crate::limits;
use crate::model::{Comparison, Expr, Model, Var};
use crate::number::{Bounds, Rat};
use crate::plant::derivative::Test;
use crate::plant::setting::Setting;

pub struct Scope<'a> {
    pub model: &'a Model,
    /// `None` for the model as a whole.
    pub setting: Option<&'a Setting>,
    /// The states that have a `der`. They may leave their ranges within a period.
    pub continuous: BTreeSet<Var>,
    /// The bounds that inequalities give to auxiliaries.
    pub implied: BTreeMap<Var, Bounds>,
    /// Next values of angles that comparisons may read in different ways.
    pub unclear: BTreeSet<Var>,
    work: Cell<usize>,
}

impl<'a> Scope<'a> {
    /// For one of this many settings, or for all at once.
    pub fn new(model: &'a Model, setting: Option<(&'a Setting, usize)>) -> Self {
        let share = limits::ALL_SOLVING_WORK / setting.map_or(1, |it| it.1);
        Self {
            model,
            setting: setting.map(|it| it.0),
            unclear: BTreeSet::new(),
            continuous: BTreeSet::new(),
            implied: BTreeMap::new(),
            work: Cell::new(share.clamp(limits::SOLVING_WORK / 32, limits::SOLVING_WORK)),
        }
    }

    pub fn is_unknown(var: Var) -> bool {
        matches!(var, Var::Aux(_) | Var::Der(_) | Var::Next(_))
    }

    pub fn names_continuous(&self, expr: &Expr) -> bool {
        !expr.vars().is_disjoint(&self.continuous)
    }

    /// The values of a variable at a sample.
    pub fn bounds(&self, var: Var) -> Option<Bounds> {
        match (var, self.setting) {
            (Var::Input(i), Some(setting)) => Some(self.model.inputs[i].cell(setting.inputs[i])),
            (Var::Wrapped(axis), _) => self.model.bounds(Var::State(axis)),
            _ => (self.implied.get(&var).cloned()).or_else(|| self.model.bounds(var)),
        }
    }

    /// Whether what is given changes within a period.
    pub fn varies(&self, var: Var) -> bool {
        self.continuous.contains(&var) || matches!(var, Var::Param(i) if !self.model.params[i].held)
    }

    /// Bounds on a term at a sample, which may be infinite. They rest on no constraint.
    pub fn rough(&self, expr: &Expr) -> (f64, f64) {
        rough_range(expr, &|var| {
            let bounds = match var {
                Var::Aux(_) => self.model.bounds(var),
                _ => self.bounds(var),
            };
            bounds
                .map_or(Interval::WHOLE, |bounds| Interval::around(&bounds))
                .ends()
        })
    }

    /// Whether a test is shown to hold at every sample.
    pub fn always(&self, test: &Test) -> bool {
        test.comparison != Comparison::Equal
            && test.comparison.holds(&self.rough(&test.value).1, &0.0)
    }

    /// Tight bounds on a term at a sample, if it is defined and bounded.
    pub fn range(&self, expr: &Expr) -> Option<Bounds> {
        let bounded = |var| Some((var, self.bounds(var)?));
        let bounds: BTreeMap<_, _> = expr
            .vars()
            .into_iter()
            .map(bounded)
            .collect::<Option<_>>()?;
        let domain = |var| bounds[&var].clone();
        enclosure::check_defined(expr, &domain).ok()?;
        enclosure::range(expr, &domain).ok()
    }

    /// Whether a term is positive, if it is shown to keep away from zero at a sample.
    pub fn is_positive(&self, expr: &Expr) -> Option<bool> {
        let Bounds { lo, hi } = match expr.as_number() {
            Some(number) => Bounds::point(number.clone()),
            None => self.range(expr)?,
        };
        (lo > Rat::ZERO || hi < Rat::ZERO).then(|| lo > Rat::ZERO)
    }

    pub fn spend(&self, work: usize) -> Result<(), Diagnostic> {
        let left = self.work.get().checked_sub(work).ok_or_else(|| {
            Diagnostic::new(format!(
                "too many modes or terms while solving for `der` or a next value: the limit is {} units of work for each action and value of the discrete states, and less if those are many",
                limits::SOLVING_WORK
            ))
            .help("use fewer guards and fewer Booleans and integers in [aux], or write each rate out, with `min`, `max`, `abs` or `sign` where it switches")
        })?;
        self.work.set(left);
        Ok(())
    }
}
