//! One convex band in place of the cases of an uncertain product, where those cost too much.

use crate::number::{Bounds, Rat};
use crate::plant::relation::{Formula, Relation, Role, Witness};
use crate::polyhedra::{Dim, Linear};

/// A relation with more steps, in which only `keep` products are still split into cases: those
/// that one band would hold most loosely. `None` if that changes nothing.
pub fn relaxed(relation: &Relation, keep: usize) -> Option<Relation> {
    let mut bands = Vec::new();
    for (dim, term) in relation.terms() {
        if let (Witness::Between(regions), Formula::Any(_)) = (&term.witness, &term.cases) {
            let band = band(regions, &|dim| relation.dims[dim as usize].bounds.clone());
            bands.extend(band.map(|(plane, gap)| (dim, plane, gap)));
        }
    }
    bands.sort_by_key(|(_, _, gap)| gap.width());
    bands.truncate(bands.len().checked_sub(keep).filter(|&count| count > 0)?);
    let mut relaxed = relation.clone();
    for (dim, plane, gap) in bands {
        if let Role::Term(term) = &mut relaxed.dims[dim as usize].role {
            term.cases = Formula::rows((&Linear::dim(dim) - &plane).within(&gap));
        }
    }
    Some(relaxed)
}

/// A plane, and how far the term is from it while its inputs are within `bounds`.
fn band(
    regions: &[(Formula, [Linear; 2])],
    bounds: &dyn Fn(Dim) -> Option<Bounds>,
) -> Option<(Linear, Bounds)> {
    let [low, high] = &regions.first()?.1;
    let middle = &(low + high) * &(Rat::ONE / Rat::from(2));
    let mut gap = Bounds::point(Rat::ZERO);
    for plane in regions.iter().flat_map(|(_, planes)| planes) {
        let off = (plane - &middle).bounds(bounds)?;
        gap = Bounds::new(gap.lo.min(off.lo), gap.hi.max(off.hi));
    }
    Some((middle, gap))
}

/// More regions for a term between planes, each with parallel ones and across all its regions. Near
/// their border, the error of a smooth term may carry a step from one region into the next.
pub fn across_regions(relation: &Relation, witness: &Witness) -> Vec<(Formula, [Linear; 2])> {
    let has_errors = (relation.dims.iter()).any(|dim| matches!(dim.role, Role::Error));
    let (Witness::Between(regions), true) = (witness, has_errors) else {
        return Vec::new();
    };
    let size = |dim: Dim| match relation.role(dim) {
        Role::Next => relation.dims[dim as usize - relation.states].bounds.clone(),
        _ => relation.dims[dim as usize].bounds.clone(),
    };
    let Some((middle, gap)) = band(regions, &size) else {
        return Vec::new();
    };
    let region = |part: u32| {
        let reach = gap.magnitude() / Rat::from(part);
        let gap = Bounds::new(-&reach, reach);
        let planes = regions.iter().flat_map(|(_, planes)| planes);
        let rows = planes.flat_map(|plane| (plane - &middle).within(&gap));
        (
            Formula::rows(rows),
            [&gap.lo, &gap.hi].map(|end| &middle + &Linear::constant(end.clone())),
        )
    };
    [1, 8, 64].map(region).into()
}
