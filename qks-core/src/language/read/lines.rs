//! Several conditions in one string, one on each line. A line break is only a space, so a line
//! that starts with a sign would silently go on with the sum above it.

use std::ops::Range;

use super::Reader;
use super::terms::Value;
use crate::language::file::Entry;
use crate::language::syntax::{self, Ast, Form, Level, Operator, Text};
use crate::model::Span;

impl Reader<'_> {
    /// An expression that may be a condition, unless it is several.
    pub(super) fn one_formula(&mut self, entry: Entry) -> Option<Ast> {
        if let Some(text) = self.file.string(entry)
            && let Some(second) = self.second_condition(text.contents)
        {
            return self.fail(
                text.span(second),
                "each line of this string is a whole condition, but a line break does not part them",
                "give each a string of its own in a list, or end the line above with `&&`. \
                 To go on with a sum, end that line with the sign",
            );
        }
        self.file.formula(entry)
    }

    /// Where the second starts, if the lines of `text` are several whole conditions.
    fn second_condition(&self, text: &str) -> Option<Range<usize>> {
        if !text.contains('\n') {
            return None;
        }
        let (mut start, mut tokens) = (0, 0);
        let (mut conditions, mut has_equation, mut is_wrapped) = (Vec::new(), false, false);
        for line in text.split_inclusive('\n') {
            let first = start + line.len() - line.trim_start().len();
            start += line.len();
            if line.trim().is_empty() {
                continue;
            }
            // A sign alone would leave `+ on` a condition, where it goes on with a sum.
            let is_signed = line.trim_start().starts_with(['+', '-', '−', '–']);
            let padded = format!("{}{line}", if is_signed { "0" } else { "" });
            let alone = Text::elsewhere(&padded, Span::default());
            let ast = syntax::parse(&alone, &mut tokens, &mut Vec::new()).ok()?;
            if self.is_condition(&ast) {
                has_equation |= is_equation(&ast);
                conditions.push(first..first + line.trim().len());
            } else if !conditions.is_empty() && is_signed {
                is_wrapped = true;
            } else {
                return None;
            }
        }
        // A long sum between two bounds may well be wrapped, but an equation is no part of a chain.
        conditions
            .into_iter()
            .nth(1)
            .filter(|_| has_equation || !is_wrapped)
    }

    fn is_condition(&self, ast: &Ast) -> bool {
        match &ast.form {
            Form::Name(name) | Form::Primed(name) => {
                match self
                    .symbols
                    .get(name.as_str())
                    .and_then(|symbol| symbol.value.as_ref())
                {
                    Some(Value::Term(term)) => term.is_boolean,
                    value => value.is_some(),
                }
            }
            Form::Not(inner) => self.is_condition(inner),
            Form::Run(level, operands, _) if *level < Level::Comparison => {
                operands.iter().all(|operand| self.is_condition(operand))
            }
            Form::Run(level, ..) => *level == Level::Comparison,
            Form::Number(_) | Form::Call(..) | Form::Negative(_) => false,
        }
    }
}

/// Whether it is an equation, or ends with one.
fn is_equation(ast: &Ast) -> bool {
    match &ast.form {
        Form::Run(Level::Comparison, _, operators) => operators.contains(&Operator::Equal),
        Form::Run(_, operands, _) => operands.last().is_some_and(is_equation),
        _ => false,
    }
}
