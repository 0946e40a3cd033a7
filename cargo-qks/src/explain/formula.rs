//! Expressions and comparisons as a model would write them.

use qks_core::internals::{Comparison, Cond, Expr, Model, Node, Rat, Var, show, to_f64};

/// How tightly a text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Power,
    Atom,
}

pub fn expression(model: &Model, expr: &Expr) -> String {
    sum(model, &addends(expr))
}

/// A comparison, with each term on the side where it is added.
pub fn comparison(model: &Model, cond: &Cond) -> String {
    let Cond::Compare(left, comparison, right) = cond else {
        unreachable!("an explicit form has only comparisons")
    };
    let negated = addends(right)
        .into_iter()
        .map(|(is_minus, term)| (!is_minus, term));
    let mut terms: Vec<_> = addends(left).into_iter().chain(negated).collect();
    let mut operators = match comparison {
        Comparison::Less => ["<", ">"],
        Comparison::LessOrEqual => ["<=", ">="],
        Comparison::Equal => ["=", "="],
    };
    // Variables go on the left, and a number on the right.
    let is_number = |term: &Expr| term.as_number().is_some();
    if terms
        .iter()
        .all(|(is_minus, term)| *is_minus || is_number(term))
    {
        terms.iter_mut().for_each(|term| term.0 = !term.0);
        operators.reverse();
    }
    let (left, mut right): (Vec<_>, Vec<_>) = terms
        .into_iter()
        .partition(|(is_minus, term)| !is_minus && !is_number(term));
    right.iter_mut().for_each(|term| term.0 = !term.0);
    format!(
        "{} {} {}",
        sum(model, &left),
        operators[0],
        sum(model, &right)
    )
}

/// The terms of a sum without their signs, each with whether it is subtracted. Numbers come last.
fn addends(expr: &Expr) -> Vec<(bool, Expr)> {
    let size = |value: &Rat| Expr::number(value.clone().max(-value));
    let mut terms = match expr.node() {
        Node::Sum(terms) => terms.iter().flat_map(addends).collect(),
        Node::Number(value) if value.is_zero() => Vec::new(),
        Node::Number(value) => vec![(*value < Rat::ZERO, size(value))],
        Node::Mul(factor, rest) => match factor.as_number() {
            Some(value) if *value == Rat::NEG_ONE => vec![(true, rest.clone())],
            Some(value) => vec![(
                *value < Rat::ZERO,
                Expr::new(Node::Mul(size(value), rest.clone()), expr.span),
            )],
            None => vec![(false, expr.clone())],
        },
        _ => vec![(false, expr.clone())],
    };
    terms.sort_by_key(|(_, term)| term.as_number().is_some());
    terms
}

fn sum(model: &Model, terms: &[(bool, Expr)]) -> String {
    let mut text = String::new();
    for (is_minus, term) in terms {
        text += match (text.is_empty(), is_minus) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &operand(model, term, Level::Product);
    }
    if text.is_empty() {
        "0".to_owned()
    } else {
        text
    }
}

/// In parentheses, unless it binds at least as tightly as `least`.
fn operand(model: &Model, expr: &Expr, least: Level) -> String {
    let at = |expr, level| operand(model, expr, level);
    let call = |name: &str| {
        let arguments: Vec<String> = expr
            .operands()
            .into_iter()
            .map(|it| expression(model, it))
            .collect();
        (Level::Atom, format!("{name}({})", arguments.join(", ")))
    };
    let is_negative = |expr: &Expr| expr.as_number().is_some_and(|value| *value < Rat::ZERO);
    let (level, text) = match expr.node() {
        Node::Sum(_) => (Level::Sum, expression(model, expr)),
        Node::Mul(factor, _) if is_negative(factor) => (Level::Sum, expression(model, expr)),
        Node::Number(value) if is_negative(expr) => (Level::Sum, show(to_f64(value))),
        Node::Number(value) => (Level::Atom, show(to_f64(value))),
        Node::Var(Var::Wrapped(axis)) => (
            Level::Atom,
            format!("wrap({})", model.name(Var::Next(*axis))),
        ),
        Node::Var(var) => (Level::Atom, model.name(*var)),
        Node::Mul(a, b) => (
            Level::Product,
            format!("{}*{}", at(a, Level::Product), at(b, Level::Product)),
        ),
        Node::Div(a, b) => (
            Level::Product,
            format!("{}/{}", at(a, Level::Product), at(b, Level::Power)),
        ),
        Node::Pow(a, b) => (
            Level::Power,
            format!("{}^{}", at(a, Level::Atom), at(b, Level::Atom)),
        ),
        Node::Min(..) => call("min"),
        Node::Max(..) => call("max"),
        Node::Atan2(..) => call("atan2"),
        Node::Call(function, _) => call(&format!("{function:?}").to_lowercase()),
    };
    if level >= least {
        text
    } else {
        format!("({text})")
    }
}
