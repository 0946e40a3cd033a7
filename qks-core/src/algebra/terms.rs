//! Small steps on expressions that several passes take.

use crate::model::{Expr, Node, Var};
use crate::number::Rat;

/// Whether an expression names no variable but parameters.
pub fn is_coefficient(expr: &Expr) -> bool {
    match expr.node() {
        Node::Var(var) => matches!(var, Var::Param(_)),
        _ => expr.operands().into_iter().all(is_coefficient),
    }
}

pub fn one() -> Expr {
    Expr::number(Rat::ONE)
}

pub fn mul(a: &Expr, b: &Expr) -> Expr {
    match (a.as_number(), b.as_number()) {
        (Some(number), _) if number.is_one() => b.clone(),
        (_, Some(number)) if number.is_one() => a.clone(),
        (Some(_), _) => Expr::new(Node::Mul(a.clone(), b.clone()), b.span),
        _ => Expr::new(Node::Mul(a.clone(), b.clone()), a.span),
    }
}

pub fn sum(mut parts: Vec<Expr>) -> Expr {
    let span = parts.first().map(|part| part.span).unwrap_or_default();
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Expr::new(Node::Sum(parts), span)
    }
}

/// Splits a product into the factors that are `chosen` and the rest. Either may be the number 1.
pub fn split_factors(expr: &Expr, chosen: &dyn Fn(&Expr) -> bool) -> (Expr, Expr) {
    let join = |a: Expr, b: Expr| match expr.node() {
        Node::Div(..) if b != one() => Expr::new(Node::Div(a, b), expr.span),
        _ if a == one() || b == one() => mul(&a, &b),
        _ => Expr::new(Node::Mul(a, b), expr.span),
    };
    match expr.node() {
        _ if chosen(expr) => (expr.clone(), one()),
        Node::Mul(a, b) | Node::Div(a, b) => {
            let ((a_chosen, a_rest), (b_chosen, b_rest)) =
                (split_factors(a, chosen), split_factors(b, chosen));
            (join(a_chosen, b_chosen), join(a_rest, b_rest))
        }
        _ => (one(), expr.clone()),
    }
}

/// A product's exact factor, and its other factors if it has any.
pub fn split_number(expr: &Expr) -> (Rat, Option<Expr>) {
    let (factor, rest) = split_factors(expr, &|factor| factor.as_number().is_some());
    match (factor.as_number(), rest.as_number()) {
        (Some(factor), Some(rest)) => (factor * rest, None),
        (Some(factor), None) => (factor.clone(), Some(rest)),
        // A division by zero, which bounding it will report.
        (None, _) => (Rat::ONE, Some(expr.clone())),
    }
}

pub fn negative(expr: &Expr) -> Expr {
    mul(&Expr::number(Rat::NEG_ONE), expr)
}

pub fn difference(a: &Expr, b: &Expr) -> Expr {
    sum(vec![a.clone(), negative(b)])
}

pub fn is_zero(expr: &Expr) -> bool {
    expr.as_number().is_some_and(Rat::is_zero)
}

/// How often `var` occurs.
pub fn occurrences(expr: &Expr, var: Var) -> usize {
    match expr.node() {
        Node::Var(own) => usize::from(*own == var),
        _ => (expr.operands().into_iter())
            .map(|operand| occurrences(operand, var))
            .sum(),
    }
}

/// The variable that `expr` is, if it is no more than that.
pub fn alone(expr: &Expr) -> Option<Var> {
    match expr.node() {
        Node::Var(var) => Some(*var),
        _ => None,
    }
}

/// The first of the outermost terms that are `wanted`.
pub fn find<'a>(expr: &'a Expr, wanted: &dyn Fn(&Expr) -> bool) -> Option<&'a Expr> {
    match wanted(expr) {
        true => Some(expr),
        false => (expr.operands().into_iter()).find_map(|operand| find(operand, wanted)),
    }
}

/// `expr` with `new` wherever it has the term `old`.
pub fn replace(expr: &Expr, old: &Expr, new: &Expr) -> Expr {
    match expr == old {
        true => new.clone(),
        false => expr.map_operands(|operand| replace(operand, old, new)),
    }
}

pub fn depth(expr: &Expr) -> usize {
    1 + expr.operands().into_iter().map(depth).max().unwrap_or(0)
}

/// The value of `expr`, if it is a whole number of at most this size.
pub fn small_integer(expr: &Expr, most: u32) -> Option<i32> {
    let whole = expr.as_number().filter(|number| number.is_int())?;
    (i32::try_from(whole.numerator()).ok()).filter(|n| n.unsigned_abs() <= most)
}
