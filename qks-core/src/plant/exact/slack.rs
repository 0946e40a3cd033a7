//! How much wider an increment may be made, to make it cheaper.

use super::system::{Freedom, System};
use crate::number::{Bounds, Rat, to_f64};
use crate::plant::dependency::Horner;
use crate::polyhedra::{Dim, Linear, Row, Simplex};

/// An increment of more forms is not searched for a point of rest: it would split too often.
const FORMS: usize = 4;
/// In cells. Widths are taken as shares of this at most.
const WIDEST: f64 = 8.0;

/// What an increment's errors are measured against.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slack {
    /// The state can rest on the edge of a cell or of its range. Any error would seem to cross it.
    Resting,
    /// A width, in cells, that it has everywhere. It may be zero.
    Floor(f64),
}

impl Slack {
    pub fn of(system: &System, axis: Dim, factored: &Horner, narrowest: &Horner) -> Self {
        if rests_on_an_edge(system, axis, factored) {
            return Self::Resting;
        }
        let (form, radius) = narrowest.nominal();
        let mut floor = 2.0 * to_f64(&radius);
        for (&dim, factor) in form
            .terms
            .iter()
            .filter(|(dim, _)| system.freedom(**dim) >= Freedom::Given)
        {
            floor += system
                .size(dim)
                .map_or(0.0, |size| to_f64(&(size.width() * factor)).abs());
        }
        floor = floor.min(WIDEST);
        // An end of the range that nothing crosses must stay so.
        for is_top in [false, true] {
            let side = |dim| {
                let size = system.size(dim)?;
                let end = if is_top { &size.hi } else { &size.lo };
                Some(if dim == axis {
                    Bounds::point(end.clone())
                } else {
                    size
                })
            };
            let inward = form
                .bounds(side)
                .map(|it| if is_top { -it.hi } else { it.lo });
            let margin = inward.map(|least| to_f64(&(least - &radius)));
            if let Some(margin) = margin.filter(|margin| *margin > -floor / 8.0) {
                floor = floor.min(2.0 * margin.max(0.0));
            }
        }
        Self::Floor(floor)
    }

    pub fn floor(self) -> f64 {
        match self {
            Self::Resting => 0.0,
            Self::Floor(floor) => floor,
        }
    }
}

/// Whether all its forms can vanish with the state at an end of its range. With one form, which
/// costs only one split, the edge of any cell counts.
fn rests_on_an_edge(system: &System, axis: Dim, factored: &Horner) -> bool {
    let (mut forms, mut rest) = (Vec::new(), Horner::from(factored.exact.clone()));
    for (gain, inner) in &factored.products {
        match inner.dims().is_empty() {
            true => rest.products.push((gain.clone(), inner.clone())),
            false => forms.push(inner.nominal()),
        }
    }
    let count = forms.len();
    if !(1..=FORMS).contains(&count) {
        return false;
    }
    forms.push(rest.nominal());
    let vanishes = |(form, radius): &(Linear, Rat)| match radius.is_zero() {
        true => vec![form.equals(&Linear::default())],
        false => form.within(&Bounds::new(-radius, radius.clone())).to_vec(),
    };
    let dims = factored.dims().into_iter().chain([axis]);
    let sides = dims.filter_map(|dim| Some(Linear::dim(dim).within(&system.size(dim)?)));
    let rows: Vec<Row> = forms
        .iter()
        .flat_map(vanishes)
        .chain(sides.flatten())
        .collect();
    let (Some(points), Some(range)) = (Simplex::default().and(&rows), system.size(axis)) else {
        return false;
    };
    let state = Linear::dim(axis);
    let is_edge =
        |at: Rat| at == range.lo || at == range.hi || count == 1 && at.denominator().is_one();
    points.infimum(&state).is_some_and(is_edge) || points.supremum(&state).is_some_and(is_edge)
}
