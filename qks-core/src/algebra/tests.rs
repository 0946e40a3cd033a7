//! Each rewrite of a random expression, against its exact value at random points.

use fastrand::Rng;

use super::*;
use crate::model::{Expr, Function, Node, Span, Var};
use crate::number::Rat;

fn random(rng: &mut Rng, depth: u32) -> Expr {
    let (choice, number) = (rng.u8(..if depth == 0 { 2 } else { 8 }), rng.i8(-3..=3));
    let (number, var) = (Expr::number(number.into()), Var::State(rng.usize(..2)));
    let mut next = || random(rng, depth - 1);
    let node = match choice {
        0 => return number,
        1 => Node::Var(var),
        2 | 3 => Node::Sum(vec![next(), next(), next()]),
        4 => Node::Mul(next(), next()),
        5 => Node::Div(next(), next()),
        6 => Node::Pow(next(), number),
        _ => Node::Call(Function::Abs, next()),
    };
    Expr::new(node, Span::default())
}

#[test]
fn rewrites_keep_the_value_wherever_it_is_defined() {
    let (mut rng, mut compared) = (Rng::with_seed(1), 0);
    for _ in 0..600 {
        let expr = random(&mut rng, 3);
        let point = [(); 2].map(|()| Expr::number(Rat::from(rng.i8(-9..=9)) / Rat::from(2)));
        let at = |expr: &Expr| {
            let value = |var| Some(point[usize::from(var == Var::State(1))].clone());
            expr.substitute(&value).as_number().cloned()
        };
        let Some(value) = at(&expr) else { continue };
        let mut rewrites = vec![tidy(&expr), Polynomial::of(&expr).expr()];
        for sign in [None, Some(Rat::ONE), Some(Rat::NEG_ONE)] {
            let fraction = Fraction::of(&expr, 3, &|_| sign.clone());
            let quotient = |it: Fraction| Node::Div(it.top.expr(), it.bottom.expr());
            rewrites.extend(fraction.map(|it| Expr::new(quotient(it), expr.span)));
        }
        for rewrite in rewrites {
            assert_eq!(at(&rewrite).as_ref(), Some(&value), "{expr:?}");
            compared += 1;
        }
    }
    assert!(compared > 2000, "{compared}");
}
