//! Why a term has no value, and how to tell the user.

use crate::error::Diagnostic;
use crate::model::{Model, Span, Var};
use crate::number::show;

/// A term that is, or may be, undefined somewhere in range.
#[derive(Clone, Debug, PartialEq)]
pub struct Undefined {
    pub span: Span,
    pub(super) cause: Cause,
    /// A point at or near the fault.
    pub(super) at: Vec<(Var, f64)>,
    /// False if the fault could only not be ruled out.
    pub(super) certain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Division,
    Root,
    Logarithm,
    Pole,
    Arc,
    NegativeBase,
    ZeroBase,
    TooLarge,
    /// The term is defined, but no finite bound was found for it.
    Unbounded,
    Step,
}

impl Cause {
    fn reason_and_fix(self) -> (&'static str, &'static str) {
        match self {
            Self::Division => (
                "division by zero",
                "narrow the ranges so that the divisor keeps one sign, or hold it away from zero, \
                 as in `a / max(b, 0.001)`",
            ),
            Self::Root => (
                "the square root of a negative number",
                "narrow the ranges, or clamp the argument, as in `sqrt(max(x, 0))`",
            ),
            Self::Logarithm => (
                "the logarithm of a number that is not positive",
                "narrow the ranges, or clamp the argument, as in `ln(max(x, 0.001))`",
            ),
            Self::Pole => (
                "a pole of `tan`",
                "narrow the ranges so that the argument stays strictly between two poles, such as \
                 -pi/2 and pi/2",
            ),
            Self::Arc => (
                "`asin` or `acos` of a number outside [-1, 1]",
                "narrow the ranges, or clamp the argument, as in `asin(clamp(x, -1, 1))`",
            ),
            Self::NegativeBase => (
                "a negative base under an exponent that is not a fixed integer",
                "narrow the ranges, or clamp the base, as in `max(x, 0)^1.5` or `abs(x)^1.5`",
            ),
            Self::ZeroBase => (
                "a base that reaches zero under an exponent that is not always positive",
                "narrow the ranges, or hold the base away from zero, as in `max(x, 0.001)^-2`",
            ),
            Self::TooLarge => (
                "a value too large for a double (over 1.8e308)",
                "narrow the ranges, or choose units that make the numbers smaller",
            ),
            Self::Unbounded => (
                "no finite bound on it was found",
                "narrow the ranges, or rewrite the term so that each variable occurs less often",
            ),
            Self::Step => (
                "the solution over one period grows too large to bound",
                "check the signs and units of the `der` equations, shorten `period`, or narrow \
                 the uncertain parameters",
            ),
        }
    }
}

impl Undefined {
    pub(super) fn new(span: Span, cause: Cause) -> Self {
        Self {
            span,
            cause,
            at: Vec::new(),
            certain: false,
        }
    }

    pub fn diagnostic(&self, model: &Model) -> Diagnostic {
        let term = match model.source.text.get(self.span.start..self.span.end) {
            Some(text) if (1..=60).contains(&text.len()) && !text.contains('\n') => {
                format!("`{text}`")
            }
            _ => "this term".to_owned(),
        };
        let named = |(var, value): &(Var, f64)| {
            (var.is_declared()).then(|| format!("{} = {}", model.name(*var), show(*value)))
        };
        let values: Vec<_> = self.at.iter().filter_map(named).collect();
        let place = match (values.is_empty(), self.certain) {
            (true, _) => String::new(),
            (false, true) => format!(" at {}", values.join(", ")),
            (false, false) => format!(" near {}", values.join(", ")),
        };
        let (reason, fix) = self.cause.reason_and_fix();
        let message = match self.cause {
            Cause::Step => format!("cannot compute the `der` step{place}: {reason}"),
            Cause::Unbounded => format!("cannot enclose {term}: {reason}"),
            _ if self.certain => format!("{term} is undefined{place}: {reason}"),
            _ => format!("{term} may be undefined{place}: cannot rule out {reason}"),
        };
        Diagnostic::new(message).at(self.span).help(fix)
    }
}
