//! Expressions and conditions as a model spells them.

use std::fmt::{self, Display, Formatter};

use qks_core::internals::Rat;

use super::formula::{Cond, Expr, Operator, power_of_ten};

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
                Operator::Hypot => write!(f, "hypot({a}, {b})"),
                Operator::Atan2 => write!(f, "atan2({a}, {b})"),
            },
            Self::Abs(inner) => write!(f, "abs({inner})"),
            Self::Power(base, exponent) => write!(f, "({base}^{exponent})"),
            Self::Call(function, inner) => write!(f, "{}({inner})", function.name),
            Self::Test(cond) => write!(f, "({cond})"),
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
