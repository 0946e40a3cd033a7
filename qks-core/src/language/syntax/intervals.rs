//! `0.12 +- 0.08` and `0.04–0.2`: intervals on paper, but subtractions here.

use super::{Ast, Form, Level};
use crate::error::{Diagnostic, quote};
use crate::number::{Rat, to_f64};

/// The terms of a sum of two numbers.
pub fn two_numbers(ast: &Ast) -> Option<(Rat, Rat)> {
    fn number(ast: &Ast) -> Option<Rat> {
        match &ast.form {
            Form::Number(value) => Some(value.clone()),
            Form::Negative(inner) => number(inner).map(|value| -value),
            _ => None,
        }
    }
    match &ast.form {
        Form::Run(Level::Sum, operands, _) if operands.len() == 2 => {
            Some((number(&operands[0])?, number(&operands[1])?))
        }
        _ => None,
    }
}

/// The fault of a sum that is written like an interval. `from_operator` is its text from the
/// operator on.
pub fn interval_as_sum(ast: &Ast, written: &str, from_operator: &str) -> Option<Diagnostic> {
    let (first, second) = two_numbers(ast)?;
    let ends = match from_operator.chars().take(2).collect::<Vec<_>>()[..] {
        ['+', '-' | '−' | '–'] | ['-' | '−' | '–', '+'] => {
            [&first + &second, &first - &second]
        }
        ['–', _] => [first, second],
        _ => return None,
    };
    let [lo, hi] = [ends.iter().min()?, ends.iter().max()?].map(to_f64);
    let message = format!(
        "{} looks like an interval, but is a subtraction",
        quote(written)
    );
    let help = format!(
        "write an uncertain parameter as `[{lo:?}, {hi:?}]`, without quotes, and a set as \
         `{lo:?} <= x <= {hi:?}`; to subtract, write a plain `-` alone"
    );
    Some(Diagnostic::new(message).at(ast.span).help(help))
}
