//! Syntax trees to values: arithmetic and functions.

use super::names::Place;
use super::terms::{Term, Value};
use super::{Reader, all};
use crate::error::quote;
use crate::model::suggest::{did_you_mean, one_of};
use crate::model::syntax::{Ast, Form, Level, Operator};
use crate::model::{Expr, Function, Node, Span};

pub const FUNCTIONS: [&str; 12] = [
    "abs", "min", "max", "sin", "cos", "tan", "atan", "exp", "ln", "sqrt", "tanh", "der",
];

impl Reader<'_> {
    pub(super) fn value(&mut self, ast: &Ast, place: Place) -> Option<Value> {
        let span = ast.span;
        match &ast.form {
            Form::Number(value) => Some(Value::Term(Term::number(value.clone(), span))),
            Form::Name(name) => self.name(name, span, place),
            Form::Primed(name) => self.change(name, false, span, place),
            Form::Call(name, at, arguments) => self.call(name, *at, arguments, span, place),
            Form::Negative(operand) => {
                let operand = self.term(operand, place)?;
                self.negative(&operand, span).map(Value::Term)
            }
            Form::Not(operand) => self.negation(operand, span, place).map(Value::Test),
            Form::Run(level, operands, operators) => match level {
                Level::Implication | Level::Or | Level::And => {
                    self.logic(*level, operands, span, place).map(Value::Test)
                }
                Level::Comparison => self
                    .chain(operands, operators, span, place)
                    .map(Value::Test),
                Level::Sum => self.sum(operands, operators, span, place).map(Value::Term),
                Level::Product | Level::Power => self
                    .product(operands, operators, span, place)
                    .map(Value::Term),
            },
        }
    }

    /// A value as a number.
    pub(super) fn term(&mut self, ast: &Ast, place: Place) -> Option<Term> {
        Some(match self.value(ast, place)? {
            Value::Term(term) => term,
            Value::Test(test) => self.indicator(test, ast.span),
        })
    }

    pub(super) fn operands(&mut self, asts: &[Ast], place: Place) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for ast in asts {
            terms.push(self.term(ast, place));
        }
        all(terms)
    }

    pub(super) fn binary(
        &mut self,
        node: fn(Expr, Expr) -> Node,
        a: &Term,
        b: &Term,
        span: Span,
    ) -> Option<Term> {
        let node = node(a.expr.clone(), b.expr.clone());
        self.terms.build(node, &[a, b], span, self.file.faults)
    }

    fn negative(&mut self, term: &Term, span: Span) -> Option<Term> {
        self.binary(Node::Mul, &Term::number(-1, span), term, span)
    }

    fn sum(
        &mut self,
        operands: &[Ast],
        operators: &[Operator],
        span: Span,
        place: Place,
    ) -> Option<Term> {
        let mut terms = self.operands(operands, place)?;
        for (index, operator) in operators.iter().enumerate() {
            if *operator == Operator::Minus {
                terms[index + 1] = self.negative(&terms[index + 1], operands[index + 1].span)?;
            }
        }
        if terms.iter().all(|term| term.expr.as_number().is_some()) {
            // One at a time, since a sum of fractions can grow as fast as a product.
            return terms[1..].iter().try_fold(terms[0].clone(), |sum, term| {
                self.binary(|a, b| Node::Sum(vec![a, b]), &sum, term, span)
            });
        }
        let node = Node::Sum(terms.iter().map(|term| term.expr.clone()).collect());
        let parts: Vec<&Term> = terms.iter().collect();
        self.terms.build(node, &parts, span, self.file.faults)
    }

    fn product(
        &mut self,
        operands: &[Ast],
        operators: &[Operator],
        span: Span,
        place: Place,
    ) -> Option<Term> {
        let factors = self.operands(operands, place)?;
        let mut product = factors[0].clone();
        for (index, operator) in operators.iter().enumerate() {
            let node = match operator {
                Operator::Times => Node::Mul,
                Operator::Over => Node::Div,
                _ => Node::Pow,
            };
            let is_last = index + 2 == operands.len();
            let span = if is_last {
                span
            } else {
                operands[0].span.to(operands[index + 1].span)
            };
            product = self.binary(node, &product, &factors[index + 1], span)?;
        }
        Some(product)
    }

    fn call(
        &mut self,
        name: &str,
        at: Span,
        arguments: &[Ast],
        span: Span,
        place: Place,
    ) -> Option<Value> {
        let function = match &*name.to_ascii_lowercase() {
            "der" => return self.derivative(arguments, span, place),
            "min" => return self.extreme(Node::Min, name, arguments, span, place),
            "max" => return self.extreme(Node::Max, name, arguments, span, place),
            "abs" => Function::Abs,
            "sin" => Function::Sin,
            "cos" => Function::Cos,
            "tan" => Function::Tan,
            "atan" => Function::Atan,
            "exp" => Function::Exp,
            "ln" => Function::Ln,
            "sqrt" => Function::Sqrt,
            "tanh" => Function::Tanh,
            _ => {
                self.operands(arguments, place);
                return self.unknown_function(name, at);
            }
        };
        let [argument] = &self.operands(arguments, place)?[..] else {
            let message = format!("`{name}` takes one argument, but has {}", arguments.len());
            return self.fail(span, message, format!("write `{name}(x)`"));
        };
        let node = Node::Call(function, argument.expr.clone());
        self.terms
            .build(node, &[argument], span, self.file.faults)
            .map(Value::Term)
    }

    fn derivative(&mut self, arguments: &[Ast], span: Span, place: Place) -> Option<Value> {
        if let [argument] = arguments
            && let Form::Name(name) = &argument.form
        {
            return self.change(name, true, span, place);
        }
        let help = "write `der(x)`; for a second derivative, make the first a state: `der(x) = v`";
        self.fail(span, "`der` takes the name of one state", help)
    }

    fn extreme(
        &mut self,
        node: fn(Expr, Expr) -> Node,
        name: &str,
        arguments: &[Ast],
        span: Span,
        place: Place,
    ) -> Option<Value> {
        let terms = self.operands(arguments, place)?;
        if terms.len() < 2 {
            let message = format!("`{name}` takes two or more arguments, but has one");
            return self.fail(span, message, format!("write `{name}(a, b)`"));
        }
        self.balanced(node, &terms, span).map(Value::Term)
    }

    /// Joins `terms` by halves, so that a long list is not a deep tree.
    fn balanced(
        &mut self,
        node: fn(Expr, Expr) -> Node,
        terms: &[Term],
        span: Span,
    ) -> Option<Term> {
        if let [term] = terms {
            return Some(term.clone());
        }
        let (left, right) = terms.split_at(terms.len().div_ceil(2));
        let left = self.balanced(node, left, span)?;
        let right = self.balanced(node, right, span)?;
        self.binary(node, &left, &right, span)
    }

    fn unknown_function<T>(&mut self, name: &str, span: Span) -> Option<T> {
        if self.symbols.contains_key(name) || name == "pi" {
            let help = format!(
                "multiplication needs a `*`: write {}. A state's next value is `x'`",
                quote(&format!("{name}*(...)"))
            );
            return self.fail(span, format!("{} is not a function", quote(name)), help);
        }
        let help = match &*name.to_lowercase() {
            "log" | "log10" | "log2" => {
                "did you mean `ln`? For another base `b`, write `ln(x) / ln(b)`".to_owned()
            }
            "pow" => "write a power as `x^y`".to_owned(),
            "sat" | "clamp" | "clip" => "write `min(max(x, low), high)`".to_owned(),
            "sign" | "sgn" => "write `(x > 0) - (x < 0)`".to_owned(),
            "arctan" => did_you_mean("atan"),
            "dot" | "diff" | "ddt" => did_you_mean("der"),
            _ => one_of(name, &FUNCTIONS),
        };
        self.fail(span, format!("unknown function {}", quote(name)), help)
    }
}
