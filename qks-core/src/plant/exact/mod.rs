//! The exact step of a [`Derivative`] that is affine in the continuous states.
//!
//! With all else held, `x' − x = (∫ exp(A·s) ds)·f`, where `A` is the matrix of `x` in the rate `f`.
//! `enclosures` writes that as products of uncertain gains and forms, `simplify` and `splits` decide
//! what each product may cost, and `bands` puts the sum between planes. Each only widens it.

mod bands;
mod enclosures;
mod short;
mod simplify;
mod slack;
mod splits;
mod system;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::bands::{Band, bands};
use self::enclosures::Integrator;
use self::slack::Slack;
use self::splits::Splits;
use self::system::{Freedom, System, Values};
use super::algebra::one;
use super::derivative::Derivative;
use super::lower::{Lowering, TermKey};
use super::relation::{Formula, Role, Witness};
use crate::enclosure::Integrals;
use crate::error::Diagnostic;
use crate::limits;
use crate::memo::Memo;
use crate::model::{Expr, Model, Var};
use crate::number::{Bounds, Rat};
use crate::polyhedra::{Dim, Linear, Row};

/// For one state, some sets of bands. Each set holds the increment.
type Increment = Vec<Vec<Band>>;

/// What the settings of one model share.
pub struct Steps {
    settings: usize,
    integrals: Integrals,
    increments: Memo<System, Result<Arc<[Increment]>, Diagnostic>>,
}

impl Steps {
    pub fn new(settings: usize) -> Self {
        Self {
            settings,
            integrals: Integrals::default(),
            increments: Memo::default(),
        }
    }

    fn solve(&self, model: &Model, system: &System) -> Result<Arc<[Increment]>, Diagnostic> {
        let integrator = Integrator {
            integrals: &self.integrals,
            period: model
                .period
                .as_ref()
                .expect("the reader asks for a period with `der`"),
            domain: &|var| model.bounds(var).expect("a parameter is bounded"),
        };
        let increments = integrator
            .increments(system)
            .map_err(|undefined| undefined.diagnostic(model))?;
        let mut rows = Vec::new();
        for (&axis, increment) in system.axes.iter().zip(increments) {
            let slack = Slack::of(system, axis, &increment.factored, &increment.ways[0]);
            let ways = increment
                .ways
                .into_iter()
                .map(|way| simplify::flatten(system, way, slack));
            rows.push((slack, ways.collect()));
        }
        simplify::untie(system, &mut rows);
        let splits = Splits::choose(system, &rows, self.settings);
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

/// The rows that give each continuous state its next value. The derivative must be affine.
pub fn step(
    lowering: &mut Lowering,
    derivative: &Derivative,
    steps: &Steps,
) -> Result<Formula, Diagnostic> {
    let (system, model) = (system(lowering, derivative)?, lowering.model);
    let increments = steps
        .increments
        .get(&system, || steps.solve(model, &system));
    let increments = increments.map_err(|error| error.or_at(derivative.rates[0].span))?;
    let mut rows = Vec::new();
    for (rate, increment) in derivative.rates.iter().zip(&*increments) {
        let change = change(lowering, rate.axis, increment);
        let next = Linear::dim(lowering.dim(Var::Next(rate.axis)));
        rows.push(next.equals(&(&Linear::dim(rate.axis as Dim) + &change)));
    }
    Ok(Formula::rows(rows))
}

fn system(lowering: &mut Lowering, derivative: &Derivative) -> Result<System, Diagnostic> {
    let mut rates = Vec::new();
    lowering.distribute = true;
    for rate in &derivative.rates {
        let value = lowering.affine(&rate.branches[0].value)?;
        let real = lowering.model.states[rate.axis].real();
        let cells = real.map_or(Rat::ONE, |real| Rat::ONE / real.step());
        let mut value = lowering.name_smooth(value).collected().times(&cells);
        for (coefficient, _) in &value.scaled {
            lowering.coefficient_bounds(coefficient)?;
        }
        value.scaled.push((one(), value.exact));
        rates.push(value.scaled);
    }
    lowering.distribute = false;
    let axes: Vec<Dim> = derivative
        .rates
        .iter()
        .map(|rate| rate.axis as Dim)
        .collect();
    let elsewhere = named_outside_rates(lowering.model);
    let values = |dim: Dim| {
        let info = &lowering.dims[dim as usize];
        let is_own = info.var.is_some_and(|var| !elsewhere.contains(&var));
        let freedom = match info.role {
            Role::Given if is_own => Freedom::Own,
            Role::Given => Freedom::Given,
            Role::Unknown if is_own => Freedom::Free,
            _ => Freedom::Tied,
        };
        let param = info.var.filter(|var| matches!(var, Var::Param(_)));
        (
            dim,
            Values {
                bounds: info.bounds.clone(),
                freedom,
                param,
            },
        )
    };
    let dims = rates
        .iter()
        .flatten()
        .flat_map(|(_, form)| form.dims())
        .chain(axes.clone());
    let dims = dims
        .collect::<BTreeSet<_>>()
        .into_iter()
        .map(values)
        .collect();
    Ok(System { axes, rates, dims })
}

fn named_outside_rates(model: &Model) -> BTreeSet<Var> {
    let mut named = BTreeSet::new();
    for constraint in &model.constraints {
        constraint.each_comparison(&mut |left, right| {
            let vars = &left.vars() | &right.vars();
            if !vars.iter().any(|var| matches!(var, Var::Der(_))) {
                named.extend(vars);
            }
        });
    }
    named
}

/// A form for the increment of one state. The plant cannot choose its place between the planes.
fn change(lowering: &mut Lowering, axis: usize, increment: &Increment) -> Linear {
    let name = Expr::var(Var::Der(axis));
    if let [bands] = &increment[..]
        && let [Band { lower, upper, .. }] = &bands[..]
        && lower.terms == upper.terms
    {
        let gap = Bounds::new(Rat::ZERO, &upper.constant - &lower.constant);
        return lower + &lowering.uncertain_product(&name, &gap, &Linear::constant(1));
    }
    let planes = increment
        .iter()
        .flatten()
        .flat_map(|band| [&band.lower, &band.upper]);
    let dims: BTreeSet<Dim> = planes.flat_map(Linear::dims).collect();
    // Where a state puts an unknown beyond its range the planes may cross, but the term must still
    // have a value, or the search for states without a successor would pass over that state.
    let unknowns = dims
        .into_iter()
        .map(|dim| (dim, &lowering.dims[dim as usize]));
    let unknowns = unknowns.filter(|(_, info)| matches!(info.role, Role::Unknown));
    let ranges =
        unknowns.filter_map(|(dim, info)| Some(Linear::dim(dim).within(info.bounds.as_ref()?)));
    let beyond: Vec<Row> = ranges.flatten().flat_map(|row| row.negations()).collect();
    lowering.add_term(TermKey::Exact(name), BTreeSet::new(), |t| {
        let case = |band: &Band| {
            let between = [band.lower.at_most(t), t.at_most(&band.upper)];
            Formula::rows(band.region.iter().cloned().chain(between))
        };
        let within = increment
            .iter()
            .map(|bands| Formula::any(bands.iter().map(case)));
        let beyond = beyond
            .into_iter()
            .map(|row| Formula::rows([row, t.equals(&Linear::default())]));
        let cases = Formula::any([Formula::All(within.collect())].into_iter().chain(beyond));
        let side = |band: &Band| {
            let region = Formula::rows(band.region.iter().map(Row::closure));
            (region, [band.lower.clone(), band.upper.clone()])
        };
        (
            cases,
            Witness::Between(increment[0].iter().map(side).collect()),
        )
    })
}
