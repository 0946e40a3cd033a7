//! Formulas as functions of doubles, which integration calls many times.

use qks_core::internals::to_f64;

use super::formula::satisfies;
use super::{Cond, Expr, Law, Operator, Rule, number};

/// The value of each variable.
pub struct Frame {
    pub values: Vec<f64>,
    /// A digest of the branches taken. While it stays the same, the formulas are smooth.
    pub branches: u64,
}

pub type Term = Box<dyn Fn(&mut Frame) -> f64>;
pub type Test = Box<dyn Fn(&mut Frame) -> bool>;

impl Frame {
    pub fn branch(&mut self, is_taken: bool) -> bool {
        self.branches = self.branches.wrapping_mul(3).wrapping_add(is_taken as u64);
        is_taken
    }
}

/// An input at the very end of its cell may make a term exactly zero, which doubles miss.
fn snapped(value: f64) -> f64 {
    if value.abs() < 1e-14 { 0.0 } else { value }
}

pub fn term(expr: &Expr) -> Term {
    match expr {
        Expr::Number(value) => {
            let value = to_f64(value);
            Box::new(move |_| value)
        }
        &Expr::Var(slot, _) => Box::new(move |frame| frame.values[slot]),
        Expr::Binary(a, operator, b) => binary(term(a), *operator, term(b)),
        Expr::Abs(inner) => {
            let opposite = number(-1, 1) * Expr::clone(inner);
            binary(term(inner), Operator::Max, term(&opposite))
        }
        Expr::Power(base, exponent) => {
            let (base, exponent) = (term(base), i32::from(*exponent));
            Box::new(move |frame| base(frame).powi(exponent))
        }
        Expr::Call(function, inner) => {
            let (value, inner, jumps) = (function.value, term(inner), function.name == "sign");
            Box::new(move |frame| {
                let argument = if jumps {
                    snapped(inner(frame))
                } else {
                    inner(frame)
                };
                frame.branch(jumps && argument > 0.0);
                frame.branch(jumps && argument < 0.0);
                value(argument)
            })
        }
        Expr::Test(cond) => {
            let holds = test(cond);
            Box::new(move |frame| f64::from(holds(frame)))
        }
    }
}

fn binary(a: Term, operator: Operator, b: Term) -> Term {
    match operator {
        Operator::Add => Box::new(move |frame| a(frame) + b(frame)),
        Operator::Sub => Box::new(move |frame| a(frame) - b(frame)),
        Operator::Mul => Box::new(move |frame| a(frame) * b(frame)),
        Operator::Div => Box::new(move |frame| a(frame) / b(frame)),
        Operator::Hypot => Box::new(move |frame| a(frame).hypot(b(frame))),
        Operator::Atan2 => Box::new(move |frame| {
            let (y, x) = (a(frame) + 0.0, b(frame));
            frame.branch(y < 0.0 && x < 0.0);
            y.atan2(x)
        }),
        Operator::Min | Operator::Max => Box::new(move |frame| {
            let (a, b) = (a(frame), b(frame));
            match frame.branch(a < b) == matches!(operator, Operator::Min) {
                true => a,
                false => b,
            }
        }),
    }
}

pub fn test(cond: &Cond) -> Test {
    match cond {
        Cond::Compare(a, operator, b) => {
            let (a, operator, b) = (term(a), *operator, term(b));
            Box::new(move |frame| {
                let (a, b) = (a(frame), b(frame));
                let scale = if b == 0.0 { 1.0 } else { b.abs() };
                let order = snapped((a - b) / scale).total_cmp(&0.0);
                frame.branch(satisfies(order, operator))
            })
        }
        Cond::Flag(flag) => test(&flag.clone().is("=", number(1, 1))),
        Cond::Not(inner) => {
            let inner = test(inner);
            Box::new(move |frame| !inner(frame))
        }
        Cond::All(parts) => {
            let parts: Vec<Test> = parts.iter().map(test).collect();
            Box::new(move |frame| parts.iter().all(|part| part(frame)))
        }
        Cond::Any(parts) => {
            let parts: Vec<Test> = parts.iter().map(test).collect();
            Box::new(move |frame| parts.iter().any(|part| part(frame)))
        }
        Cond::Implies(guard, body) => test(&Cond::Any(vec![!*guard.clone(), *body.clone()])),
    }
}

/// The value of a rule that has one equation, or one for each side of a guard.
pub fn rule(rule: &Rule) -> Term {
    let value = |law: &Law| match law {
        Law::Equal(value) | Law::Solved(_, value) => term(value),
        Law::Implicit(factor, product) => binary(term(product), Operator::Div, term(factor)),
        Law::Either(..) | Law::Between(..) => unreachable!("only next values have such laws"),
    };
    match rule.cases.as_slice() {
        [(None, law)] => value(law),
        [(Some(guard), then), (_, otherwise)] => {
            let (guard, then, otherwise) = (test(guard), value(then), value(otherwise));
            Box::new(move |frame| match guard(frame) {
                true => then(frame),
                false => otherwise(frame),
            })
        }
        _ => unreachable!("only next values have other cases"),
    }
}
