//! A condition, decided on a box by interval arithmetic.

use super::{Interval, Tape};
use crate::model::{Comparison, Normal, Signed, Var};

/// A condition in negation normal form, compiled for many boxes.
pub enum Predicate {
    Compare(Atom),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
}

pub struct Atom {
    tape: Tape,
    /// The steps of the left side and the right.
    sides: [usize; 2],
    comparison: Comparison,
    holds: bool,
    /// For each variable of the tape.
    operands: Vec<Operand>,
}

/// What a variable stands for.
pub enum Operand {
    /// This side of the box.
    Axis(usize),
    /// The same values in every box.
    Fixed(Interval),
}

/// Buffers, and the axes that the undecided comparisons name.
#[derive(Default)]
pub struct Notes {
    pub doubtful: Vec<usize>,
    cell: Vec<Interval>,
    values: Vec<Interval>,
}

impl Predicate {
    pub fn new((cond, holds): Signed, operand: &dyn Fn(Var) -> Operand) -> Self {
        let each = |parts: Vec<Signed>| parts.iter().map(|it| Self::new(*it, operand)).collect();
        match cond.normal(holds) {
            Normal::Compare(left, comparison, right, holds) => {
                let mut tape = Tape::default();
                Self::Compare(Atom {
                    sides: [tape.add(left), tape.add(right)],
                    operands: tape.vars.iter().map(|var| operand(*var)).collect(),
                    tape,
                    comparison,
                    holds,
                })
            }
            Normal::All(parts) => Self::All(each(parts)),
            Normal::Any(parts) => Self::Any(each(parts)),
        }
    }

    /// `Some` if it has that value at each point of the box where its terms are defined.
    pub fn decide(&self, sides: &[Interval], notes: &mut Notes) -> Option<bool> {
        let (parts, settles) = match self {
            Self::Compare(atom) => return atom.decide(sides, notes),
            Self::All(parts) => (parts, false),
            Self::Any(parts) => (parts, true),
        };
        let (mut answer, known) = (Some(!settles), notes.doubtful.len());
        for part in parts {
            match part.decide(sides, notes) {
                Some(truth) if truth == settles => {
                    notes.doubtful.truncate(known);
                    return Some(settles);
                }
                Some(_) => {}
                None => answer = None,
            }
        }
        answer
    }
}

impl Atom {
    fn decide(&self, sides: &[Interval], notes: &mut Notes) -> Option<bool> {
        let known = notes.doubtful.len();
        notes.cell.clear();
        for operand in &self.operands {
            notes.cell.push(match *operand {
                Operand::Axis(axis) => {
                    notes.doubtful.push(axis);
                    sides[axis]
                }
                Operand::Fixed(values) => values,
            });
        }
        let [left, right] = self.sides;
        self.tape
            .evaluate(left.max(right), &notes.cell, &mut notes.values);
        let (a, b) = (notes.values[left], notes.values[right]);
        let (always, sometimes) = match self.comparison {
            Comparison::Equal => (a.hi <= b.lo && b.hi <= a.lo, a.lo <= b.hi && b.lo <= a.hi),
            order => (order.holds(&a.hi, &b.lo), order.holds(&a.lo, &b.hi)),
        };
        (always == sometimes).then_some(())?;
        notes.doubtful.truncate(known);
        Some(always == self.holds)
    }
}
