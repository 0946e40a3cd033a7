//! The expression language: a string to a tree whose spans point into the model file.
//!
//! A tree is at most [`NESTING`](crate::limits::NESTING) deep, and its names are not yet resolved.

mod builtins;
mod decimal;
mod intervals;
mod lexer;
mod mistakes;
mod numerals;
mod parser;
mod text;

pub use builtins::{Builtin, function_help};
pub use decimal::{bit_size, checked, decimal, integer, too_large};
pub use lexer::{is_name, is_operator_word, is_prime, words};
pub use mistakes::{NO_MATRICES, NO_TIME_INDEX, XOR, stray_character};
pub use numerals::{decimal_comma, suffix};
pub use parser::{parse, too_deep};
pub use text::Text;

use crate::model::Span;
use crate::number::Rat;

#[derive(Clone, Debug)]
pub struct Ast {
    pub form: Form,
    pub span: Span,
    depth: usize,
}

#[derive(Clone, Debug)]
pub enum Form {
    Number(Rat),
    Name(String),
    Primed(String),
    /// A function's name, the span of that name, and the arguments.
    Call(String, Span, Vec<Ast>),
    Negative(Box<Ast>),
    Not(Box<Ast>),
    /// Operands, and between each two an operator of the given level.
    Run(Level, Vec<Ast>, Vec<Operator>),
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Implies,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Plus,
    Minus,
    Times,
    Over,
    Power,
}

impl Operator {
    fn level(self) -> Level {
        match self {
            Self::Implies => Level::Implication,
            Self::Or => Level::Or,
            Self::And => Level::And,
            Self::Equal
            | Self::Unequal
            | Self::Less
            | Self::LessOrEqual
            | Self::Greater
            | Self::GreaterOrEqual => Level::Comparison,
            Self::Plus | Self::Minus => Level::Sum,
            Self::Times | Self::Over => Level::Product,
            Self::Power => Level::Power,
        }
    }
}

impl Ast {
    pub fn new(form: Form, span: Span) -> Self {
        let below = form.operands().iter().map(|operand| operand.depth).max();
        Self {
            depth: below.unwrap_or(0) + 1,
            form,
            span,
        }
    }

    /// Appends the names that it uses without a prime.
    pub fn collect_names<'a>(&'a self, names: &mut Vec<&'a str>) {
        if let Form::Name(name) = &self.form {
            names.push(name);
        }
        for operand in self.form.operands() {
            operand.collect_names(names);
        }
    }
}

impl Form {
    fn operands(&self) -> &[Ast] {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Primed(_) => &[],
            Self::Negative(operand) | Self::Not(operand) => std::slice::from_ref(operand),
            Self::Call(_, _, operands) | Self::Run(_, operands, _) => operands,
        }
    }
}
