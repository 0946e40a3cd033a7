//! Finds the corner of a box where a monotone term is largest.
//!
//! Interval gradients settle most axes. They miss cancellation, as in `R/(r + R)` for a small `r`,
//! so a rational term is also expanded into one fraction and differentiated exactly.

use super::defined::Prover;
use super::exact;
use super::interval::Interval;
use super::search::Term;
use super::tape::Tape;
use crate::algebra::{Fraction, find, small_integer};
use crate::limits::{CORNER_FACES, CORNER_WORK, FRACTION_DEGREE, SLOPE_WORK};
use crate::model::{Expr, Node, Var};
use crate::number::{Bounds, Rat};

/// The largest term that is expanded.
const SIZE: usize = 2048;

/// A term as one fraction, if it is rational and small.
fn rational(expr: &Expr) -> Option<Fraction> {
    let is_atom = |term: &Expr| match term.node() {
        Node::Number(_) | Node::Var(_) | Node::Sum(_) | Node::Mul(..) | Node::Div(..) => false,
        Node::Pow(_, exponent) => small_integer(exponent, FRACTION_DEGREE).is_none(),
        _ => true,
    };
    (expr.size() <= SIZE && find(expr, &is_atom).is_none()).then_some(())?;
    Fraction::of(expr, FRACTION_DEGREE, &|_| Some(Rat::ONE))
}

/// What has the sign of the derivative along one axis.
struct Slope {
    tape: Tape,
    root: usize,
    /// It does not depend on that axis, so along it the term is largest at one end or the other.
    steady: bool,
}

/// The search among the corners of a box.
pub struct Corners<'a> {
    expr: &'a Expr,
    tape: &'a Tape,
    root: usize,
    whole: &'a [Bounds],
    /// Worked out when first needed, and empty if the term has no such form.
    slopes: Option<Vec<Option<Slope>>>,
    faces: usize,
}

impl<'a> Corners<'a> {
    /// For the term that is step `root` of `tape`.
    pub fn new(expr: &'a Expr, tape: &'a Tape, root: usize, whole: &'a [Bounds]) -> Self {
        Self {
            expr,
            tape,
            root,
            whole,
            slopes: None,
            faces: 0,
        }
    }

    /// Encloses the largest value of the term, or the smallest, if that is shown to be at a corner.
    pub fn extreme(&mut self, largest: bool) -> Option<Bounds> {
        self.faces = CORNER_FACES.min(1 + CORNER_WORK / Term::new(self.tape, self.root).cost());
        self.on(self.whole.to_vec(), largest)
    }

    fn on(&mut self, face: Vec<Bounds>, largest: bool) -> Option<Bounds> {
        self.faces = self.faces.checked_sub(1)?;
        let open: Vec<_> = (0..face.len())
            .filter(|i| face[*i].lo < face[*i].hi)
            .collect();
        if open.is_empty() {
            return exact::evaluate(self.tape, self.root, &face);
        }
        let end = |axis: usize, upper: bool| {
            let (Bounds { lo, hi }, mut face) = (&face[axis], face.clone());
            face[axis] = Bounds::point(if upper { hi } else { lo }.clone());
            face
        };
        if let Some((axis, rises)) = self.monotone_axis(&face, &open) {
            return self.on(end(axis, rises == largest), largest);
        }
        let axis = *open
            .iter()
            .find(|i| self.slope(**i).is_some_and(|s| s.steady))?;
        let a = self.on(end(axis, false), largest)?;
        let b = self.on(end(axis, true), largest)?;
        let pick = if largest { Rat::max } else { Rat::min };
        Some(Bounds::new(pick(a.lo, b.lo), pick(a.hi, b.hi)))
    }

    /// One of the `open` axes along which the term is monotone on `face`, and whether it rises.
    fn monotone_axis(&mut self, face: &[Bounds], open: &[usize]) -> Option<(usize, bool)> {
        let mut values: Vec<Interval> = Vec::new();
        self.tape
            .evaluate(self.root, &exact::outward(face), &mut values);
        let gradient = self.tape.gradient(self.root, &values);
        let plain = |i: &&usize| gradient[**i].lo >= 0.0 || gradient[**i].hi <= 0.0;
        if let Some(&axis) = open.iter().find(plain) {
            return Some((axis, gradient[axis].lo >= 0.0));
        }
        open.iter().find_map(|&axis| {
            let slope = self.slope(axis)?;
            let prover = Prover::new(&slope.tape, face, SLOPE_WORK);
            let holds = |sign: &f64| prover.has_sign(slope.root, *sign).is_ok();
            Some((axis, [1.0, -1.0].into_iter().find(holds)? > 0.0))
        })
    }

    fn slope(&mut self, axis: usize) -> Option<&Slope> {
        let (expr, tape, whole) = (self.expr, self.tape, self.whole);
        let slopes = self.slopes.get_or_insert_with(|| {
            // Across a pole, the sign of the derivative says nothing.
            let defined = || Prover::new(tape, whole, SLOPE_WORK).all_defined().is_ok();
            let Some(fraction) = rational(expr).filter(|_| defined()) else {
                return Vec::new();
            };
            let along = |var: &Var| {
                let (axis, mut own) = (Expr::var(*var), Tape::default());
                let slope = fraction.slope(&axis)?;
                own.vars = tape.vars.clone();
                Some(Slope {
                    steady: slope.keys().all(|monomial| monomial.power(&axis) == 0),
                    root: own.add(&slope.expr()),
                    tape: own,
                })
            };
            tape.vars.iter().map(along).collect()
        });
        slopes.get(axis)?.as_ref()
    }
}
