//! The bounds that constraints give to an auxiliary.

use std::collections::BTreeMap;

use super::parts::{Part, has_equation};
use crate::model::{Cond, Var};
use crate::number::Bounds;
use crate::plant::lower::Lowering;
use crate::plant::project::{Case, Splitter, Stop};
use crate::plant::relation::Formula;
use crate::plant::symbolic::Scope;
use crate::polyhedra::Linear;

/// Those from inequalities that name nothing that moves. They count as a declared range does.
pub fn implied(scope: &Scope, parts: &[Part]) -> BTreeMap<Var, Bounds> {
    let mut limits: BTreeMap<Var, Vec<Cond>> = BTreeMap::new();
    for part in parts.iter().filter(|part| is_limit(scope, part)) {
        for &var in &part.vars {
            if matches!(var, Var::Aux(_)) && !scope.model.is_discrete(var) {
                limits.entry(var).or_default().push(part.between.clone());
            }
        }
    }
    let bounds = |(var, conds): (Var, Vec<Cond>)| Some((var, extent(scope, &conds, var)?));
    limits.into_iter().filter_map(bounds).collect()
}

/// Whether a part has only inequalities, and names no continuous state or derivative.
pub fn is_limit(scope: &Scope, part: &Part) -> bool {
    let is_moving = |var: &Var| matches!(var, Var::Der(_)) || scope.continuous.contains(var);
    !part.vars.iter().any(is_moving) && !has_equation(&part.between)
}

/// Bounds on `var` wherever all of `conds` hold. A smooth term counts as any number.
pub fn extent(scope: &Scope, conds: &[Cond], var: Var) -> Option<Bounds> {
    let mut lowering = Lowering::new(scope.model, Some(scope.setting));
    let form = Linear::dim(lowering.dim(var));
    let formula = lowering.all(conds).ok()?;
    let relation = lowering.relation(formula);
    let bounds = Formula::rows(relation.bound_rows(|_| true));
    let (splitter, mut hull) = (Splitter::new(&relation), None::<Bounds>);
    let mut widen = |case: Case| {
        let ends = case
            .simplex
            .infimum(&form)
            .zip(case.simplex.supremum(&form));
        let (lo, hi) = ends.ok_or(Stop::Done)?;
        hull = Some(match hull.take() {
            Some(hull) => Bounds::new(hull.lo.min(lo), hull.hi.max(hi)),
            None => Bounds::new(lo, hi),
        });
        Ok(())
    };
    let formula = Formula::All(vec![bounds, relation.formula.clone()]);
    let whole = Case::whole(relation.context());
    splitter
        .split(&whole, &formula, &mut |case| {
            splitter.expand(case, &mut widen)
        })
        .ok()?;
    // Without a step under this setting, any bounds hold.
    Some(hull.unwrap_or(Bounds::point(0.into())))
}
