//! The proof that a term has a finite value everywhere on a box.
//!
//! Steps are checked in order, so the operands of each are known to be defined on the box. Then
//! every condition is that an operand stays on one side of a limit.

use std::cell::Cell;
use std::f64::consts::PI;

use super::elementary::quarter_turns;
use super::interval::{Interval, floor_to};
use super::op::Op;
use super::search::{Search, Term, centre};
use super::tape::{Step, Tape, pin};
use super::undefined::{Cause, Undefined};
use super::{Domain, exact};
use crate::limits::DEFINED_WORK;
use crate::model::{Expr, Function, Span};
use crate::number::{Bounds, Rat, to_f64};

/// What a step in rationals counts for.
const EXACT_COST: usize = 8;
/// How many parts of the box may be evaluated in rationals, for each condition.
const EXACT_PARTS: usize = 256;

/// Proves that every subterm is defined and finite on the whole box.
pub fn check_defined(expr: &Expr, domain: Domain) -> Result<(), Undefined> {
    let (tape, _) = Tape::of(&pin(expr, domain));
    let bounds = tape.bounds(domain);
    Prover::new(&tape, &bounds, DEFINED_WORK)
        .all_defined()
        .map_err(|(step, cause, doubt)| {
            let span = tape.steps[step].span;
            let value = |var| match tape.vars.iter().position(|v| *v == var) {
                Some(axis) => (var, doubt.at[axis].lo),
                None => (var, to_f64(&domain(var).lo)),
            };
            let term = subterm(expr, span).unwrap_or(expr);
            Undefined {
                at: term.vars().into_iter().map(value).collect(),
                certain: doubt.certain,
                ..Undefined::new(span, cause)
            }
        })
}

/// Why no finite bound was found for `expr`.
pub fn fault(expr: &Expr, domain: Domain) -> Undefined {
    let fault = check_defined(expr, domain).err();
    fault.unwrap_or_else(|| Undefined::new(expr.span, Cause::Unbounded))
}

fn subterm(expr: &Expr, span: Span) -> Option<&Expr> {
    if expr.span == span {
        return Some(expr);
    }
    let mut operands = expr.operands().into_iter();
    operands.find_map(|operand| subterm(operand, span))
}

/// A point where a condition fails, or near which it could not be proved.
pub struct Doubt {
    at: Vec<Interval>,
    certain: bool,
}

/// Proves inequalities about the steps of a tape on one box.
pub struct Prover<'a> {
    tape: &'a Tape,
    bounds: &'a [Bounds],
    cell: Vec<Interval>,
    /// Plain interval values, which settle most conditions.
    values: Vec<Interval>,
    /// The steps of evaluation that are left.
    work: Cell<usize>,
}

impl<'a> Prover<'a> {
    pub fn new(tape: &'a Tape, bounds: &'a [Bounds], work: usize) -> Self {
        let (cell, mut values) = (exact::outward(bounds), Vec::new());
        tape.evaluate(tape.steps.len() - 1, &cell, &mut values);
        Self {
            tape,
            bounds,
            cell,
            values,
            work: Cell::new(work),
        }
    }

    pub fn all_defined(&self) -> Result<(), (usize, Cause, Doubt)> {
        for (index, step) in self.tape.steps.iter().enumerate() {
            self.in_domain(step)
                .map_err(|(cause, doubt)| (index, cause, doubt))?;
            for sign in [1.0, -1.0] {
                self.below(index, sign, f64::MAX, false)
                    .map_err(|doubt| (index, Cause::TooLarge, doubt))?;
            }
        }
        Ok(())
    }

    fn in_domain(&self, &Step { op, a, b, .. }: &Step) -> Result<(), (Cause, Doubt)> {
        let positive = |step| self.below(step, -1.0, 0.0, false);
        let integer = || self.tape.constant(b).filter(|power| power.is_int());
        let (cause, proof) = match op {
            Op::Div => (Cause::Division, self.not_zero(b)),
            Op::Call(Function::Sqrt) => (Cause::Root, self.has_sign(a, 1.0)),
            Op::Call(Function::Ln) => (Cause::Logarithm, positive(a)),
            Op::Call(Function::Tan) => (Cause::Pole, self.between_poles(a)),
            Op::Call(Function::Asin | Function::Acos) => {
                let within = |sign| self.below(a, sign, 1.0, true);
                (Cause::Arc, within(1.0).and_then(|()| within(-1.0)))
            }
            Op::Pow => match integer() {
                Some(power) if *power >= Rat::ZERO => return Ok(()),
                Some(_) => (Cause::ZeroBase, self.not_zero(a)),
                None => match self.has_sign(a, 1.0) {
                    Ok(()) => (Cause::ZeroBase, positive(b).or_else(|_| positive(a))),
                    negative => (Cause::NegativeBase, negative),
                },
            },
            _ => return Ok(()),
        };
        proof.map_err(|doubt| (cause, doubt))
    }

