//! Expressions and conditions that can be both printed for the reader and evaluated exactly.

use std::fmt::{self, Display, Formatter};
use std::ops::{Add, Div, Mul, Not, Sub};

use qks_core::internals::{Int, Rat};

/// The place of a variable in a list of values.
pub type Slot = usize;

#[derive(Clone, Debug)]
pub enum Expr {
    Number(Rat),
    Var(Slot, String),
    Binary(Box<Expr>, Operator, Box<Expr>),
    Abs(Box<Expr>),
    Power(Box<Expr>, u8),
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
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

impl Operator {
    fn apply(self, a: Rat, b: Rat) -> Rat {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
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
                let order = a.value(values).cmp(&b.value(values));
                match *operator {
                    "<" => order.is_lt(),
                    "<=" => order.is_le(),
                    "=" => order.is_eq(),
                    "!=" => order.is_ne(),
                    ">=" => order.is_ge(),
                    ">" => order.is_gt(),
                    other => unreachable!("{other} is no comparison"),
                }
            }
            Self::Flag(flag) => flag.value(values).is_one(),
            Self::Not(inner) => !inner.holds(values),
            Self::All(parts) => parts.iter().all(|part| part.holds(values)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(values)),
            Self::Implies(guard, body) => !guard.holds(values) || body.holds(values),
        }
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

/// A decimal where there is one, since users write decimals.
fn spell(value: &Rat) -> String {
    let (top, bottom) = (value.numerator(), value.denominator());
    match (0..12).find(|&places| (value * power_of_ten(places)).denominator().is_one()) {
        Some(0) => top.to_string(),
        Some(places) => format!("{}e-{places}", value * power_of_ten(places)),
        None => format!("({top}/{bottom})"),
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Number(value) if *value < Rat::ZERO => write!(f, "(-{})", spell(&-value)),
            Self::Number(value) => f.write_str(&spell(value)),
            Self::Var(_, name) => f.write_str(name),
            Self::Binary(a, operator, b) => match operator {
                Operator::Add => write!(f, "({a} + {b})"),
                Operator::Sub => write!(f, "({a} - {b})"),
                Operator::Mul => write!(f, "({a}*{b})"),
                Operator::Div => write!(f, "({a}/{b})"),
                Operator::Min => write!(f, "min({a}, {b})"),
                Operator::Max => write!(f, "max({a}, {b})"),
            },
            Self::Abs(inner) => write!(f, "abs({inner})"),
            Self::Power(base, exponent) => write!(f, "({base}^{exponent})"),
        }
    }
}

impl Display for Cond {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let list = |parts: &[Self], between| {
            let parts: Vec<_> = parts.iter().map(Self::to_string).collect();
            parts.join(between)
        };
        match self {
            Self::Compare(a, operator, b) => write!(f, "{a} {operator} {b}"),
            Self::Flag(flag) => flag.fmt(f),
            Self::Not(inner) => write!(f, "!({inner})"),
            Self::All(parts) => write!(f, "({})", list(parts, " && ")),
            Self::Any(parts) => write!(f, "({})", list(parts, " || ")),
            Self::Implies(guard, body) => write!(f, "({guard} -> {body})"),
        }
    }
}
