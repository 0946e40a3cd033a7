//! Syntax trees to values: arithmetic.

use super::names::Place;
use super::terms::{Term, Value};
use super::{Reader, all};
use crate::language::syntax::{Ast, Form, Level, Operator, XOR};
use crate::model::{Expr, Node, Span};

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
        if operators == [Operator::Power] && factors.iter().all(|factor| factor.is_boolean) {
            return self.fail(
                span,
                "`^` is a power, and both of its sides are Booleans",
                XOR,
            );
        }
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
}
