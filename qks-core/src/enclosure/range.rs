//! The values that a term takes on a box.

use super::defined::fault;
use super::interval::{Interval, floor_to, two_to};
use super::monotone::Corners;
use super::search::Term;
use super::tape::{Tape, pin};
use super::{Domain, Undefined, exact};
use crate::limits::RANGE_WORK;
use crate::model::{Expr, Var};
use crate::number::{Bounds, bits, from_f64};

/// A longer exact end is rounded outward.
const EXACT_BITS: usize = 200;
/// How far subdivision may leave each end from the true one, as a share of the width.
const SLACK: f64 = 4e-4;

/// Tight bounds on `expr`: exact where it is rational and monotone in each variable, and otherwise
/// short dyadics within about 0.1 % of the width.
pub fn range(expr: &Expr, domain: Domain) -> Result<Bounds, Undefined> {
    let pinned = pin(expr, domain);
    let (tape, root) = Tape::of(&pinned);
    let bounds = tape.bounds(domain);
    let mut corners = Corners::new(&pinned, &tape, root, &bounds);
    let (least, most) = (corners.extreme(false), corners.extreme(true));
    let mut span = Interval::WHOLE;
    if least.is_none() || most.is_none() {
        let (term, cell) = (Term::new(&tape, root), exact::outward(&bounds));
        span = term.span(&cell, None, SLACK, RANGE_WORK / term.cost()).0;
    }
    span.lo = least
        .as_ref()
        .map_or(span.lo, |end| Interval::of(&end.lo).lo);
    span.hi = most
        .as_ref()
        .map_or(span.hi, |end| Interval::of(&end.hi).hi);
    // An end keeps its sign, however wide the range.
    let short = |end: f64| floor_to(end, span.width().min(end.abs()) * two_to(-14));
    let end = |corner: Option<Bounds>, rounded: f64| {
        let rounded = from_f64(rounded).ok_or_else(|| fault(expr, domain))?;
        let is_exact = |end: &Bounds| end.lo == end.hi && bits(&end.lo) <= EXACT_BITS;
        Ok(corner.filter(is_exact).map_or(rounded, |end| end.lo))
    };
    Ok(Bounds::new(
        end(least, short(span.lo))?,
        end(most, -short(-span.hi))?,
    ))
}

/// Bounds on `expr` by plain interval evaluation. Ends may be infinite, in the domain too.
pub fn rough_range(expr: &Expr, domain: &dyn Fn(Var) -> (f64, f64)) -> (f64, f64) {
    let (tape, root) = Tape::of(expr);
    let sides = tape.vars.iter().map(|var| domain(*var));
    let cell: Vec<_> = sides.map(|(lo, hi)| Interval::checked(lo, hi)).collect();
    let value = tape.evaluate(root, &cell, &mut Vec::new());
    (value.lo + 0.0, value.hi + 0.0)
}
