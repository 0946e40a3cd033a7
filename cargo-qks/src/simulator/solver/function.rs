//! The true functions, and their slopes.

use qks_core::internals::Function;

/// An argument is proved to be within its domain, but rounding may take it this far out.
const OVERSHOOT: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Atan2,
}

impl Operator {
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Mul => a * b,
            Self::Div => a / b,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Pow => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            // Adding zero drops the sign of a zero, which would give -pi.
            Self::Atan2 => (a + 0.0).atan2(b + 0.0),
        }
    }

    pub fn slopes(self, a: f64, b: f64) -> [f64; 2] {
        match self {
            Self::Mul => [b, a],
            Self::Div => [1.0 / b, -a / (b * b)],
            Self::Pow => [b * a.powf(b - 1.0), a.powf(b) * a.ln()],
            Self::Atan2 => [b, -a].map(|side| side / (a * a + b * b)),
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
        Function::Sqrt if (-OVERSHOOT..0.0).contains(&x) => 0.0,
        Function::Sqrt => x.sqrt(),
        Function::Tanh => x.tanh(),
        Function::Sign if x == 0.0 => 0.0,
        Function::Sign => x.signum(),
        Function::Asin | Function::Acos if x.abs() > 1.0 && x.abs() <= 1.0 + OVERSHOOT => {
            call(function, x.signum())
        }
        Function::Asin => x.asin(),
        Function::Acos => x.acos(),
        Function::Sinh => x.sinh(),
        Function::Cosh => x.cosh(),
    }
}

pub fn slope(function: Function, x: f64) -> f64 {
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
