//! The constraints of a mix, as they are written.

use std::ops::{Add, Div, Mul, Not, Sub};

/// Every variable that a mix can have. An equation gives each unknown from those above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Var {
    X,
    Y,
    /// A Boolean state.
    Flag,
    Input,
    Parameter,
    /// An auxiliary that no equation is there for.
    Disturbance,
    /// A Boolean or integer auxiliary.
    Mode,
    /// An auxiliary that is a function of `x`.
    Alias,
    /// An auxiliary that moves a state.
    Drive,
    RateX,
    RateY,
    /// An auxiliary that is a function of a rate.
    Speed,
    NextFlag,
    NextX,
    /// An auxiliary that is a function of `x'`.
    Late,
    NextY,
}

pub const VARS: usize = Var::NextY as usize + 1;

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A length, in cells. The text multiplies it by the mix's unit.
    Amount(f64),
    /// A pure number.
    Factor(f64),
    Var(Var),
    /// `x'`, where it is read after it is brought back into this range.
    Wrapped([f64; 2]),
    Binary(Box<Term>, Operator, Box<Term>),
    Abs(Box<Term>),
    Sign(Box<Term>),
    Truth(Box<Condition>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    Over,
    Max,
    Min,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    Compare(Term, Relation, Term),
    /// Is there for this unknown, and linear in it. It is never negated.
    Equation(Var, Term, Term),
    Is(Var),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    If(Box<Condition>, Box<Condition>),
}

impl Relation {
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }

    /// The relation after both sides are multiplied by `factor`.
    pub fn times(self, factor: f64) -> Self {
        match self {
            _ if factor > 0.0 => self,
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
            Self::Equal | Self::Unequal => self,
        }
    }
}

impl Term {
    pub fn with(self, operator: Operator, other: Self) -> Self {
        Self::Binary(self.into(), operator, other.into())
    }

    pub fn is(self, relation: Relation, amount: f64) -> Condition {
        Condition::Compare(self, relation, Self::Amount(amount))
    }

    pub fn names(&self, var: Var) -> bool {
        match self {
            Self::Amount(_) | Self::Factor(_) => false,
            Self::Var(own) => *own == var,
            Self::Wrapped(_) => var == Var::NextX,
            Self::Binary(left, _, right) => left.names(var) || right.names(var),
            Self::Abs(term) | Self::Sign(term) => term.names(var),
            Self::Truth(condition) => condition.names(var),
        }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl $name for Term {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.with(Operator::$operator, other)
            }
        }
    )*};
}

operators!(Add add Plus, Sub sub Minus, Mul mul Times, Div div Over);

impl Condition {
    pub fn implies(self, other: Self) -> Self {
        Self::If(self.into(), other.into())
    }

    /// Whether the test holds of some comparison, equation or Boolean in it.
    pub fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::Not(inner) => inner.has(test),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.has(test)),
            Self::If(guard, then) => guard.has(test) || then.has(test),
            _ => test(self),
        }
    }

    pub fn names(&self, var: Var) -> bool {
        self.has(&|leaf| match leaf {
            Self::Compare(left, _, right) | Self::Equation(_, left, right) => {
                left.names(var) || right.names(var)
            }
            _ => *leaf == Self::Is(var),
        })
    }

    pub fn gives(&self, var: Var) -> bool {
        self.has(&|leaf| matches!(leaf, Self::Equation(own, ..) if *own == var))
    }
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            Self::Compare(left, relation, right) => Self::Compare(left, relation.negated(), right),
            other => Self::Not(other.into()),
        }
    }
}
