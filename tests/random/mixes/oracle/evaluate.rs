//! The value of a term and the truth of a condition, where some values are only roughly known.

use crate::mixes::syntax::{Condition, Operator, Relation, Term, VARS, Var};

/// The numbers within `radius` of `middle`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball {
    pub middle: f64,
    pub radius: f64,
}

pub type Values = [Ball; VARS];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    No,
    Maybe,
    Yes,
}

impl Ball {
    /// Of an unknown that is not yet solved for, and of a prime between the samples.
    pub const UNSET: Self = Self::exact(f64::NAN);
    pub const ANY: Self = Self::new(0.0, 1e6);

    pub const fn new(middle: f64, radius: f64) -> Self {
        Self { middle, radius }
    }

    pub const fn exact(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    pub fn between(lo: f64, hi: f64) -> Self {
        Self::new((lo + hi) / 2.0, (hi - lo) / 2.0)
    }

    pub fn lo(self) -> f64 {
        self.middle - self.radius
    }

    pub fn hi(self) -> f64 {
        self.middle + self.radius
    }

    pub fn is_unset(self) -> bool {
        self.middle.is_nan()
    }

    pub fn wrapped(self, [lo, hi]: [f64; 2]) -> Self {
        let middle = lo + (self.middle - lo).rem_euclid(hi - lo);
        match middle - self.radius < lo || middle + self.radius >= hi {
            true => Self::between(lo, hi),
            false => Self::new(middle, self.radius),
        }
    }

    pub fn within(self, [lo, hi]: [f64; 2]) -> Truth {
        if self.hi() < lo || self.lo() > hi {
            Truth::No
        } else if lo <= self.lo() && self.hi() <= hi {
            Truth::Yes
        } else {
            Truth::Maybe
        }
    }

    fn with(self, operator: Operator, other: Self) -> Self {
        let (a, b, r, s) = (self.middle, other.middle, self.radius, other.radius);
        match operator {
            _ if a.is_nan() || b.is_nan() => Self::UNSET,
            Operator::Plus => Self::new(a + b, r + s),
            Operator::Minus => Self::new(a - b, r + s),
            Operator::Times => Self::new(a * b, a.abs() * s + b.abs() * r + r * s),
            // A divisor is a constant.
            Operator::Over => Self::new(a / b, r / b.abs()),
            Operator::Max => Self::between((a - r).max(b - s), (a + r).max(b + s)),
            Operator::Min => Self::between((a - r).min(b - s), (a + r).min(b + s)),
        }
    }

    /// How it compares with zero.
    fn is(self, relation: Relation) -> Truth {
        let (lo, hi) = (self.lo(), self.hi());
        let (is_zero, lacks_zero) = (lo == 0.0 && hi == 0.0, lo > 0.0 || hi < 0.0);
        let (always, never) = match relation {
            Relation::Less => (hi < 0.0, lo >= 0.0),
            Relation::AtMost => (hi <= 0.0, lo > 0.0),
            Relation::Equal => (is_zero, lacks_zero),
            Relation::Unequal => (lacks_zero, is_zero),
            Relation::AtLeast => (lo >= 0.0, hi < 0.0),
            Relation::Greater => (lo > 0.0, hi <= 0.0),
        };
        match (always, never) {
            (true, _) => Truth::Yes,
            (_, true) => Truth::No,
            _ => Truth::Maybe,
        }
    }
}

impl Truth {
    pub fn negated(self) -> Self {
        match self {
            Self::No => Self::Yes,
            Self::Maybe => Self::Maybe,
            Self::Yes => Self::No,
        }
    }

    fn number(self) -> Ball {
        match self {
            Self::No => Ball::exact(0.0),
            Self::Maybe => Ball::between(0.0, 1.0),
            Self::Yes => Ball::exact(1.0),
        }
    }
}

pub fn value(term: &Term, values: &Values) -> Ball {
    match term {
        Term::Amount(number) | Term::Factor(number) => Ball::exact(*number),
        Term::Var(var) => values[*var as usize],
        Term::Wrapped(range) => values[Var::NextX as usize].wrapped(*range),
        Term::Binary(left, operator, right) => {
            value(left, values).with(*operator, value(right, values))
        }
        Term::Abs(inner) => {
            let inner = value(inner, values);
            Ball::new(inner.middle.abs(), inner.radius)
        }
        Term::Sign(inner) => {
            let inner = value(inner, values);
            let [above, below] =
                [Relation::Greater, Relation::Less].map(|to| inner.is(to).number());
            above.with(Operator::Minus, below)
        }
        Term::Truth(condition) => {
            let truth = judge(condition, values, Truth::Yes);
            match truth == judge(condition, values, Truth::No) {
                true => truth.number(),
                false => Ball::UNSET,
            }
        }
    }
}

pub fn difference(left: &Term, right: &Term, values: &Values) -> Ball {
    value(left, values).with(Operator::Minus, value(right, values))
}

/// With the negations pushed inward, a comparison of something unset counts as true.
pub fn truth(condition: &Condition, values: &Values) -> Truth {
    judge(condition, values, Truth::Yes)
}

/// Whether it is true whatever the values that are unset.
pub fn is_settled(condition: &Condition, values: &Values) -> bool {
    judge(condition, values, Truth::No) == Truth::Yes
}

fn judge(condition: &Condition, values: &Values, unset: Truth) -> Truth {
    let compare = |ball: Ball, relation| {
        if ball.is_unset() {
            unset
        } else {
            ball.is(relation)
        }
    };
    let each = |part| judge(part, values, unset);
    let negated = |part| judge(part, values, unset.negated()).negated();
    match condition {
        Condition::Compare(left, relation, right) => {
            compare(difference(left, right, values), *relation)
        }
        // An unknown that was solved from a rough value meets its equation exactly.
        Condition::Equation(_, left, right) => match difference(left, right, values) {
            rest if rest.radius > 0.0 && rest.middle.abs() < 1e-13 => Truth::Yes,
            rest => compare(rest, Relation::Equal),
        },
        Condition::Is(var) => compare(values[*var as usize], Relation::Unequal),
        Condition::Not(inner) => negated(inner),
        Condition::All(parts) => parts.iter().map(each).min().unwrap(),
        Condition::Any(parts) => parts.iter().map(each).max().unwrap(),
        Condition::If(guard, then) => match negated(guard) {
            Truth::Yes => Truth::Yes,
            escape => escape.max(each(then)),
        },
    }
}
