//! The exact step of a [`Derivative`] that is affine in the continuous states.
//!
//! With all else held, `x' − x = (∫ exp(A·s) ds)·f`, where `A` is the matrix of `x` in the rate `f`.
//! `enclosures` writes that as products of uncertain gains and forms. `flatten`, `untie` and `splits`
//! decide what each product may cost, and `bands` puts the sum between planes. Each only widens it.
//! `varying` accounts for the terms of `f` that are not held.

mod affine;
mod bands;
mod enclosures;
mod flatten;
mod short;
mod slack;
mod splits;
mod system;
mod translate;
mod untie;
mod varying;

use std::sync::Arc;

pub use self::affine::{is_affine, is_slow};
use self::bands::{Band, bands};
use self::enclosures::Integrator;
use self::slack::Slack;
use self::splits::Splits;
use self::system::System;
use self::varying::{Excesses, Separated};
use super::derivative::Derivative;
use super::lower::Lowering;
use super::relation::Formula;
use crate::enclosure::Integrals;
use crate::error::Diagnostic;
use crate::limits;
use crate::memo::Memo;
use crate::model::{Model, Var};
use crate::number::{Bounds, Rat};
use crate::polyhedra::{Dim, Linear};

/// For one state, some sets of bands. Each set holds the increment.
type Increment = Vec<Vec<Band>>;

/// What the settings of one model share.
pub struct Steps {
    settings: usize,
    integrals: Integrals,
    excesses: Excesses,
    increments: Memo<System, Result<Arc<[Increment]>, Diagnostic>>,
}

impl Steps {
    pub fn new(settings: usize) -> Self {
        Self {
            settings,
            integrals: Integrals::default(),
            excesses: Memo::default(),
            increments: Memo::default(),
        }
    }

    fn solve(&self, model: &Model, system: &System) -> Result<Arc<[Increment]>, Diagnostic> {
        let integrator = Integrator {
            integrals: &self.integrals,
            period: period(model),
            domain: &|var| model.bounds(var).expect("a parameter is bounded"),
        };
        let increments = integrator
            .increments(system)
            .map_err(|undefined| undefined.diagnostic(model))?;
        let mut rows: Vec<(Slack, Vec<_>)> = Vec::new();
        for ((&axis, excess), mut increment) in
            system.axes.iter().zip(&system.excess).zip(increments)
        {
            for way in increment.ways.iter_mut().chain([&mut increment.factored]) {
                way.add_interval(Bounds::new(-excess, excess.clone()), Rat::ONE);
            }
            let slack = Slack::of(system, axis, &increment.factored, &increment.ways[0]);
            let ways = increment
                .ways
                .into_iter()
                .map(|way| flatten::flatten(system, way, slack));
            rows.push((slack, ways.collect()));
        }
        let is_tied = untie::untie(system, &mut rows);
        if is_tied {
            rows.iter_mut().for_each(|(_, ways)| ways.truncate(1));
        }
        let splits = Splits::choose(system, &rows, self.settings, is_tied);
        let row = |(slack, ways): &(Slack, Vec<_>)| {
            ways.iter()
                .map(|way| bands(system, way, *slack, &splits))
                .collect()
        };
        rows.iter().map(row).collect::<Option<_>>().ok_or_else(|| {
            Diagnostic::new(format!(
                "too many modes: the signs of the terms in `der` have more than {} combinations",
                limits::MODES
            ))
            .help("give some of these terms a name and a range in [aux]")
        })
    }
}

fn period(model: &Model) -> &Rat {
    let period = model.period.as_ref();
    period.expect("the reader asks for a period with `der`")
}

/// The rows that give each continuous state its next value. The derivative must be affine. `None`,
/// with `lowering` untouched, if what varies has no useful bound.
pub fn step(
    lowering: &mut Lowering,
    derivative: &Derivative,
    steps: &Steps,
) -> Result<Option<Formula>, Diagnostic> {
    let model = lowering.model;
    let separated = Separated::new(derivative).expect("the derivative is affine");
    let Some(excess) = separated.excess(model, period(model), &steps.excesses) else {
        return Ok(None);
    };
    let system = translate::system(lowering, derivative, &separated, excess)?;
    let increments = steps
        .increments
        .get(&system, || steps.solve(model, &system));
    let increments = increments.map_err(|error| error.or_at(derivative.rates[0].span))?;
    let mut rows = Vec::new();
    for (rate, increment) in derivative.rates.iter().zip(&*increments) {
        let change = translate::change(lowering, rate.axis, increment);
        let next = Linear::dim(lowering.dim(Var::Next(rate.axis)));
        rows.push(next.equals(&(&Linear::dim(rate.axis as Dim) + &change)));
    }
    Ok(Some(Formula::rows(rows)))
}
