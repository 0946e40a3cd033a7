//! Runs the passes on each group of settings, and gathers the results by action.

use std::collections::HashMap;

use super::behaviour::{Behaviour, Flow, Plant};
use super::derivative::Derivative;
use super::flow::{Task, flows};
use super::groups::{groups, split};
use super::join::{Remainder, join};
use super::passes::{Sampled, Settings};
use super::project::{self, Stop};
use super::relation::Relation;
use crate::error::Diagnostic;
use crate::model::{Model, Span};
use crate::parallel::Threads;

/// What one group's constraints say, before any flow is known.
struct Part {
    behaviour: Behaviour,
    /// Only if a flow is needed, for the steps or for the time between the samples.
    derivative: Option<Derivative>,
    /// Only if a flow gives some of the next values.
    rest: Option<Remainder>,
}

/// The behaviour of the plant under each action.
pub fn analyse(
    model: &Model,
    threads: Threads,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Plant, Diagnostic> {
    let settings = Settings::new(model)?;
    let (firsts, groups) = groups(model, &settings, threads);
    let sample = |group: usize| {
        let (common, own) = split(model, &settings, firsts[group]);
        settings.sampled(&own.setting, common.constraints)
    };
    // Flows take nearly all the time where there are any. This only steers the progress line.
    let share = match sample(0)? {
        first if first.relation.flowing.is_empty() && !model.spec.between_samples => 1.0,
        _ => 0.1,
    };
    let parts = threads.try_map(firsts.len(), |group| {
        progress(share * group as f64 / firsts.len() as f64);
        part(model, sample(group)?)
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

fn part(model: &Model, sampled: Sampled) -> Result<Part, Diagnostic> {
    let Sampled {
        mut relation,
        derivative,
        walls,
    } = sampled;
    // Each setting of the group adds its own discrete states.
    let dims = &relation.dims;
    (relation.state_rows).retain(|row| row.dims().all(|dim| !dims[dim as usize].integer));
    let flows = !relation.flowing.is_empty();
    let pieces = if flows {
        project::unwrapped(&relation)
    } else {
        project::pieces(&relation)
    };
    let pieces = pieces.map_err(|stop| refusal(model, stop, &relation))?;
    let blocked = project::blocked(&relation).map_err(|stop| refusal(model, stop, &relation))?;
    let derivative =
        derivative.filter(|_| (flows || model.spec.between_samples) && !pieces.is_empty());
    Ok(match derivative {
        Some(_) if flows => Part {
            behaviour: Behaviour::default(),
            derivative,
            rest: Some(Remainder {
                relation,
                pieces,
                blocked,
                walls,
            }),
        },
        // With no step at all, every state is blocked, whatever the flow would be.
        None if flows => Part {
            behaviour: Behaviour {
                blocked: vec![Vec::new()],
                ..Behaviour::default()
            },
            derivative,
            rest: None,
        },
        _ => Part {
            behaviour: Behaviour {
                pieces,
                blocked,
                ..Behaviour::default()
            },
            derivative,
            rest: None,
        },
    })
}

fn with_flow(model: &Model, part: &Part, flow: Option<&Flow>) -> Result<Behaviour, Diagnostic> {
    let mut behaviour = match part.rest.as_ref().zip(flow) {
        Some((rest, flow)) => {
            join(model, rest, flow).map_err(|stop| refusal(model, stop, &rest.relation))?
        }
        None => part.behaviour.clone(),
    };
    behaviour.strays = flow.map(|flow| flow.strays.clone()).unwrap_or_default();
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
