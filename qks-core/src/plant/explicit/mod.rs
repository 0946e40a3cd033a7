//! The constraints of one setting to a [`Derivative`], and the constraints left for the sample.
//!
//! An auxiliary is held for the period only where it is shown to be a disturbance: no equation
//! determines it, and nothing ties it to what moves. Every other one is replaced by its value.
//! `plain` tries the unguarded equations alone, and `switched` takes what they leave open.

mod bounds;
mod faults;
mod parts;
mod plain;
mod primes;
mod surfaces;
mod switched;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use self::parts::Part;
use self::plain::Plain;
use super::derivative::{Branch, Derivative, Rate};
use super::setting::Setting;
use super::symbolic::Scope;
use crate::error::Diagnostic;
use crate::model::{Cond, Model, Var};

/// A plant with `der`, under one setting.
pub struct Explicit {
    pub derivative: Derivative,
    /// What must hold at the sample, besides that the derivative has a solution.
    pub constraints: Vec<Cond>,
}

/// `None` if no constraint has a `der`. The setting is one of `settings`.
pub fn solve(
    model: &Model,
    (setting, settings): (&Setting, usize),
    constraints: &[Cond],
) -> Result<Option<Explicit>, Diagnostic> {
    let vars = constraints.iter().flat_map(Cond::vars);
    let axes: BTreeSet<usize> = vars
        .filter_map(|var| {
            if let Var::Der(axis) = var {
                Some(axis)
            } else {
                None
            }
        })
        .collect();
    let Some(&first) = axes.first() else {
        return Ok(None);
    };
    let mut scope = Scope::new(model, setting, settings);
    scope.continuous = axes.iter().copied().map(Var::State).collect();
    let explicit = explicit(scope, &axes, constraints);
    explicit
        .map(Some)
        .map_err(|fault| fault.or_at(model.states[first].span))
}

fn explicit(
    mut scope: Scope,
    axes: &BTreeSet<usize>,
    constraints: &[Cond],
) -> Result<Explicit, Diagnostic> {
    let parts = parts::parts(&scope, constraints)?;
    scope.implied = bounds::implied(&scope, &parts);
    let plain = Plain::new(&scope, &parts)?;
    let mut derivative = Derivative::default();
    let (mut replaced, mut spent) = (BTreeSet::new(), BTreeSet::new());
    for &axis in axes {
        if !plain.settles(axis) && !derivative.rates.iter().any(|rate| rate.axis == axis) {
            let linked = parts::linked(&parts, Var::Der(axis));
            if linked.is_empty() {
                return Err(primes::only_beside_primes(&scope, &parts, Var::Der(axis)));
            }
            let own: Vec<&Part> = linked.iter().map(|&index| &parts[index]).collect();
            let needless = switched::solve(
                &scope,
                &own,
                &switched::outside(&parts, &linked),
                &mut derivative,
            )?;
            spent.extend(needless.into_iter().map(|index| linked[index]));
            replaced.extend(linked);
        }
    }
    for &axis in axes {
        if !derivative.rates.iter().any(|rate| rate.axis == axis) {
            let solved = &plain.system.solved[&Var::Der(axis)];
            let (guard, value) = (Vec::new(), solved.value.clone());
            let branches = vec![Branch { guard, value }];
            derivative.rates.push(Rate {
                axis,
                branches,
                span: solved.span,
            });
            faults::check_room(&scope, &plain.system, &solved.value.vars())?;
        }
    }
    derivative.rates.sort_by_key(|rate| rate.axis);
    spent.extend(plain.spent(&scope, &parts).difference(&replaced));

    let mut held = BTreeMap::new();
    for var in derivative
        .vars()
        .into_iter()
        .filter(|var| !matches!(var, Var::State(_)))
    {
        let bounds = scope
            .bounds(var)
            .or_else(|| bounds::extent(&scope, constraints, var));
        held.insert(var, bounds.ok_or_else(|| faults::unbounded(&scope, var))?);
    }
    let varies = |var: &Var| matches!(*var, Var::Param(i) if !scope.model.params[i].held);
    derivative.varying = held.keys().copied().filter(varies).collect();
    derivative.held = held;
    primes::check_primes(
        &scope,
        &parts,
        &derivative,
        &plain.moving(&scope, &derivative),
    )?;

    let kept = (0..parts.len()).filter(|index| !spent.contains(index));
    let kept = kept.map(|index| constraints[index].clone());
    let constraints = kept
        .chain(derivative.walls.iter().map(|wall| wall.cond()))
        .collect();
    Ok(Explicit {
        derivative,
        constraints,
    })
}
