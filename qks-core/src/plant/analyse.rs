//! Runs the passes on each group of settings, and gathers the results by action.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use super::behaviour::{Behaviour, Flow, Plant};
use super::derivative::Derivative;
use super::flow::{Task, flows};
use super::groups::{groups, split};
use super::join::{Remainder, join};
use super::passes::Settings;
use super::project::{self, Stop};
use super::relation::Relation;
use super::setting::Setting;
use crate::error::Diagnostic;
use crate::model::{Cond, Model, Span, Var};
use crate::parallel::Threads;
use crate::shortcuts::Shortcuts;

/// The steps in which the progress of one group is counted.
const TICKS: f64 = 1024.0;

/// What one group's constraints say, before any flow is known.
#[derive(Default)]
struct GroupAnalysis {
    behaviour: Behaviour,
    /// Only if a flow is needed, for the steps or for the time between the samples.
    derivative: Option<Derivative>,
    /// Only if a flow gives some of the next values.
    rest: Option<Remainder>,
}

/// The behaviour of the plant under each action.
pub fn analyse(
    model: &Model,
    shortcuts: &Shortcuts,
    threads: Threads,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Plant, Diagnostic> {
    let mut settings = Settings::new(model)?;
    settings.shortcuts = shortcuts;
    let (firsts, groups) = groups(model, &settings, threads);
    // Flows take nearly all the time where there are any. This only steers the progress line.
    let has_der = |cond: &Cond| cond.vars().iter().any(|var| matches!(var, Var::Der(_)));
    let share = if model.constraints.iter().any(has_der) {
        0.3
    } else {
        1.0
    };
    let done = AtomicU64::new(0);
    let parts = threads.try_map(firsts.len(), |group| {
        let told = Cell::new(0);
        let advance = |part: f64| {
            let more = (part * TICKS) as u64;
            let more = more.saturating_sub(told.replace(more.max(told.get())));
            let ticks = done.fetch_add(more, Ordering::Relaxed) + more;
            progress(share * ticks as f64 / (TICKS * firsts.len() as f64));
        };
        let (common, own) = split(model, &settings, firsts[group]);
        let part = part(model, &settings, &own.setting, common.constraints, &advance);
        advance(1.0);
        part
    })?;

    let (mut tasks, mut known) = (Vec::new(), HashMap::new());
    for part in &parts {
        if let Some(derivative) = &part.derivative {
            known.entry(derivative).or_insert_with(|| {
                tasks.push(Task {
                    derivative,
                    steps: part.rest.is_some(),
                });
                tasks.len() - 1
            });
        }
    }
    let flows = flows(model, &tasks, threads, &|done| {
        progress(share + (1.0 - share) * done)
    })?;
    let behaviours = threads.try_map(parts.len(), |group| {
        let derivative = parts[group].derivative.as_ref();
        with_flow(
            model,
            &parts[group],
            derivative.map(|own| &flows[known[own]]),
        )
    })?;

    let mut plant = vec![Behaviour::default(); settings.actions()];
    for (index, group) in groups.into_iter().enumerate() {
        let (_, own) = split(model, &settings, index);
        own.add(&behaviours[group], &mut plant[own.setting.action]);
    }
    Ok(plant)
}

fn part(
    model: &Model,
    settings: &Settings,
    setting: &Setting,
    constraints: Vec<Cond>,
    progress: &dyn Fn(f64),
) -> Result<GroupAnalysis, Diagnostic> {
    let mut sampled = settings.sampled(setting, constraints)?;
    // Each setting of the group adds its own discrete states.
    let Relation {
        dims, state_rows, ..
    } = &mut sampled.relation;
    state_rows.retain(|row| row.dims().all(|dim| !dims[dim as usize].integer));
    let flows = !sampled.relation.flowing.is_empty();
    let project = if flows {
        project::unwrapped
    } else {
        project::pieces
    };
    let refuse = |stop| refusal(model, stop, &sampled.relation);
    let pieces = project(
        &sampled.relation,
        &settings.listed,
        settings.shortcuts,
        progress,
    )
    .map_err(refuse)?;
    let blocked = settings.blocked(setting, &sampled).map_err(refuse)?;

    let mut part = GroupAnalysis::default();
    if pieces.is_empty() {
        part.behaviour.blocked.push(Vec::new());
    } else if let Some(derivative) = sampled.derivative.as_ref().filter(|_| flows) {
        part.rest = Some(Remainder::new(
            model,
            (sampled.relation, derivative),
            pieces,
            blocked,
        )?);
        part.derivative = sampled.derivative;
    } else {
        part.derivative = sampled.derivative.filter(|_| model.spec.between_samples);
        (part.behaviour.pieces, part.behaviour.blocked) = (pieces, blocked);
    }
    Ok(part)
}

fn with_flow(
    model: &Model,
    part: &GroupAnalysis,
    flow: Option<&Flow>,
) -> Result<Behaviour, Diagnostic> {
    let mut behaviour = match part.rest.as_ref().zip(flow) {
        Some((rest, flow)) => {
            join(model, rest, flow).map_err(|stop| refusal(model, stop, &rest.relation))?
        }
        None => part.behaviour.clone(),
    };
    behaviour.violations = flow.map(|flow| flow.violations.clone()).unwrap_or_default();
    Ok(behaviour)
}

/// For a plant that is too intricate as a whole. It points at the first hidden mode, or else at
/// the first constraint.
fn refusal(model: &Model, stop: Stop, relation: &Relation) -> Diagnostic {
    let mut span: Option<Span> = model.aux.iter().find(|aux| aux.integer).map(|aux| aux.span);
    for constraint in &model.constraints {
        constraint.each_comparison(&mut |left, _| _ = span.get_or_insert(left.span));
    }
    stop.diagnostic(relation).or_at(span.unwrap_or_default())
}
