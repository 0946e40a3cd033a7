//! The changes that apply to a model.

use qks_core::internals::{Cond, Job, Kind, Model, Objective, Rat, Var, quote};

use super::change::{Change, How};
use super::{goal, grid, uncertainty};
use crate::words;

/// Those on the model's own grid come first, since the others take longer.
pub fn all(job: &Job) -> Vec<Change> {
    let model = &job.model;
    let mut changes = Vec::from_iter(no_noise(model));
    changes.extend(uncertainty::middles(model));
    changes.extend(goal::wider(model));
    changes.extend(weaker(model));
    changes.extend(periods(job));
    changes.extend(grid::finer(job));
    changes
}

fn no_noise(model: &Model) -> Option<Change> {
    let states = model.states.iter();
    let noisy = states.filter(|state| state.real().is_some_and(|real| !real.noise.is_zero()));
    let names: Vec<_> = noisy.map(|state| quote(&state.name)).collect();
    let edit = |model: &mut Model| {
        for state in &mut model.states {
            if let Kind::Real(real) = &mut state.kind {
                real.noise = Rat::ZERO;
            }
        }
    };
    let words = format!("remove `noise` from {}", names.join(", "));
    (!names.is_empty()).then(|| Change::edit("no noise", words, edit))
}

fn weaker(model: &Model) -> Vec<Change> {
    let spec = &model.spec;
    let objectives = [
        (Objective::Recur, "recur"),
        (Objective::Reach, "reach"),
        (Objective::Safe, "safe"),
    ];
    let weaker = match spec.objective {
        Objective::Stay => &objectives[..],
        Objective::Recur => &objectives[1..],
        // Neither of these two asks for less than the other.
        Objective::Reach | Objective::Safe => &[],
    };
    let change = |&(objective, name): &(Objective, &str)| {
        let mut words = format!("write `objective = \"{name}\"`");
        if objective == Objective::Safe {
            let keys = [
                ("`goal`", true),
                ("`exact_goal`", spec.is_goal_exact()),
                ("`within`", spec.within.is_some()),
            ];
            let keys: Vec<_> = keys.iter().filter(|key| key.1).map(|key| key.0).collect();
            words += &format!(", and remove {}", keys.join(", "));
        }
        Change::edit(format!("the objective `{name}`"), words, move |model| {
            let spec = &mut model.spec;
            spec.objective = objective;
            if objective == Objective::Safe {
                (spec.goal, spec.exact_goal, spec.within) = (None, None, None);
            }
        })
    };
    weaker.iter().map(change).collect()
}

fn periods(job: &Job) -> Vec<Change> {
    let Some(period) = &job.model.period else {
        return Vec::new();
    };
    let mut vars = job.model.constraints.iter().flat_map(Cond::vars);
    let has_rates = vars.any(|var| matches!(var, Var::Der(_)));
    let times = |title: &str, factor: Rat| Change {
        title: title.to_owned(),
        how: How::Set("period".to_owned(), words::fraction(&(period * factor))),
    };
    let changes = [
        times("twice the period", Rat::from(2)),
        times("half the period", Rat::ONE / Rat::from(2)),
    ];
    // A plant in steps need not depend on its period.
    let matters = |change: &Change| {
        has_rates
            || !change
                .job(job)
                .is_ok_and(|own| own.model.constraints == job.model.constraints)
    };
    changes.into_iter().filter(matters).collect()
}
