//! Disturbances that the constraints narrow. This only warns, and changes no result.

use std::collections::{BTreeMap, BTreeSet};

use super::passes::Settings;
use super::project::{Case, Coverage, Stop, blocked, extent};
use super::relation::{Relation, Role};
use super::symbolic::{Cases, Nnf, Scope, Signs, Stance, causality, confines, linked};
use crate::error::Diagnostic;
use crate::model::{Cond, Model, Var};
use crate::number::{Bounds, show, to_f64};

/// How many settings are looked at, spread over all of them.
const SETTINGS: usize = 64;

/// What the constraints do that is legal, but probably not meant.
pub fn warnings(model: &Model) -> Vec<Diagnostic> {
    let mut suspects = suspects(model).unwrap_or_default();
    let Some(settings) = (!suspects.is_empty())
        .then(|| Settings::new(model).ok())
        .flatten()
    else {
        return Vec::new();
    };
    let (count, mut narrowed) = (settings.count().min(SETTINGS), BTreeMap::new());
    for index in (0..count).map(|step| step * (settings.count() - 1) / (count - 1).max(1)) {
        let setting = settings.get(index);
        if let Ok(sampled) = settings.sampled(&setting, settings.constraints(&setting)) {
            let is_narrowed = |aux: &usize, bounds: &mut Bounds| {
                is_narrowed(&sampled.relation, *aux, bounds) == Ok(true)
            };
            narrowed.extend(suspects.extract_if(.., is_narrowed));
        }
        if suspects.is_empty() {
            break;
        }
    }
    let warning = |(aux, bounds): (usize, Bounds)| {
        let (aux, [lo, hi]) = (
            &model.aux[aux],
            [bounds.lo, bounds.hi].map(|end| show(to_f64(&end))),
        );
        let name = &aux.name;
        let cure = match aux.integer {
            true => format!(
                "remove the constraint that limits `{name}`, and put what must not happen in `avoid`"
            ),
            false => format!("make it a parameter: `{name} = [{lo}, {hi}]` in [params]"),
        };
        Diagnostic::new(format!(
            "the constraints rule out some values of the disturbance `{name}`, and the proof does not cover those"
        ))
        .at(aux.span)
        .help(format!("if the controller must cope with all of them, {cure}"))
    };
    narrowed.into_iter().map(warning).collect()
}

/// The disturbances that something may narrow, each with the values that the model gives it: its
/// range, or else what the constraints that name nothing else allow.
fn suspects(model: &Model) -> Result<BTreeMap<usize, Bounds>, Diagnostic> {
    let (scope, mut suspects) = (Scope::new(model, None), BTreeMap::new());
    let mut parts = Vec::new();
    for cond in model.constraints.iter().filter(|_| !model.aux.is_empty()) {
        super::decide::conjuncts(cond.clone(), &mut parts);
    }
    let (conds, mut signs) = (Nnf::each(&scope, &parts)?, Signs::new(&scope));
    let named: BTreeSet<Var> = conds.iter().flat_map(Nnf::vars).collect();
    let (mut determined, mut cleared) = (Vec::new(), Vec::new());
    for (aux, declared) in model.aux.iter().enumerate() {
        let var = Var::Aux(aux);
        let own: Vec<Cond> = parts
            .iter()
            .filter(|it| it.vars() == [var].into())
            .cloned()
            .collect();
        let bounds = declared
            .bounds
            .clone()
            .or_else(|| (!own.is_empty()).then(|| extent(model, None, &own, var))?);
        let (mut cases, mut is_limited) = (Cases::new(linked(&conds, var)), false);
        while bounds.is_some()
            && !determined.contains(&var)
            && let Some(case) = cases.next(&mut signs)?
        {
            let equations = case.equations(Stance::Tested);
            let causality = causality(&equations, &|var| case.need(&scope, var));
            // An integer between two bounds on the state counts it, and is no disturbance.
            let counts = case
                .stated(Stance::Tested)
                .filter(|it| it.vars().iter().any(|it| matches!(it, Var::State(_))));
            determined.extend(causality.determines.iter().flatten());
            cleared.extend((declared.integer && confines(&scope, counts, var)).then_some(var));
            let is_bounded = |var: &Option<Var>| var.is_none_or(|var| model.bounds(var).is_some());
            let is_read =
                |var: &Var| matches!(*var, Var::Der(axis) if named.contains(&Var::Next(axis)));
            is_limited |= equations.len() < case.literals.len()
                || causality.determines.iter().flatten().any(is_read)
                || causality.determines.iter().any(is_bounded);
        }
        if is_limited && !determined.contains(&var) && !cleared.contains(&var) {
            suspects.extend(bounds.map(|bounds| (aux, bounds)));
        }
    }
    Ok(suspects)
}

/// Whether some state has a step for one value of the auxiliary, and none for another.
fn is_narrowed(relation: &Relation, aux: usize, bounds: &Bounds) -> Result<bool, Stop> {
    let Some(dim) = relation
        .dims
        .iter()
        .position(|dim| dim.var == Some(Var::Aux(aux)))
    else {
        return Ok(false);
    };
    let (anyway, coverage) = (blocked(relation)?, Coverage::new(relation));
    // Nothing is known between the values of an integer, so only its ends are tried.
    let tried = match relation.dims[dim].integer {
        true => [&bounds.lo, &bounds.hi]
            .map(|end| (Role::Unknown, Bounds::point(end.clone())))
            .to_vec(),
        false => vec![(Role::Given, bounds.clone())],
    };
    for (role, bounds) in tried {
        let mut given = relation.clone();
        (given.dims[dim].role, given.dims[dim].bounds) = (role, Some(bounds));
        for rows in blocked(&given)? {
            let part = Case::whole(relation.context()).and(&rows);
            if part.is_some_and(|part| {
                coverage.subtract_from(part, &anyway, &mut |_| Err(Stop::Done)) == Err(Stop::Done)
            }) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
