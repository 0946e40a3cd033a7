//! The bounds that some conditions give to one variable.

use super::cases::{Case, Splitter, Stop};
use crate::model::{Cond, Model, Var};
use crate::number::Bounds;
use crate::plant::lower::Lowering;
use crate::plant::relation::Formula;
use crate::plant::setting::Setting;
use crate::polyhedra::Linear;

/// Bounds on `var` wherever all of `conds` hold. A smooth term counts as any number.
pub fn extent(
    model: &Model,
    setting: Option<&Setting>,
    conds: &[Cond],
    var: Var,
) -> Option<Bounds> {
    let mut lowering = Lowering::new(model, setting);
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
