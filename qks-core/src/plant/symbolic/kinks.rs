//! The terms that are linear in pieces.

use crate::algebra::{difference, negative, occurrences, one};
use crate::model::{Comparison, Expr, Function, Node, Var};
use crate::number::Rat;
use crate::plant::derivative::Test;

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
