//! The constraints of one setting to a [`Derivative`], and what must hold at the sample.
//!
//! This is "Continuous time" of `docs/meaning.md`. The two results err in different ways, and nothing
//! passes from the first to the second:
//!
//! | Result | Made by | Against the model |
//! |---|---|---|
//! | the derivative | `rates`, `stops` | It may allow more motion. Guards are closed, and go on beyond a stop |
//! | the sample | `sample` | It is equivalent |
//!
//! `clauses` sorts laws from limits, and `subsystem` solves the laws and so gives each variable its
//! role. `ties` and `faults` deal with what leaves a role in doubt.

mod clauses;
mod faults;
mod rates;
mod sample;
mod stops;
mod subsystem;
#[cfg(test)]
mod tests;
mod ties;

use std::collections::BTreeSet;

use self::clauses::Clauses;
use self::sample::Sample;
use self::subsystem::Subsystem;
use super::derivative::Derivative;
use super::project::extent;
use super::symbolic::{Modes, Scope, Stance};
use crate::error::Diagnostic;
use crate::model::{Cond, Span, Var};

/// A plant with `der`, under one setting.
#[derive(Default)]
pub struct Explicit {
    pub derivative: Derivative,
    /// What must hold at the sample, besides that the derivative has a solution.
    pub constraints: Vec<Cond>,
    /// Where the sides of the comparisons that the laws assert are written.
    pub laws: Vec<[Span; 2]>,
    /// The unknowns that the laws determine or choose.
    pub moving: BTreeSet<Var>,
}

/// `None` if no constraint has a `der`.
pub fn solve(mut scope: Scope, constraints: &[Cond]) -> Result<Option<Explicit>, Diagnostic> {
    let axis = |var| {
        if let Var::Der(axis) = var {
            Some(axis)
        } else {
            None
        }
    };
    let axes: BTreeSet<usize> = constraints
        .iter()
        .flat_map(Cond::vars)
        .filter_map(axis)
        .collect();
    let Some(state) = axes.first().map(|&axis| &scope.model.states[axis]) else {
        return Ok(None);
    };
    scope.continuous = axes.iter().copied().map(Var::State).collect();
    let explicit = explicit(scope, &axes, constraints);
    explicit.map(Some).map_err(|fault| fault.or_at(state.span))
}

fn explicit(
    mut scope: Scope,
    axes: &BTreeSet<usize>,
    constraints: &[Cond],
) -> Result<Explicit, Diagnostic> {
    let clauses = Clauses::new(&scope, constraints)?;
    scope.implied = clauses.implied_bounds(&scope);
    let (mut search, mut sample) = (Modes::new(&scope), Sample::new(&clauses));
    let mut explicit = Explicit::default();
    for der in axes.iter().map(|&axis| Var::Der(axis)) {
        if explicit.moving.contains(&der) {
            continue;
        }
        let mut subsystem = Subsystem::new(&mut search, &clauses, der)?;
        faults::check_solved(&subsystem)?;
        subsystem.varying = subsystem.doubtful(&mut search)?;
        let unmet = subsystem.add_rates(&mut search, &mut explicit.derivative)?;
        explicit.derivative.varying.extend(&subsystem.varying);
        sample.simplify(&subsystem, unmet);
        let laws = subsystem.between(&subsystem.laws);
        let literals = laws
            .iter()
            .flat_map(|it| it.literals())
            .filter(|it| it.stance == Stance::Asserted);
        explicit
            .laws
            .extend(literals.map(|it| it.sides.each_ref().map(|side| side.span)));
        explicit.moving.extend(subsystem.moving);
    }
    let derivative = &mut explicit.derivative;
    derivative.rates.sort_by_key(|rate| rate.axis);
    derivative.varying = &derivative.varying & &derivative.vars();
    for var in derivative
        .vars()
        .into_iter()
        .filter(|var| !matches!(var, Var::State(_)))
    {
        let bounds = scope
            .bounds(var)
            .or_else(|| extent(scope.model, scope.setting, constraints, var));
        derivative
            .held
            .insert(var, bounds.ok_or_else(|| faults::unbounded(&scope, var))?);
        if scope.varies(var) || explicit.moving.contains(&var) {
            derivative.varying.insert(var);
        }
    }
    explicit.constraints = sample.constraints(constraints);
    Ok(explicit)
}
