//! Rewrites that keep an expression's value, and as much of its shape as they can.

use std::collections::BTreeMap;

use crate::model::{Comparison, Expr, Function, Node, Var};
use crate::number::Rat;
use crate::plant::algebra::{
    difference, is_zero, mul, negative, occurrences, one, split_number, sum,
};
use crate::plant::derivative::Test;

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

/// The terms of a sum with their exact factors, none of which is zero. The constant's term is 1.
pub fn addends(expr: &Expr) -> BTreeMap<Expr, Rat> {
    let mut terms = BTreeMap::new();
    add(expr, &Rat::ONE, &mut terms);
    terms.retain(|_, factor| !factor.is_zero());
    terms
}

fn add(expr: &Expr, factor: &Rat, terms: &mut BTreeMap<Expr, Rat>) {
    match expr.node() {
        Node::Sum(parts) => parts.iter().for_each(|part| add(part, factor, terms)),
        Node::Pow(base, exponent) if *exponent == one() => add(base, factor, terms),
        _ => match split_number(&expr.map_operands(tidy)) {
            (own, None) => *terms.entry(one()).or_default() += own * factor,
            (own, Some(rest)) => match rest.node() {
                Node::Sum(parts) => {
                    for (inner, term) in parts.iter().map(split_number) {
                        *terms.entry(term.unwrap_or_else(one)).or_default() +=
                            inner * &own * factor;
                    }
                }
                _ => *terms.entry(rest).or_default() += own * factor,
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

/// The cases of `abs`, `min`, `max` or `sign`: where each applies, and its value there.
pub fn pieces(expr: &Expr) -> Option<Vec<(Test, Expr)>> {
    let zero = Expr::number(Rat::ZERO);
    let by_order = |low: &Expr, high: &Expr, values: [&Expr; 2]| {
        let test = Test::new(&difference(low, high), Comparison::LessOrEqual, &zero);
        let other = test.flipped(Comparison::Less);
        Some(vec![(test, values[0].clone()), (other, values[1].clone())])
    };
    match expr.node() {
        Node::Min(a, b) => by_order(a, b, [a, b]),
        Node::Max(a, b) => by_order(a, b, [b, a]),
        Node::Call(Function::Abs, a) => by_order(&zero, a, [a, &negative(a)]),
        Node::Call(Function::Sign, a) => Some(vec![
            (Test::new(a, Comparison::Less, &zero), negative(&one())),
            (Test::new(a, Comparison::Equal, &zero), zero.clone()),
            (Test::new(&zero, Comparison::Less, a), one()),
        ]),
        _ => None,
    }
}

/// The innermost piecewise term around `var`.
pub fn kink(expr: &Expr, var: Var) -> Option<&Expr> {
    let is_piecewise = matches!(
        expr.node(),
        Node::Min(..) | Node::Max(..) | Node::Call(Function::Abs | Function::Sign, _)
    );
    let inner = expr.operands().into_iter().find_map(|part| kink(part, var));
    inner.or_else(|| (is_piecewise && occurrences(expr, var) > 0).then_some(expr))
}

pub fn depth(expr: &Expr) -> usize {
    1 + expr.operands().into_iter().map(depth).max().unwrap_or(0)
}
