//! Rewrites that keep an expression's value, and as much of its shape as they can.

use super::{Sum, is_zero, mul, occurrences, one, split_number, sum};
use crate::model::{Expr, Node, Var};
use crate::number::Rat;

/// The same value with sums flattened, exact factors multiplied in, and like terms merged.
pub fn tidy(expr: &Expr) -> Expr {
    if expr.operands().is_empty() {
        return expr.clone();
    }
    let parts = addends(expr).into_iter();
    let mut whole = sum(parts
        .map(|(term, factor)| mul(&Expr::number(factor), &term))
        .collect());
    // A lone term keeps its own place, which is the one that a message about it should show.
    if matches!(whole.node(), Node::Sum(_)) {
        whole.span = expr.span;
    }
    whole
}

/// The terms of a sum with their exact factors. The constant's term is 1.
pub fn addends(expr: &Expr) -> Sum<Expr> {
    let mut terms = Sum::default();
    add(expr, &Rat::ONE, &mut terms);
    terms
}

fn add(expr: &Expr, factor: &Rat, terms: &mut Sum<Expr>) {
    match expr.node() {
        Node::Sum(parts) => parts.iter().for_each(|part| add(part, factor, terms)),
        Node::Pow(base, exponent) if *exponent == one() => add(base, factor, terms),
        _ => match split_number(&expr.map_operands(tidy)) {
            (own, None) => terms.add(one(), own * factor),
            (own, Some(rest)) => match rest.node() {
                Node::Sum(parts) => {
                    for (inner, term) in parts.iter().map(split_number) {
                        terms.add(term.unwrap_or_else(one), inner * &own * factor);
                    }
                }
                _ => terms.add(rest, own * factor),
            },
        },
    }
}

/// `(coefficient, rest)`, neither of which names `var`, if `expr` is `coefficient·var + rest`.
pub fn isolate(expr: &Expr, var: Var) -> Option<(Expr, Expr)> {
    let zero = || Expr::number(Rat::ZERO);
    let has = |expr: &Expr| occurrences(expr, var) > 0;
    let scaled = |inner: &Expr, node: &dyn Fn(Expr) -> Node| {
        let apply = |part: Expr| match is_zero(&part) {
            true => part,
            false => Expr::new(node(part), expr.span),
        };
        isolate(inner, var).map(|(coefficient, rest)| (apply(coefficient), apply(rest)))
    };
    match expr.node() {
        _ if !has(expr) => Some((zero(), expr.clone())),
        Node::Var(_) => Some((one(), zero())),
        Node::Sum(parts) => {
            let parts = parts.iter().map(|part| isolate(part, var));
            let (mut coefficients, mut rests): (Vec<_>, Vec<_>) = parts.collect::<Option<_>>()?;
            coefficients.retain(|part| !is_zero(part));
            rests.retain(|part| !is_zero(part));
            Some((sum(coefficients), sum(rests)))
        }
        Node::Mul(a, b) if !has(a) => scaled(b, &|part| Node::Mul(a.clone(), part)),
        Node::Mul(a, b) if !has(b) => scaled(a, &|part| Node::Mul(part, b.clone())),
        Node::Div(a, b) if !has(b) => scaled(a, &|part| Node::Div(part, b.clone())),
        _ => None,
    }
}

/// The value at which `coefficient·var + rest` is zero.
pub fn root(coefficient: &Expr, rest: &Expr) -> Expr {
    // Most often the signs cancel, and what is left is what the model says.
    let (factor, divisor) = split_number(&tidy(coefficient));
    let top = tidy(&mul(&Expr::number(Rat::NEG_ONE / factor), rest));
    match divisor {
        Some(divisor) => tidy(&Expr::new(Node::Div(top, divisor), coefficient.span)),
        None => top,
    }
}
