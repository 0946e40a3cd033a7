//! Equations that cannot be enclosed, and how to tell the user.

use super::equation::Equation;
use crate::enclosure::Interval;
use crate::enclosure::ode::{Obstacle, SUBSTEPS};
use crate::error::Diagnostic;
use crate::number::{show, to_f64};

pub struct Fault {
    axis: usize,
    escapes: bool,
    /// On each axis, in cells.
    start: Vec<f64>,
}

impl Fault {
    /// `None` for a solution that is lost outside a domain or a range. That only costs its cell.
    pub fn new(obstacle: Obstacle, starts: &[Interval]) -> Option<Self> {
        let (Obstacle::Escape(axis) | Obstacle::Stiff(axis)) = obstacle else {
            return None;
        };
        Some(Self {
            axis,
            escapes: matches!(obstacle, Obstacle::Escape(_)),
            start: starts.iter().map(|side| side.middle()).collect(),
        })
    }

    pub fn diagnostic(&self, equation: &Equation) -> Diagnostic {
        let state = |axis: usize| &equation.model.states[equation.states[axis]];
        let value = |(axis, code): (usize, &f64)| {
            let (range, share) = (
                state(axis).bounds(),
                code / equation.system.axes[axis].length,
            );
            let value = to_f64(&range.lo) * (1.0 - share) + to_f64(&range.hi) * share;
            format!("{} = {}", state(axis).name, show(value))
        };
        let place: Vec<_> = self.start.iter().enumerate().map(value).collect();
        let (name, place) = (&state(self.axis).name, place.join(", "));
        let (problem, help) = match self.escapes {
            true => (
                format!(
                    "`{name}` escapes within one period: from {place} it grows too fast to bound"
                ),
                "check the signs and units of the equation; or narrow the ranges, shorten \
                 `period`, or limit the rate with `clamp`"
                    .to_owned(),
            ),
            false => (
                format!("`der({name})` is too stiff to enclose near {place}"),
                format!(
                    "it changes too fast for {SUBSTEPS} substeps in a period: check the units, shorten \
                     `period`, or replace a state that settles at once by its steady value"
                ),
            ),
        };
        let span = equation.derivative.rates[self.axis].span;
        Diagnostic::new(problem).at(span).help(help)
    }
}
