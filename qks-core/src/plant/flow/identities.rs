//! Common pairs of factors that intervals would bound badly apart, rewritten as one.
//!
//! They would make `v/(|v| + ε)` as large as `v/ε`, and give `sign(v)·sqrt(|v|)` both signs on a
//! box that only touches zero.

use crate::model::{Expr, Function, Node, Span};
use crate::number::Rat;

pub fn make(node: Node) -> Expr {
    Expr::new(node, Span::default())
}

/// Merges the first such pair among the factors, which are in normal form.
pub fn merge(factors: &mut Vec<Expr>) {
    let pair = |(first, a): (usize, &Expr)| {
        let merged = |(second, b): (usize, &Expr)| match a.node() {
            Node::Pow(divisor, power) if power.as_number() == Some(&-Rat::ONE) => {
                Some((first, second, quotient(b, divisor)?))
            }
            Node::Call(Function::Sign, v) => Some((first, second, odd_root(v, b)?)),
            _ => None,
        };
        factors.iter().enumerate().find_map(merged)
    };
    if let Some((first, second, merged)) = factors.iter().enumerate().find_map(pair) {
        factors[second] = merged;
        factors.remove(first);
    }
}

/// Something equal to `sign(v)·root`, if that is a positive power of `a·|k·v|`.
fn odd_root(v: &Expr, root: &Expr) -> Option<Expr> {
    let base = match root.node() {
        Node::Call(Function::Sqrt, base) => base,
        Node::Pow(base, power) if *power.as_number()? > Rat::ZERO => base,
        _ => return None,
    };
    let (a, size) = unscaled(base);
    let Node::Call(Function::Abs, multiple) = size.node() else {
        return None;
    };
    let (k, _) =
        Some(unscaled(multiple)).filter(|it| it.1 == v && a.as_number() > Some(&Rat::ZERO))?;
    let gain = make(Node::Mul(a, make(Node::Call(Function::Abs, k))));
    let half = |sign: Rat| {
        let signed = |expr: Expr| make(Node::Mul(Expr::number(sign.clone()), expr));
        let argument = signed(make(Node::Mul(gain.clone(), v.clone())));
        let part = make(Node::Max(argument, Expr::number(Rat::ZERO)));
        signed(root.map_operands(|it| if it == base { part.clone() } else { it.clone() }))
    };
    Some(make(Node::Sum(vec![half(Rat::ONE), half(-Rat::ONE)])))
}

/// The number in front of a normal form, and the rest.
fn unscaled(expr: &Expr) -> (Expr, &Expr) {
    match expr.node() {
        Node::Mul(factor, rest) if factor.as_number().is_some() => (factor.clone(), rest),
        _ => (Expr::number(Rat::ONE), expr),
    }
}

/// The two terms of `term + ε`, for a number `ε > 0`.
fn lifted(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match expr.node() {
        Node::Sum(terms) if terms.len() == 2 && *terms[1].as_number()? > Rat::ZERO => {
            Some((&terms[0], &terms[1]))
        }
        _ => None,
    }
}

/// Something equal to `v / divisor`, if the divisor is `k·v + ε`, `|k·v| + ε` or `sqrt(a·((k·v)² + ε))`.
fn quotient(v: &Expr, divisor: &Expr) -> Option<Expr> {
    let call = |function, argument: &Expr| make(Node::Call(function, argument.clone()));
    let times = |a: Expr, b: Expr| make(Node::Mul(a, b));
    let over = |a: Expr, b: Expr| make(Node::Div(a, b));
    let size = |multiple: &Expr| {
        let (factor, rest) = unscaled(multiple);
        (rest == v).then(|| call(Function::Abs, &factor))
    };
    if let Node::Call(Function::Sqrt, radicand) = divisor.node() {
        let (a, sum) = unscaled(radicand);
        let (square, lift) = lifted(sum).filter(|_| a.as_number() > Some(&Rat::ZERO))?;
        let k = match square.node() {
            Node::Pow(base, power) if power.as_number() == Some(&Rat::from(2)) => size(base)?,
            Node::Mul(a, b) if a == b => size(a)?,
            _ => return None,
        };
        let slope = over(k.clone(), call(Function::Sqrt, lift));
        let angle = call(Function::Atan, &times(slope, v.clone()));
        let height = over(Expr::number(Rat::ONE), times(k, call(Function::Sqrt, &a)));
        return Some(times(height, call(Function::Sin, &angle)));
    }
    let (term, lift) = lifted(divisor)?;
    let inverse = make(Node::Pow(divisor.clone(), Expr::number(-Rat::ONE)));
    let shortfall = times(Expr::number(-lift.as_number()?.clone()), inverse);
    let rise = make(Node::Sum(vec![shortfall, Expr::number(Rat::ONE)]));
    match (term.node(), unscaled(term)) {
        (_, (k, rest)) if rest == v => Some(over(rise, k)),
        (Node::Call(Function::Abs, multiple), _) => {
            Some(over(times(call(Function::Sign, v), rise), size(multiple)?))
        }
        _ => None,
    }
}
