//! Enclosures as formulas.

use super::arguments::Argument;
use super::domain::{Function, extent_rows};
use crate::enclosure::{Band, Enclosure};
use crate::number::{Bounds, Rat};
use crate::plant::relation::Formula;
use crate::polyhedra::{Dim, Linear};

/// Holds for the true value, whatever the arguments are.
pub fn cases(enclosure: &Enclosure, function: &Function, arguments: &[Argument]) -> Formula {
    with_outside(function, arguments, tree(enclosure, function))
}

/// One case for each band, in which the dim `error` is the true value's place in it.
pub fn witness(enclosure: &Enclosure, function: &Function, error: Dim) -> Formula {
    Formula::Any(
        bands(enclosure)
            .into_iter()
            .map(|band| witness_band(band, function, error))
            .collect(),
    )
}

/// The term less the band's plane.
fn residual(band: &Band, function: &Function) -> Linear {
    function
        .forms
        .iter()
        .zip(&band.slopes)
        .fold(Linear::dim(function.dim), |rest, (form, slope)| {
            &rest - &(form * slope)
        })
}

fn tree(enclosure: &Enclosure, function: &Function) -> Formula {
    match enclosure {
        Enclosure::Leaf(band) => Formula::rows(residual(band, function).within(&band.offset)),
        Enclosure::Cut {
            axis,
            at,
            below,
            above,
        } => {
            let (form, at) = (&function.forms[*axis], Linear::constant(at.clone()));
            let side = |row, part| Formula::All(vec![Formula::Row(row), tree(part, function)]);
            Formula::Any(vec![
                side(form.below(&at), below),
                side(at.at_most(form), above),
            ])
        }
    }
}

/// Adds a coarse case for each way in which an open argument may leave its bounds.
fn with_outside(function: &Function, arguments: &[Argument], inside: Formula) -> Formula {
    let closed = |argument: &Argument| {
        (
            Some(argument.bounds.lo.clone()),
            Some(argument.bounds.hi.clone()),
        )
    };
    let widest: Vec<_> = arguments
        .iter()
        .map(|argument| {
            if argument.open {
                (None, None)
            } else {
                closed(argument)
            }
        })
        .collect();
    let (mut inside, mut cases) = (vec![inside], Vec::new());
    for (k, (form, argument)) in function
        .forms
        .iter()
        .zip(arguments)
        .enumerate()
        .filter(|(_, (_, argument))| argument.open)
    {
        inside.push(Formula::rows(form.within(&argument.bounds)));
        let (lo, hi) = closed(argument);
        for beyond in [(None, lo), (hi, None)] {
            let mut extents = widest.clone();
            extents[k] = beyond.clone();
            let values = extent_rows(&Linear::dim(function.dim), function.rough_extent(&extents));
            cases.push(Formula::rows(
                extent_rows(form, beyond).into_iter().chain(values),
            ));
        }
    }
    cases.push(Formula::All(inside));
    Formula::Any(cases)
}

fn bands(enclosure: &Enclosure) -> Vec<&Band> {
    match enclosure {
        Enclosure::Leaf(band) => vec![band],
        Enclosure::Cut { below, above, .. } => [bands(below), bands(above)].concat(),
    }
}

/// The term as an exact function of its arguments and of its place in the band.
fn witness_band(band: &Band, function: &Function, error: Dim) -> Formula {
    let error = Linear::dim(error);
    let offset = &(&error * &band.offset.width()) + &Linear::constant(band.offset.lo.clone());
    let region = function
        .forms
        .iter()
        .zip(&band.region)
        .flat_map(|(form, bounds)| form.within(bounds));
    Formula::rows(
        region
            .chain(error.within(&Bounds::new(Rat::ZERO, Rat::ONE)))
            .chain([residual(band, function).equals(&offset)]),
    )
}
