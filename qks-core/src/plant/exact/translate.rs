//! From the dims of a [`Lowering`] to a [`System`], and from its bands back to those dims.

use std::collections::BTreeSet;

use super::bands::Band;
use super::system::{Freedom, System, Values};
use super::varying::Separated;
use crate::algebra::one;
use crate::enclosure::{Interval, rough_range};
use crate::error::Diagnostic;
use crate::model::{Expr, Model, Var};
use crate::number::{Bounds, Rat};
use crate::plant::derivative::Derivative;
use crate::plant::lower::{Lowering, TermKey};
use crate::plant::relation::{Formula, Role, Witness};
use crate::polyhedra::{Dim, Linear, Row};

pub fn system(
    lowering: &mut Lowering,
    derivative: &Derivative,
    separated: &Separated,
    excess: Vec<Rat>,
) -> Result<System, Diagnostic> {
    let (mut rates, mut varying) = (Vec::new(), Vec::new());
    for (index, (_, bounds)) in separated.terms.iter().enumerate() {
        let dim = lowering.new_dim(Role::Given, Some(bounds.clone()));
        lowering.dim_of.insert(Var::Varying(index), dim);
        varying.push(dim);
    }
    lowering.distribute = true;
    for (rate, value) in derivative.rates.iter().zip(&separated.rates) {
        let value = lowering.affine(value)?;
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
    // Where another constraint reads a step, the plant may pick a disturbance to suit it.
    let is_read = |axis: &Dim| elsewhere.contains(&Var::Next(*axis as usize));
    let is_read = axes.iter().any(is_read);
    let values = |dim: Dim| {
        let info = &lowering.dims[dim as usize];
        let is_own = info.var.is_some_and(|var| !elsewhere.contains(&var));
        let freedom = match info.role {
            Role::State => Freedom::State,
            Role::Given if varying.contains(&dim) => Freedom::Varying,
            Role::Given if is_own => Freedom::Own,
            Role::Given => Freedom::Given,
            Role::Unknown if is_own && !is_read && !info.integer => Freedom::Own,
            _ => Freedom::Tied,
        };
        let param = info.var.filter(|var| matches!(var, Var::Param(_)));
        let bounds = info.bounds.clone().or_else(|| smooth_bounds(lowering, dim));
        (
            dim,
            Values {
                bounds,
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
    Ok(System {
        axes,
        rates,
        dims,
        excess,
    })
}

/// Bounds on a smooth term while its variables are within theirs.
fn smooth_bounds(lowering: &Lowering, dim: Dim) -> Option<Bounds> {
    let (_, term) = lowering.smooth.iter().find(|(own, _)| *own == dim)?;
    let (lo, hi) = rough_range(term, &|var| {
        let bounds = match var {
            Var::State(_) => lowering.model.bounds(var),
            Var::Input(_) | Var::Param(_) | Var::Aux(_) => {
                lowering.dims[lowering.dim_of[&var] as usize].bounds.clone()
            }
            _ => None,
        };
        let side = bounds.map_or(Interval::WHOLE, |bounds| Interval::around(&bounds));
        (side.lo, side.hi)
    });
    Interval::checked(lo, hi)
        .coarsened((hi - lo) / 256.0)
        .bounds()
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
pub fn change(lowering: &mut Lowering, axis: usize, increment: &[Vec<Band>]) -> Linear {
    let name = Expr::var(Var::Der(axis));
    if let [bands] = increment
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
    let mut dims: BTreeSet<Dim> = planes.flat_map(Linear::dims).collect();
    for dim in dims.clone() {
        if let Role::Term(term) = &lowering.dims[dim as usize].role {
            dims.extend(&term.inputs);
        }
    }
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
