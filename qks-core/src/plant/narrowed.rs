//! Disturbances that the constraints narrow. This only warns, and changes no result.

use std::collections::{BTreeMap, BTreeSet};

use super::passes::Settings;
use super::project::{Case, Coverage, Stop, blocked};
use super::relation::{Relation, Role};
use super::symbolic::each_atom;
use crate::algebra::alone;
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Model, Var};
use crate::number::{show, to_f64};

/// How many settings are looked at, spread over all of them.
const SETTINGS: usize = 64;

/// What the constraints do that is legal, but probably not meant.
pub fn warnings(model: &Model) -> Vec<Diagnostic> {
    let mut suspects = suspects(model);
    let Some(settings) = (!suspects.is_empty())
        .then(|| Settings::new(model).ok())
        .flatten()
    else {
        return Vec::new();
    };
    let (count, mut narrowed) = (settings.count().min(SETTINGS), BTreeSet::new());
    for index in (0..count).map(|step| step * (settings.count() - 1) / (count - 1).max(1)) {
        let setting = settings.get(index);
        if let Ok(sampled) = settings.sampled(&setting, settings.constraints(&setting)) {
            let is_narrowed = |aux: &mut usize| is_narrowed(&sampled.relation, *aux) == Ok(true);
            narrowed.extend(suspects.extract_if(.., is_narrowed));
        }
        if suspects.is_empty() {
            break;
        }
    }
    narrowed
        .into_iter()
        .map(|aux| warning(model, aux))
        .collect()
}

fn warning(model: &Model, aux: usize) -> Diagnostic {
    let aux = &model.aux[aux];
    let ends = aux
        .bounds
        .iter()
        .flat_map(|bounds| [&bounds.lo, &bounds.hi]);
    let ends: Vec<String> = ends.map(|end| show(to_f64(end))).collect();
    Diagnostic::new(format!(
        "the constraints rule out some values of the disturbance `{}`, and the proof does not cover those",
        aux.name
    ))
    .at(aux.span)
    .help(format!(
        "if the controller must cope with all of them, make it a parameter: `{} = [{}]` in [params]",
        aux.name,
        ends.join(", ")
    ))
}

/// The real auxiliaries with a range that no equation is there to determine, and that do more
/// than add to values that nothing else constrains.
fn suspects(model: &Model) -> Vec<usize> {
    let (mut mentions, mut atoms) = (BTreeMap::<Var, usize>::new(), Vec::new());
    for constraint in &model.constraints {
        constraint.each_comparison(&mut |left, right| {
            for var in &left.vars() | &right.vars() {
                *mentions.entry(var).or_default() += 1;
            }
        });
        comparisons(constraint, &mut atoms);
    }
    // What each equation is for, where that is plain.
    let subject = |atom: &Cond| {
        let Cond::Compare(left, Comparison::Equal, right) = atom else {
            return None;
        };
        let vars = atom.vars();
        let step = vars
            .iter()
            .find(|var| matches!(var, Var::Next(_) | Var::Der(_)));
        let open = vars
            .iter()
            .find(|&&var| matches!(var, Var::Aux(_)) && model.bounds(var).is_none());
        let lone = [left, right]
            .into_iter()
            .filter_map(alone)
            .find(|var| matches!(var, Var::Aux(_)));
        Some(step.or(open).copied().or(lone))
    };
    let subjects: Vec<_> = atoms
        .iter()
        .map(|atom| (atom.vars(), subject(atom)))
        .collect();
    let is_suspect = |&aux: &usize| {
        let var = Var::Aux(aux);
        let uses = || {
            subjects
                .iter()
                .filter(|(vars, _)| vars.contains(&var))
                .map(|(_, subject)| *subject)
        };
        let is_for_another = |subject: Option<Var>| match subject {
            Some(Var::Next(_) | Var::Der(_)) => true,
            Some(other) => {
                other != var
                    && subjects
                        .iter()
                        .filter(|(_, own)| *own == Some(Some(other)))
                        .count()
                        == 1
            }
            None => false,
        };
        let is_idle = |subject: Option<Option<Var>>| match subject.flatten() {
            Some(step @ Var::Next(_)) => mentions[&step] == 1,
            Some(step @ Var::Der(axis)) => {
                mentions[&step] == 1 && !mentions.contains_key(&Var::Next(axis))
            }
            _ => false,
        };
        let declared = &model.aux[aux];
        !declared.integer
            && declared.bounds.is_some()
            && uses().flatten().all(is_for_another)
            && !uses().all(is_idle)
    };
    (0..model.aux.len()).filter(is_suspect).collect()
}

fn comparisons<'a>(cond: &'a Cond, into: &mut Vec<&'a Cond>) {
    each_atom(cond, &mut |part| match part {
        Cond::Not(inner) => comparisons(inner, into),
        Cond::Implies(guard, body) => [guard, body]
            .into_iter()
            .for_each(|inner| comparisons(inner, into)),
        _ => into.push(part),
    });
}

/// Whether some state has a step for one value of the auxiliary, and none for another.
fn is_narrowed(relation: &Relation, aux: usize) -> Result<bool, Stop> {
    let Some(dim) = relation
        .dims
        .iter()
        .position(|dim| dim.var == Some(Var::Aux(aux)))
    else {
        return Ok(false);
    };
    let mut given = relation.clone();
    given.dims[dim].role = Role::Given;
    let (anyway, coverage) = (blocked(relation)?, Coverage::new(relation));
    for rows in blocked(&given)? {
        let Some(part) = Case::whole(relation.context()).and(&rows) else {
            continue;
        };
        if coverage.subtract_from(part, &anyway, &mut |_| Err(Stop::Done)) == Err(Stop::Done) {
            return Ok(true);
        }
    }
    Ok(false)
}
