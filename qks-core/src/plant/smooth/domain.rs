//! Bounds that the constraints imply for unknowns, so that terms of them can be enclosed.

use crate::algebra::find;
use crate::enclosure::rough_range;
use crate::model::{Expr, Node, Var};
use crate::number::{Rat, from_f64, to_f64};
use crate::plant::relation::{Formula, Relation};
use crate::polyhedra::{Dim, Linear, Row, Simplex};

/// A smooth term as a function of `Var::Argument(k)`, which is `forms[k]`.
pub struct Function {
    pub dim: Dim,
    pub body: Expr,
    pub forms: Vec<Linear>,
}

/// The ends of a range, where it has them.
pub type Extent = (Option<Rat>, Option<Rat>);

pub fn extent(simplex: &Simplex, form: &Linear) -> Extent {
    (simplex.infimum(form), simplex.supremum(form))
}

/// The rows that keep `form` within an extent.
pub fn extent_rows(form: &Linear, (lo, hi): Extent) -> Vec<Row> {
    let lo = lo.map(|lo| Linear::constant(lo).at_most(form));
    lo.into_iter()
        .chain(hi.map(|hi| form.at_most(&Linear::constant(hi))))
        .collect()
}

impl Function {
    /// Whether an `atan2` in it may meet its cut, for arguments within these extents.
    pub fn may_jump(&self, arguments: &[Extent]) -> bool {
        let extent = |body: &Expr| {
            let (dim, body, forms) = (self.dim, body.clone(), Vec::new());
            Self { dim, body, forms }.rough_extent(arguments)
        };
        let is_positive = |(lo, _): &Extent| lo.as_ref().is_some_and(|lo| *lo > Rat::ZERO);
        let is_negative = |(_, hi): &Extent| hi.as_ref().is_some_and(|hi| *hi < Rat::ZERO);
        let meets_cut = |term: &Expr| match term.node() {
            Node::Atan2(y, x) => {
                !(is_positive(&extent(x)) || is_positive(&extent(y)) || is_negative(&extent(y)))
            }
            _ => false,
        };
        find(&self.body, &meets_cut).is_some()
    }

    /// A range of its values, for arguments within these extents.
    pub fn rough_extent(&self, arguments: &[Extent]) -> Extent {
        let (lo, hi) = rough_range(&self.body, &|var| {
            let Var::Argument(k) = var else {
                unreachable!("a function names only its arguments")
            };
            let (lo, hi) = &arguments[k];
            let lo = lo
                .as_ref()
                .map_or(f64::NEG_INFINITY, |lo| to_f64(lo).next_down());
            (
                lo,
                hi.as_ref().map_or(f64::INFINITY, |hi| to_f64(hi).next_up()),
            )
        });
        (from_f64(lo), from_f64(hi))
    }
}

/// A polyhedron that holds every step: the rows that need no choice, and a range for each term.
/// `None` if there is no step at all.
pub fn relaxation(relation: &Relation, functions: &[Function]) -> Option<Simplex> {
    let mut simplex = relation
        .context()
        .and(&relation.formula.certain_rows())?
        .and(&relation.bound_rows(|_| true))?;
    // A term's range may bound the argument of any other, so each gets a turn after each.
    for _ in 0..functions.len().min(8) {
        for (dim, term) in relation.terms() {
            let range = match functions.iter().find(|function| function.dim == dim) {
                Some(function) => function.rough_extent(
                    &function
                        .forms
                        .iter()
                        .map(|form| extent(&simplex, form))
                        .collect::<Vec<_>>(),
                ),
                None => hull(&simplex, &term.cases, &Linear::dim(dim))?,
            };
            simplex = simplex.and(&extent_rows(&Linear::dim(dim), range))?;
        }
    }
    Some(simplex)
}

/// The extent of `form` over all the cases that are possible.
fn hull(simplex: &Simplex, cases: &Formula, form: &Linear) -> Option<Extent> {
    let cases = if let Formula::Any(cases) = cases {
        cases
    } else {
        std::slice::from_ref(cases)
    };
    let extents = cases
        .iter()
        .filter_map(|case| Some(extent(&simplex.and(&case.certain_rows())?, form)));
    extents.reduce(|a, b| (a.0.min(b.0), a.1.zip(b.1).map(|(a, b)| a.max(b))))
}
