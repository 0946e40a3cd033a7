//! A [`Model`] to a [`Plant`]: for each action, a few polyhedra over the state and the next state.
//!
//! Coordinates count cells: with `n` states, dim `k` is state `k` and dim `n + k` its next value,
//! and cell `i` starts at `i`. The pieces hold every step that the model allows, and the blocked
//! polyhedra hold every state that may have no next state. Both may hold more, never less.

mod affine;
mod behaviour;
mod blocked;
mod cases;
mod continuous;
mod derivative;
mod flow;
mod lower;
mod pieces;
mod relation;
mod setting;
mod smooth;
mod terms;

pub use behaviour::{Behaviour, CellBox, Patch, Plant, Polyhedron};
pub use cases::{Case, Splitter, Stop};
pub use lower::lower_condition;
pub use relation::Relation;
pub use setting::{Setting, Settings};
#[cfg(feature = "milp")]
pub use {
    blocked::Coverage,
    relation::{Formula, Role},
};

use crate::error::Diagnostic;
use crate::model::{Model, Span};
use crate::parallel::Threads;

/// Lists the modes of every action, and eliminates all but the states from them.
pub fn analyse(
    model: &Model,
    threads: Threads,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Plant, Diagnostic> {
    let settings = Settings::new(model)?;
    let parts = threads.try_map(settings.count(), |index| {
        progress(index as f64 / settings.count() as f64);
        let relation = settings.relation(&settings.get(index))?;
        let behaviour = || {
            Ok(Behaviour {
                pieces: pieces::pieces(&relation)?,
                blocked: blocked::blocked(&relation)?,
                ..Behaviour::default()
            })
        };
        behaviour().map_err(|stop: Stop| stop.diagnostic(&relation).or_at(blamed(model)))
    })?;
    let mut plant = vec![Behaviour::default(); settings.actions()];
    for (index, part) in parts.into_iter().enumerate() {
        let whole = &mut plant[settings.get(index).action];
        whole.pieces.extend(part.pieces);
        whole.blocked.extend(part.blocked);
    }
    Ok(plant)
}

/// What the constraints do that is legal, but probably not meant.
pub fn warnings(_model: &Model) -> Vec<Diagnostic> {
    Vec::new()
}

/// Where to point for a plant that is too intricate as a whole: at its first hidden mode, or else
/// at its first constraint.
fn blamed(model: &Model) -> Span {
    let mut span = model.aux.iter().find(|aux| aux.integer).map(|aux| aux.span);
    for constraint in &model.constraints {
        constraint.each_comparison(&mut |left, _| _ = span.get_or_insert(left.span));
    }
    span.unwrap_or_default()
}
