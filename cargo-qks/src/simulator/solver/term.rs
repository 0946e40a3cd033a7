//! Expressions over slots.

use qks_core::internals::Function;

use super::function::{Operator, call, slope};
use super::{ROUNDING, Row};

#[derive(Clone, PartialEq)]
pub enum Term {
    Number(f64),
    Slot(usize),
    Sum(Vec<Term>),
    Binary(Operator, Box<[Term; 2]>),
    Call(Function, Box<Term>),
}

impl Operator {
    pub fn of(self, a: Term, b: Term) -> Term {
        Term::Binary(self, Box::new([a, b]))
    }
}

impl Term {
    pub fn negated(self) -> Self {
        Operator::Mul.of(Self::Number(-1.0), self)
    }

    pub fn minus(self, other: Self) -> Self {
        Self::Sum(vec![self, other.negated()])
    }

    /// NaN if it needs a slot that is not known.
    pub fn value(&self, values: &[f64]) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Slot(slot) => values[*slot],
            Self::Sum(terms) => terms.iter().map(|term| term.value(values)).sum(),
            Self::Binary(operator, pair) => {
                operator.apply(pair[0].value(values), pair[1].value(values))
            }
            Self::Call(Function::Sign, x) => call(Function::Sign, x.level(values)),
            Self::Call(function, x) => call(*function, x.value(values)),
        }
    }

    /// The value, and zero if only rounding is left of it.
    pub fn level(&self, values: &[f64]) -> f64 {
        let (value, size) = self.measure(values);
        if value.abs() < ROUNDING * size {
            0.0
        } else {
            value
        }
    }

    /// The value, and the size of the terms that may have cancelled in it.
    pub fn measure(&self, values: &[f64]) -> (f64, f64) {
        match self {
            Self::Sum(terms) => terms.iter().fold((0.0, 0.0), |(sum, total), term| {
                let (value, size) = term.measure(values);
                (sum + value, total + size)
            }),
            Self::Binary(Operator::Mul, pair) => {
                let (a, b) = (pair[0].measure(values), pair[1].measure(values));
                (a.0 * b.0, a.1 * b.1)
            }
            Self::Call(Function::Abs, x) => {
                let (value, size) = x.measure(values);
                (value.abs(), size)
            }
            _ => {
                let value = self.value(values);
                (value, value.abs())
            }
        }
    }

    /// Adds `scale` times this to `row`. False if it is not linear in the unknown slots.
    pub fn add_to(&self, row: &mut Row, scale: f64, values: &[f64]) -> bool {
        match self {
            _ if scale == 0.0 => true,
            Self::Slot(slot) if values[*slot].is_nan() => {
                row.add(*slot, scale);
                true
            }
            Self::Sum(terms) => terms.iter().all(|term| term.add_to(row, scale, values)),
            Self::Binary(Operator::Mul, pair) => [(0, 1), (1, 0)]
                .into_iter()
                .map(|(known, other)| (pair[known].value(values), &pair[other]))
                .find(|(factor, _)| !factor.is_nan())
                .is_some_and(|(factor, other)| other.add_to(row, scale * factor, values)),
            Self::Binary(Operator::Div, pair) => {
                let scale = scale / pair[1].value(values);
                scale.is_finite() && pair[0].add_to(row, scale, values)
            }
            _ => {
                let value = scale * self.value(values);
                row.add_constant(value);
                value.is_finite()
            }
        }
    }

    /// Tells `add` each use of a slot, with `scale` times the slope in it at `point`.
    pub fn slopes(&self, scale: f64, point: &[f64], add: &mut dyn FnMut(usize, f64)) {
        match self {
            Self::Number(_) => {}
            Self::Slot(slot) => add(*slot, scale),
            Self::Sum(terms) => terms.iter().for_each(|term| term.slopes(scale, point, add)),
            Self::Binary(operator, pair) => {
                let slopes = operator.slopes(pair[0].value(point), pair[1].value(point));
                for (term, slope) in pair.iter().zip(slopes) {
                    term.slopes(scale * slope, point, add);
                }
            }
            Self::Call(function, x) => {
                x.slopes(scale * slope(*function, x.value(point)), point, add);
            }
        }
    }

    /// Whether it is a constant plus multiples of some slots.
    pub fn is_affine(&self, is_variable: &dyn Fn(usize) -> bool) -> bool {
        let is_scaled =
            |term: &Self, by: &Self| !by.uses(is_variable) && term.is_affine(is_variable);
        match self {
            Self::Slot(_) => true,
            Self::Sum(terms) => terms.iter().all(|term| term.is_affine(is_variable)),
            Self::Binary(Operator::Mul, pair) => {
                is_scaled(&pair[0], &pair[1]) || is_scaled(&pair[1], &pair[0])
            }
            Self::Binary(Operator::Div, pair) => is_scaled(&pair[0], &pair[1]),
            _ => !self.uses(is_variable),
        }
    }

    /// Adds the terms at whose zeros this one jumps or has a kink.
    pub fn corners(&self, found: &mut Vec<Self>) {
        match self {
            Self::Number(_) | Self::Slot(_) => {}
            Self::Sum(terms) => terms.iter().for_each(|term| term.corners(found)),
            Self::Binary(operator, pair) => {
                let [a, b] = &**pair;
                found.extend(match operator {
                    Operator::Min | Operator::Max => Some(a.clone().minus(b.clone())),
                    Operator::Atan2 => Some(a.clone()),
                    _ => None,
                });
                pair.iter().for_each(|term| term.corners(found));
            }
            Self::Call(function, x) => {
                let has_corner = matches!(function, Function::Abs | Function::Sign);
                found.extend(has_corner.then(|| (**x).clone()));
                x.corners(found);
            }
        }
    }

    pub fn uses(&self, is_wanted: &dyn Fn(usize) -> bool) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Slot(slot) => is_wanted(*slot),
            Self::Sum(terms) => terms.iter().any(|term| term.uses(is_wanted)),
            Self::Binary(_, pair) => pair.iter().any(|term| term.uses(is_wanted)),
            Self::Call(_, x) => x.uses(is_wanted),
        }
    }
}