    /// Proves `sign·step >= 0`.
    pub fn has_sign(&self, step: usize, sign: f64) -> Result<(), Doubt> {
        self.below(step, -sign, 0.0, true)
    }

    fn at(&self, step: usize, point: &[Interval]) -> Interval {
        self.tape.evaluate(step, point, &mut Vec::new())
    }

    fn not_zero(&self, step: usize) -> Result<(), Doubt> {
        let above = self.at(step, &centre(&self.cell)).middle() > 0.0;
        self.never_reaches(step, if above { -1.0 } else { 1.0 }, 0.0)
    }

    fn between_poles(&self, step: usize) -> Result<(), Doubt> {
        let middle = self.at(step, &centre(&self.cell)).middle();
        let turns = floor_to((middle / PI + 0.5).clamp(-1e12, 1e12), 1.0) as i64;
        self.never_reaches(step, 1.0, quarter_turns(2 * turns + 1).lo)?;
        self.never_reaches(step, -1.0, -quarter_turns(2 * turns - 1).hi)
    }

    /// Proves `sign·step < limit`. The fault is the crossing, so bisection moves the doubt there.
    fn never_reaches(&self, step: usize, sign: f64, limit: f64) -> Result<(), Doubt> {
        self.below(step, sign, limit, false).map_err(|mut doubt| {
            let mut inside = centre(&self.cell);
            let is_past = |point: &[Interval]| sign * self.at(step, point).middle() >= limit;
            if is_past(&inside) {
                doubt.at = inside;
            } else if is_past(&doubt.at) {
                for _ in 0..64 {
                    let between = inside.iter().zip(&doubt.at).map(|(a, b)| a.hull(*b));
                    let middle = centre(&between.collect::<Vec<_>>());
                    if is_past(&middle) {
                        doubt.at = middle;
                    } else {
                        inside = middle;
                    }
                }
                // An operand that jumps may pass the limit without meeting it.
                doubt.certain &= !self.tape.may_jump(&self.values[..=step]);
                // Bisection never lands on zero, and 1e-20 would puzzle the reader.
                for (x, side) in doubt.at.iter_mut().zip(&self.cell) {
                    if side.holds(0.0) && x.magnitude() < side.width() * 1e-15 {
                        *x = Interval::ZERO;
                    }
                }
            }
            doubt
        })
    }

    /// Proves `sign·step < limit`, or with `or_equal` that `sign·step <= limit`.
    fn below(&self, step: usize, sign: f64, limit: f64, or_equal: bool) -> Result<(), Doubt> {
        let fine = |value: f64| value < limit || (or_equal && value == limit);
        if fine((self.values[step] * Interval::point(sign)).hi) {
            return Ok(());
        }
        let term = Term::new(self.tape, step);
        let mut search = Search::new(term, sign, &self.cell);
        let exactly = |cell: &[Interval]| {
            let value = exact::evaluate(self.tape, step, &exact::inward(cell, self.bounds))?;
            Some(Interval::around(&value) * Interval::point(sign))
        };
        let spend = |steps: usize| {
            let left = self.work.get().checked_sub(steps);
            self.work.set(left.unwrap_or(0));
            left.is_some()
        };
        for round in (0..).take_while(|_| spend(term.cost())) {
            let Some(worst) = search.worst().filter(|_| !fine(search.bound())) else {
                return Ok(());
            };
            let is_corner = worst.iter().all(|side| side.lo == side.hi);
            let affordable =
                or_equal && (round < EXACT_PARTS || is_corner) && spend(EXACT_COST * step);
            if affordable && exactly(worst).is_some_and(|value| fine(value.hi)) {
                search.dismiss_worst();
            } else if (!or_equal && !fine(search.reached))
                || (!fine(search.reached)
                    && exactly(&search.reached_at).is_none_or(|v| !fine(v.lo)))
                || !search.cut()
            {
                break;
            }
        }
        let worst = centre(search.worst().unwrap_or(&self.cell));
        let fails = |at: &[Interval]| match exactly(at) {
            Some(value) => !fine(value.lo),
            None => !fine((self.at(step, at) * Interval::point(sign)).lo),
        };
        let certain = [&search.reached_at, &worst]
            .into_iter()
            .find(|at| fails(at));
        Err(Doubt {
            at: certain.unwrap_or(&worst).clone(),
            certain: certain.is_some(),
        })
    }
}
