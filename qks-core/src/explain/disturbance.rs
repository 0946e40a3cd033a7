//! Which uncertain value moves a state the most.

use crate::enclosure::rough_range;
use crate::model::{Expr, Model, Var};
use crate::number::to_f64;

/// Whether a comparison says how some state moves.
fn moves(left: &Expr, right: &Expr, state: impl Fn(usize) -> bool) -> bool {
    let vars = left.vars().into_iter().chain(right.vars());
    vars.into_iter()
        .any(|var| matches!(var, Var::Next(axis) | Var::Der(axis) if state(axis)))
}

/// The parameter or disturbance that spreads the steps of a state the most, with all else at its
/// middle. An auxiliary counts only if nothing but steps mention it.
pub fn widest(model: &Model, axis: usize) -> Option<Var> {
    let mut comparisons = Vec::new();
    for constraint in &model.constraints {
        constraint.each_comparison(&mut |left, right| comparisons.push((left, right)));
    }
    let is_free = |var: Var| {
        let names = |(left, right): &&(&Expr, &Expr)| {
            left.vars().contains(&var) || right.vars().contains(&var)
        };
        comparisons
            .iter()
            .filter(names)
            .all(|(left, right)| moves(left, right, |_| true))
    };
    let steps = comparisons
        .iter()
        .filter(|(left, right)| moves(left, right, |other| other == axis));
    let sides = steps.flat_map(|&(left, right)| [left, right]);
    let candidates = sides.flat_map(|side| side.vars().into_iter().map(move |var| (side, var)));
    let uncertain = candidates.filter(|&(_, var)| match var {
        Var::Param(_) => true,
        Var::Aux(_) => model.bounds(var).is_some() && is_free(var),
        _ => false,
    });
    let spreads = uncertain.map(|(side, var)| (spread(model, side, var), var));
    spreads
        .filter(|(spread, _)| *spread > 0.0)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, var)| var)
}

fn spread(model: &Model, side: &Expr, free: Var) -> f64 {
    let domain = |var| match model.bounds(var) {
        Some(bounds) if var == free => (to_f64(&bounds.lo), to_f64(&bounds.hi)),
        // Off the middle, which is often zero and would hide a factor.
        Some(bounds) => {
            let value = to_f64(&bounds.middle()) + to_f64(&bounds.width()) / 8.0;
            (value, value)
        }
        None => (0.0, 0.0),
    };
    let (lo, hi) = rough_range(side, &domain);
    hi - lo
}
