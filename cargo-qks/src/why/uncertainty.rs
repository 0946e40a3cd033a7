//! Each uncertain parameter and each disturbance at its middle, and each varying one held.

use qks_core::internals::{Comparison, Cond, Expr, Model, Param, Rat, Var, quote};

use super::change::Change;
use crate::rewrite::substitute;
use crate::simulator::can_always_follow;
use crate::words;

pub fn middles(model: &Model) -> Vec<Change> {
    // `--set` would keep a tolerance, and refuses an interval.
    let param = |(index, Param { name, bounds, .. }): (usize, &Param)| {
        let title = format!("{} at its middle", quote(name));
        let words = format!("write `{name} = {}`", value_in_file(&bounds.middle()));
        Change::edit(title, words, move |model| fix(model, index))
    };
    let params = model.params.iter().enumerate().map(param);
    let held = |(index, Param { name, .. }): (usize, &Param)| {
        let title = format!("{} held for each period", quote(name));
        let words = format!("remove `held = false` from `{name}`");
        Change::edit(title, words, move |model| model.params[index].held = true)
    };
    let varying = model.params.iter().enumerate().filter(|(_, own)| !own.held);
    let disturbances = (0..model.aux.len()).filter_map(|index| disturbance(model, index));
    varying
        .map(held)
        .chain(params)
        .chain(disturbances)
        .collect()
}

/// `None` for an auxiliary variable that the equations determine.
fn disturbance(model: &Model, index: usize) -> Option<Change> {
    let (aux, var) = (&model.aux[index], Expr::var(Var::Aux(index)));
    let [lo, hi] = ends(model, index)?;
    let middle = match (&lo + &hi) / Rat::from(2) {
        middle if aux.integer => Rat::from(middle.floor()),
        middle => middle,
    };
    let can_hold = |value: &Rat| {
        let mut held = model.clone();
        hold(&mut held, index, value);
        can_always_follow(&held, model)
    };
    // Fixing a variable that is defined by a disturbance would only narrow that disturbance.
    let is_defined = comparisons(&model.constraints)
        .iter()
        .any(|&(left, how, right)| how == Comparison::Equal && (*left == var || *right == var));
    let is_free = can_hold(&middle) && (!is_defined || (can_hold(&lo) && can_hold(&hi)));
    let (name, value) = (&aux.name, words::fraction(&middle));
    // A range may be no point, and a Boolean may stand as a condition, so the name stays as it is.
    let words = format!("add the constraint `\"{name} = {value}\"`");
    let title = format!("{} held at {value}", quote(name));
    is_free.then(|| Change::edit(title, words, move |model| hold(model, index, &middle)))
}

/// The ends of an auxiliary variable, by its range and by plain comparisons with numbers.
fn ends(model: &Model, index: usize) -> Option<[Rat; 2]> {
    let (declared, var) = (model.aux[index].bounds.clone(), Expr::var(Var::Aux(index)));
    let (mut lo, mut hi) = declared.map(|own| (own.lo, own.hi)).unzip();
    for (left, how, right) in comparisons(&model.constraints) {
        let is_limit = how != Comparison::Equal;
        match (left.as_number(), right.as_number()) {
            (Some(end), None) if is_limit && *right == var => lo = lo.max(Some(end.clone())),
            (None, Some(end)) if is_limit && *left == var => {
                hi = hi.into_iter().chain([end.clone()]).min();
            }
            _ => {}
        }
    }
    Some([lo?, hi?]).filter(|[lo, hi]| lo < hi)
}

/// Those that hold at every step.
fn comparisons(conds: &[Cond]) -> Vec<(&Expr, Comparison, &Expr)> {
    let mut found = Vec::new();
    for cond in conds {
        match cond {
            Cond::Compare(left, how, right) => found.push((left, *how, right)),
            Cond::All(parts) => found.extend(comparisons(parts)),
            _ => {}
        }
    }
    found
}

fn hold(model: &mut Model, index: usize, value: &Rat) {
    let (var, value) = (Expr::var(Var::Aux(index)), Expr::number(value.clone()));
    // The constraints of the controller's memory come last.
    let place = model.constraints.len() - model.memory.0.len();
    let constraint = Cond::Compare(var, Comparison::Equal, value);
    model.constraints.insert(place, constraint);
}

/// TOML has no fractions, so one goes in a string.
fn value_in_file(value: &Rat) -> String {
    match words::fraction(value) {
        text if text.contains('/') => format!("\"{text}\""),
        text => text,
    }
}

/// Makes a parameter exact, at its middle.
fn fix(model: &mut Model, index: usize) {
    let middle = Expr::number(model.params.remove(index).bounds.middle());
    let value = |var| match var {
        Var::Param(own) if own == index => Some(middle.clone()),
        Var::Param(own) if own > index => Some(Expr::var(Var::Param(own - 1))),
        _ => None,
    };
    for constraint in &mut model.constraints {
        substitute(constraint, &value);
    }
}
