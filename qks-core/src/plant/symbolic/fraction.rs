//! The sign of an expression, as that of a polynomial.

use super::scope::Scope;
use crate::algebra::{Fraction, Polynomial, addends, is_coefficient};
use crate::model::Expr;
use crate::number::Rat;

/// A polynomial with the sign of `expr`, wherever that is defined.
pub fn numerator(scope: &Scope, expr: &Expr) -> Polynomial {
    let sign = |divisor: &Expr| {
        let is_positive = is_coefficient(divisor).then(|| scope.is_positive(divisor))??;
        Some(if is_positive { Rat::ONE } else { Rat::NEG_ONE })
    };
    // A higher power is bounded better as it is written.
    if let Some(fraction) = Fraction::of(expr, 2, &sign) {
        return fraction.top;
    }
    let terms = addends(expr).into_iter();
    (terms.flat_map(|(term, factor)| Polynomial::atom(&term).scaled(&factor))).collect()
}

/// Whether `expr` is shown to be zero for all values of its variables.
pub fn vanishes(scope: &Scope, expr: &Expr) -> bool {
    numerator(scope, expr).is_empty()
}
