//! Calls of functions. `clamp` and `hypot` are written out, so no later stage meets them.

use super::Reader;
use super::constants::shown;
use super::names::Place;
use super::terms::{Term, Value};
use crate::language::syntax::{Ast, Builtin, Form};
use crate::model::{Expr, Function, Node, Span};

impl Reader<'_> {
    pub(super) fn call(
        &mut self,
        name: &str,
        at: Span,
        arguments: &[Ast],
        span: Span,
        place: Place,
    ) -> Option<Value> {
        let builtin = match Builtin::named(name) {
            Some(Builtin::Der) => return self.derivative(arguments, span, place),
            Some(builtin) => builtin,
            None => {
                self.unknown_function(name, at, arguments);
                self.operands(arguments, place);
                return None;
            }
        };
        let term = match (builtin, &self.operands(arguments, place)?[..]) {
            (Builtin::Unary(function), [x]) => self.unary(function, x, span),
            (Builtin::Min, terms @ [_, _, ..]) => self.balanced(Node::Min, terms, span),
            (Builtin::Max, terms @ [_, _, ..]) => self.balanced(Node::Max, terms, span),
            (Builtin::Atan2, [y, x]) => self.binary(Node::Atan2, y, x, span),
            (Builtin::Hypot, [x, y]) => self.hypot(x, y, span),
            (Builtin::Clamp, [x, lo, hi]) => self.clamp(x, [lo, hi], span),
            (_, terms) => {
                let (wanted, example) = builtin.usage();
                let message = format!("`{name}` takes {wanted}, but has {}", terms.len());
                self.fail(span, message, format!("write `{name}({example})`"))
            }
        };
        term.map(Value::Term)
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

    fn unary(&mut self, function: Function, x: &Term, span: Span) -> Option<Term> {
        let node = Node::Call(function, x.expr.clone());
        self.terms.build(node, &[x], span, self.file.faults)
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

    fn hypot(&mut self, x: &Term, y: &Term, span: Span) -> Option<Term> {
        let [x, y] = [x, y].map(|side| self.binary(Node::Pow, side, &Term::number(2, span), span));
        let squares = self.binary(|a, b| Node::Sum(vec![a, b]), &x?, &y?, span)?;
        self.unary(Function::Sqrt, &squares, span)
    }

    fn clamp(&mut self, x: &Term, [lo, hi]: [&Term; 2], span: Span) -> Option<Term> {
        if let (Some(lo), Some(hi)) = (lo.expr.as_number(), hi.expr.as_number())
            && lo > hi
        {
            let (lo, hi) = (shown(lo), shown(hi));
            let message = format!("the limits of `clamp` are reversed: {lo} is above {hi}");
            return self.fail(span, message, "the order is `clamp(x, low, high)`");
        }
        let raised = self.binary(Node::Max, x, lo, span)?;
        self.binary(Node::Min, &raised, hi, span)
    }
}
