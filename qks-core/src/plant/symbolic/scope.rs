//! What is known of the variables under one setting, and how much work is left.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::enclosure::{self, Interval, rough_range};
use crate::error::Diagnostic;
use crate::limits;
use crate::model::{Expr, Model, Var};
use crate::number::{Bounds, Rat};
use crate::plant::setting::Setting;

pub struct Scope<'a> {
    pub model: &'a Model,
    pub setting: &'a Setting,
    /// The states that have a `der`. They may leave their ranges within a period.
    pub continuous: BTreeSet<Var>,
    /// The bounds that inequalities give to auxiliaries.
    pub implied: BTreeMap<Var, Bounds>,
    work: Cell<usize>,
}

impl<'a> Scope<'a> {
    /// For one of this many settings.
    pub fn new(model: &'a Model, setting: &'a Setting, settings: usize) -> Self {
        let share = limits::ALL_SOLVING_WORK / settings;
        Self {
            model,
            setting,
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
        match var {
            Var::Input(i) => Some(self.model.inputs[i].cell(self.setting.inputs[i])),
            _ => (self.implied.get(&var).cloned()).or_else(|| self.model.bounds(var)),
        }
    }

    /// Bounds on a term at a sample, which may be infinite.
    pub fn rough(&self, expr: &Expr) -> (f64, f64) {
        rough_range(expr, &|var| match self.bounds(var) {
            Some(bounds) => {
                let Interval { lo, hi } = Interval::around(&bounds);
                (lo, hi)
            }
            None => (f64::NEG_INFINITY, f64::INFINITY),
        })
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
                "too many modes or terms while solving for `der`: the limit is {} units of work for each action and value of the discrete states, and less if those are many",
                limits::SOLVING_WORK
            ))
            .help("use fewer guards and fewer Booleans and integers in [aux], or write each rate out, with `min`, `max`, `abs` or `sign` where it switches")
        })?;
        self.work.set(left);
        Ok(())
    }
}
