//! Expressions and conditions, and their values: exact, but for the smooth functions.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Not, Sub};

use qks_core::internals::{Int, Rat, from_f64, to_f64};

/// The place of a variable in a list of values.
pub type Slot = usize;

#[derive(Clone, Debug)]
pub enum Expr {
    Number(Rat),
    Var(Slot, String),
    Binary(Box<Expr>, Operator, Box<Expr>),
    Abs(Box<Expr>),
    Power(Box<Expr>, u8),
    Call(Function, Box<Expr>),
    /// One if it holds, else zero.
    Test(Box<Cond>),
}

/// A function of the model format, and the standard library's version of it.
#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub name: &'static str,
    pub value: fn(f64) -> f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Hypot,
    Atan2,
}

#[derive(Clone, Debug)]
pub enum Cond {
    /// The operator is spelled as in a model.
    Compare(Expr, &'static str, Expr),
    Flag(Expr),
    Not(Box<Cond>),
    All(Vec<Cond>),
    Any(Vec<Cond>),
    Implies(Box<Cond>, Box<Cond>),
}

pub fn ratio(numerator: i64, denominator: i64) -> Rat {
    Rat::from(numerator) / Rat::from(denominator)
}

pub fn number(numerator: i64, denominator: i64) -> Expr {
    Expr::Number(ratio(numerator, denominator))
}

pub fn power_of_ten(exponent: i32) -> Rat {
    let power = Rat::from(Int::from(10).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 {
        Rat::ONE / power
    } else {
        power
    }
}

pub fn magnitude(value: Rat) -> Rat {
    if value < Rat::ZERO { -value } else { value }
}

/// Whether two values in this order meet a comparison.
pub fn satisfies(order: Ordering, operator: &str) -> bool {
    match operator.as_bytes() {
        b"<" => order.is_lt(),
        b"<=" => order.is_le(),
        b"=" => order.is_eq(),
        b"!=" => order.is_ne(),
        b">=" => order.is_ge(),
        b">" => order.is_gt(),
        _ => unreachable!("{operator} is no comparison"),
    }
}

impl Operator {
    fn apply(self, a: Rat, b: Rat) -> Rat {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Hypot => from_f64(to_f64(&a).hypot(to_f64(&b))).unwrap(),
            Self::Atan2 => from_f64(to_f64(&a).atan2(to_f64(&b))).unwrap(),
        }
    }
}

impl Expr {
    pub fn join(self, operator: Operator, other: impl Into<Self>) -> Self {
        use Operator::{Add, Div, Mul, Sub};
        match (self, operator, other.into()) {
            (Self::Number(a), _, Self::Number(b)) => Self::Number(operator.apply(a, b)),
            (a, Add | Sub, Self::Number(b)) if b.is_zero() => a,
            (a, Mul | Div, Self::Number(b)) if b.is_one() => a,
            (a, _, b) => Self::Binary(Box::new(a), operator, Box::new(b)),
        }
    }

    pub fn abs(self) -> Self {
        Self::Abs(Box::new(self))
    }

    pub fn pow(self, exponent: u8) -> Self {
        Self::Power(Box::new(self), exponent)
    }

    pub fn call(self, name: &'static str, value: fn(f64) -> f64) -> Self {
        Self::Call(Function { name, value }, Box::new(self))
    }

    pub fn is(self, operator: &'static str, other: impl Into<Self>) -> Cond {
        Cond::Compare(self, operator, other.into())
    }

    pub fn value(&self, values: &[Rat]) -> Rat {
        match self {
            Self::Number(value) => value.clone(),
            Self::Var(slot, _) => values[*slot].clone(),
            Self::Binary(a, operator, b) => operator.apply(a.value(values), b.value(values)),
            Self::Abs(inner) => magnitude(inner.value(values)),
            Self::Power(base, exponent) => base.value(values).pow((*exponent).into()),
            Self::Call(function, inner) => {
                from_f64((function.value)(to_f64(&inner.value(values)))).unwrap()
            }
            Self::Test(cond) => Rat::from(u8::from(cond.holds(values))),
        }
    }
}

impl Cond {
    pub fn implies(self, body: Self) -> Self {
        Self::Implies(Box::new(self), Box::new(body))
    }

    pub fn holds(&self, values: &[Rat]) -> bool {
        match self {
            Self::Compare(a, operator, b) => {
                satisfies(a.value(values).cmp(&b.value(values)), operator)
            }
            Self::Flag(flag) => flag.value(values).is_one(),
            Self::Not(inner) => !inner.holds(values),
            Self::All(parts) => parts.iter().all(|part| part.holds(values)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(values)),
            Self::Implies(guard, body) => !guard.holds(values) || body.holds(values),
        }
    }
}

impl From<Cond> for Expr {
    fn from(cond: Cond) -> Self {
        Self::Test(Box::new(cond))
    }
}

impl From<Rat> for Expr {
    fn from(value: Rat) -> Self {
        Self::Number(value)
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Into<Expr>> $name<T> for Expr {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.join(Operator::$name, other)
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl Not for Cond {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}
