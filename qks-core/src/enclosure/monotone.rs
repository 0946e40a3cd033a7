//! Finds the corner of a box where a monotone term is largest.
//!
//! Interval gradients settle most axes. They miss cancellation, as in `R/(r + R)` for a small `r`,
//! so a rational term is also expanded into one fraction and differentiated exactly.

use std::collections::BTreeMap;

use super::defined::Prover;
use super::exact;
use super::interval::Interval;
use super::op::Op;
use super::search::Term;
use super::tape::Tape;
use crate::model::{Expr, Node, Span, Var};
use crate::number::{Bounds, Rat};

/// The most pairs of monomials in one product of polynomials.
const PAIRS: usize = 1024;
const DEGREE: u32 = 32;
const COEFFICIENT_BITS: usize = 2048;
/// The longest tape that is expanded.
const STEPS: usize = 512;
/// The most faces that are visited for one end of a range, and their steps of evaluation.
const FACES: usize = 256;
const FACE_WORK: usize = 1 << 20;
/// Steps of evaluation for the proof of one sign.
const WORK: usize = 1 << 13;

/// Nonzero coefficients, by the power of each axis.
#[derive(Clone, Default, PartialEq)]
struct Polynomial(BTreeMap<Vec<u32>, Rat>);

impl Polynomial {
    fn monomial(powers: Vec<u32>, coefficient: Rat) -> Self {
        Self::default().plus([(powers, coefficient)])
    }

    fn plus(mut self, terms: impl IntoIterator<Item = (Vec<u32>, Rat)>) -> Self {
        for (powers, coefficient) in terms {
            *self.0.entry(powers).or_insert(Rat::ZERO) += coefficient;
        }
        self.0.retain(|_, coefficient| !coefficient.is_zero());
        self
    }

    fn times(&self, other: &Self) -> Option<Self> {
        if self.0.len() * other.0.len() > PAIRS {
            return None;
        }
        let product = Self::default().plus(self.0.iter().flat_map(|(p, a)| {
            let powers = |q: &Vec<u32>| p.iter().zip(q).map(|(p, q)| p + q).collect();
            other.0.iter().map(move |(q, b)| (powers(q), a * b))
        }));
        let small = |(powers, coefficient): (&Vec<u32>, &Rat)| {
            powers.iter().all(|p| *p <= DEGREE) && exact::bits(coefficient) <= COEFFICIENT_BITS
        };
        product.0.iter().all(small).then_some(product)
    }

    /// `factor` times the derivative along `axis`.
    fn derivative(&self, axis: usize, factor: i32) -> Self {
        Self::default().plus(self.0.iter().filter_map(|(powers, coefficient)| {
            let mut lower = powers.clone();
            lower[axis] = powers[axis].checked_sub(1)?;
            Some((lower, coefficient * Rat::from(powers[axis] as i32 * factor)))
        }))
    }

    /// As a tape whose axes are `vars`, and its root.
    fn tape(&self, vars: &[Var]) -> (Tape, usize) {
        let new = |node| Expr::new(node, Span::default());
        let monomial = |(powers, coefficient): (&Vec<u32>, &Rat)| {
            let factors = vars.iter().zip(powers).filter(|(_, power)| **power > 0);
            factors.fold(
                Expr::number(coefficient.clone()),
                |product, (var, power)| {
                    let power = Node::Pow(Expr::var(*var), Expr::number(Rat::from(*power)));
                    new(Node::Mul(product, new(power)))
                },
            )
        };
        let mut tape = Tape::default();
        tape.vars = vars.to_vec();
        let root = tape.add(&new(Node::Sum(self.0.iter().map(monomial).collect())));
        (tape, root)
    }
}

/// The numerator and denominator of step `root`, if it is rational and they are small.
fn fraction(tape: &Tape, root: usize) -> Option<(Polynomial, Polynomial)> {
    if root >= STEPS {
        return None;
    }
    let unit = |axis| (0..tape.vars.len()).map(move |i| u32::from(Some(i) == axis));
    let constant = |value: Rat| Polynomial::monomial(unit(None).collect(), value);
    let one = || constant(Rat::ONE);
    let mut values: Vec<(Polynomial, Polynomial)> = Vec::new();
    for step in &tape.steps[..=root] {
        values.push(match step.op {
            Op::Number(index) => (constant(tape.numbers[index].0.clone()), one()),
            Op::Axis(i) => (
                Polynomial::monomial(unit(Some(i)).collect(), Rat::ONE),
                one(),
            ),
            op => {
                let ((a, b), (c, d)) = (&values[step.a], &values[step.b]);
                match op {
                    Op::Add if b == d => (a.clone().plus(c.0.clone()), b.clone()),
                    Op::Add => (a.times(d)?.plus(c.times(b)?.0), b.times(d)?),
                    Op::Mul => (a.times(c)?, b.times(d)?),
                    Op::Div => (a.times(d)?, b.times(c)?),
                    Op::Pow => {
                        let power = tape.constant(step.b).filter(|power| power.is_int())?;
                        let n = i8::try_from(power.numerator()).ok()?;
                        let raise = |p| (0..n.unsigned_abs()).try_fold(one(), |r, _| r.times(p));
                        let (top, bottom) = if n < 0 { (b, a) } else { (a, b) };
                        (raise(top)?, raise(bottom)?)
                    }
                    _ => return None,
                }
            }
        });
    }
    values.pop()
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
    tape: &'a Tape,
    root: usize,
    whole: &'a [Bounds],
    /// Worked out when first needed, and empty if the term has no such form.
    slopes: Option<Vec<Option<Slope>>>,
    faces: usize,
}

impl<'a> Corners<'a> {
    pub fn new(tape: &'a Tape, root: usize, whole: &'a [Bounds]) -> Self {
        Self {
            tape,
            root,
            whole,
            slopes: None,
            faces: 0,
        }
    }

    /// Encloses the largest value of the term, or the smallest, if that is shown to be at a corner.
    pub fn extreme(&mut self, largest: bool) -> Option<Bounds> {
        self.faces = FACES.min(1 + FACE_WORK / Term::new(self.tape, self.root).cost());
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
            let prover = Prover::new(&slope.tape, face, WORK);
            let holds = |sign: &f64| prover.has_sign(slope.root, *sign).is_ok();
            Some((axis, [1.0, -1.0].into_iter().find(holds)? > 0.0))
        })
    }

    fn slope(&mut self, axis: usize) -> Option<&Slope> {
        let (tape, root, whole) = (self.tape, self.root, self.whole);
        let slopes = self.slopes.get_or_insert_with(|| {
            // Across a pole, the sign of the derivative says nothing.
            let defined = || Prover::new(tape, whole, WORK).all_defined().is_ok();
            let Some((top, bottom)) = fraction(tape, root).filter(|_| defined()) else {
                return Vec::new();
            };
            let along = |axis: usize| {
                let falling = bottom.derivative(axis, -1).times(&top)?;
                let slope = top.derivative(axis, 1).times(&bottom)?.plus(falling.0);
                let steady = slope.0.keys().all(|powers| powers[axis] == 0);
                let (tape, root) = slope.tape(&tape.vars);
                Some(Slope { tape, root, steady })
            };
            (0..whole.len()).map(along).collect()
        });
        slopes.get(axis)?.as_ref()
    }
}
