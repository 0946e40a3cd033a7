//! A prime that is meant as a derivative.

use super::plant::each_equation;
use crate::enclosure::rough_range;
use crate::error::{Diagnostic, quote};
use crate::model::{Cond, Expr, Model, Node, Var};
use crate::number::to_f64;

/// A warning for a model that has a period and never uses it, if no real state's next value grows
/// with its present one. That of a sampled plant does, and a rate seldom.
pub fn prime_as_rate(model: &Model) -> Option<Diagnostic> {
    let mut steps = Vec::new();
    for constraint in &model.constraints {
        each_equation(constraint, &mut |equation, _| {
            let Cond::Compare(left, _, right) = equation else {
                return;
            };
            for (next, value) in [(left, right), (right, left)] {
                if let Node::Var(Var::Next(state)) = *next.node()
                    && model.states[state].real().is_some()
                {
                    steps.push((state, next.span, may_grow(model, state, value)));
                }
            }
        });
    }
    let &(state, span, _) = steps
        .first()
        .filter(|_| steps.iter().all(|(.., grows)| !grows))?;
    let name = &model.states[state].name;
    let [next, der] = [format!("{name}'"), format!("der({name})")].map(|text| quote(&text));
    let message = format!(
        "{next} is the value at the next sample, but this equation looks like a rate of change"
    );
    let help = format!("if it is a differential equation, write {der} in place of {next}");
    Some(Diagnostic::new(message).at(span).help(help))
}

/// Compares the two ends of the state's range, with all else at its middle.
fn may_grow(model: &Model, state: usize, value: &Expr) -> bool {
    let bounds = model.states[state].bounds();
    let [low, high] = [bounds.lo, bounds.hi].map(|end| {
        rough_range(value, &|var| match model.bounds(var) {
            _ if var == Var::State(state) => (to_f64(&end), to_f64(&end)),
            Some(bounds) if !matches!(var, Var::Aux(_)) => {
                (to_f64(&bounds.middle()), to_f64(&bounds.middle()))
            }
            // Another equation may tie it to the state.
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        })
    });
    high.1 > low.1 || !high.1.is_finite()
}
