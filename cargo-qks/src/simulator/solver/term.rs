//! Expressions over slots, with the true functions.

use qks_core::internals::Function;

use super::Row;

#[derive(Clone)]
pub enum Term {
    Number(f64),
    Slot(usize),
    Sum(Vec<Term>),
    Binary(Operator, Box<[Term; 2]>),
    Call(Function, Box<Term>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Mul,
    Div,
    Pow,
    Min,
    Max,
}

impl Operator {
    pub fn of(self, a: Term, b: Term) -> Term {
        Term::Binary(self, Box::new([a, b]))
    }

    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Mul => a * b,
            Self::Div => a / b,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Pow => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }

    fn slopes(self, a: f64, b: f64) -> [f64; 2] {
        match self {
            Self::Mul => [b, a],
            Self::Div => [1.0 / b, -a / (b * b)],
            Self::Pow => [b * a.powf(b - 1.0), a.powf(b) * a.ln()],
            _ if self.apply(a, b) == a => [1.0, 0.0],
            _ => [0.0, 1.0],
        }
    }
}

pub fn call(function: Function, x: f64) -> f64 {
    match function {
        Function::Abs => x.abs(),
        Function::Sin => x.sin(),
        Function::Cos => x.cos(),
        Function::Tan => x.tan(),
        Function::Atan => x.atan(),
        Function::Exp => x.exp(),
        Function::Ln => x.ln(),
        // The argument is proved not to be negative, but rounding may take it just below zero.
        Function::Sqrt if (-1e-9..0.0).contains(&x) => 0.0,
        Function::Sqrt => x.sqrt(),
        Function::Tanh => x.tanh(),
        Function::Sign => f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)),
        Function::Asin => x.asin(),
        Function::Acos => x.acos(),
        Function::Sinh => x.sinh(),
        Function::Cosh => x.cosh(),
    }
}

fn slope(function: Function, x: f64) -> f64 {
    match function {
        Function::Abs => x.signum(),
        Function::Sin => x.cos(),
        Function::Cos => -x.sin(),
        Function::Tan => x.cos().powi(-2),
        Function::Atan => 1.0 / (1.0 + x * x),
        Function::Exp => x.exp(),
        Function::Ln => 1.0 / x,
        Function::Sqrt => 0.5 / x.sqrt(),
        Function::Tanh => x.cosh().powi(-2),
        Function::Sign => 0.0,
        Function::Asin => 1.0 / (1.0 - x * x).sqrt(),
        Function::Acos => -1.0 / (1.0 - x * x).sqrt(),
        Function::Sinh => x.cosh(),
        Function::Cosh => x.sinh(),
    }
}

impl Term {
    pub fn negated(self) -> Self {
        Operator::Mul.of(Self::Number(-1.0), self)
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
            Self::Call(function, x) => call(*function, x.value(values)),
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
