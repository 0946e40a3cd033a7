//! Tokens to a tree, by precedence climbing. The first fault of a string ends its parse.

use std::ops::Range;

use super::intervals::{interval_as_sum, two_numbers};
use super::lexer::{Token, token};
use super::{Ast, Builtin, Form, Level, Operator, Text, bit_size, mistakes, numerals};
use crate::error::{Diagnostic, quote};
use crate::limits::{NESTING, TOKENS};
use crate::model::Span;

type Parsed<T = Ast> = Result<T, Diagnostic>;

/// Parses one string. `tokens` counts over the whole model.
pub fn parse(text: &Text, tokens: &mut usize, warnings: &mut Vec<Diagnostic>) -> Parsed {
    let mut parser = Parser {
        text,
        tokens,
        token: Token::End,
        range: 0..0,
        previous: 0..0,
        depth: 0,
        intervals: Vec::new(),
    };
    parser.advance()?;
    let ast = parser.expression(None)?;
    if parser.token != Token::End {
        return Err(parser.expected_operator());
    }
    // As the whole value it is surely an interval. Within more, a program may have written it.
    if two_numbers(&ast).is_some()
        && let Some(fault) = parser.intervals.pop()
    {
        return Err(fault);
    }
    warnings.append(&mut parser.intervals);
    Ok(ast)
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(format!(
        "this expression is nested too deeply: the limit on nesting is {NESTING} levels, \
         those of its definitions included"
    ))
    .at(span)
    .help("use fewer parentheses, or give an inner part to a variable in `[aux]`")
}

struct Parser<'a> {
    text: &'a Text<'a>,
    tokens: &'a mut usize,
    token: Token,
    range: Range<usize>,
    previous: Range<usize>,
    depth: usize,
    /// The sums that are written like intervals.
    intervals: Vec<Diagnostic>,
}

impl Parser<'_> {
    /// Moves on, and returns the token that was current.
    fn advance(&mut self) -> Parsed<Token> {
        let (next, range) = token(self.text, self.range.end)?;
        self.previous = std::mem::replace(&mut self.range, range);
        *self.tokens += match &next {
            Token::Number(value) => 1 + bit_size(value) / 64,
            _ => 1,
        };
        if *self.tokens > TOKENS {
            return Err(self.fault(
                format!("the expressions are too long: the limit is {TOKENS} tokens in a model"),
                "name repeated terms in `[define]`, or use fewer constraints",
            ));
        }
        Ok(std::mem::replace(&mut self.token, next))
    }

    /// An expression whose operators all bind more tightly than `outer`.
    fn expression(&mut self, outer: Option<Level>) -> Parsed {
        self.depth += 1;
        if self.depth > NESTING {
            return Err(too_deep(self.text.span(self.range.clone())));
        }
        let start = self.range.start;
        let mut left = self.operand()?;
        while let Token::Operator(operator) = self.token
            && Some(operator.level()) > outer
        {
            left = self.run(start, left, operator.level())?;
        }
        if outer < Some(Level::Comparison) && self.written(&self.range).eq_ignore_ascii_case("in") {
            let (subject, rest) = (
                self.written(&(start..self.previous.end)),
                &self.text.contents[self.range.end..],
            );
            return Err(mistakes::membership(subject, rest).at(self.text.span(self.range.clone())));
        }
        self.depth -= 1;
        Ok(left)
    }

    fn run(&mut self, start: usize, first: Ast, level: Level) -> Parsed {
        // These two group to the right, so their operand takes further operators of their level.
        let outer = match level {
            Level::Implication => None,
            Level::Power => Some(Level::Product),
            _ => Some(level),
        };
        let (mut operands, mut operators) = (vec![first], Vec::new());
        let from_operator = &self.text.contents[self.range.start..];
        while let Token::Operator(operator) = self.token
            && operator.level() == level
        {
            self.advance()?;
            operators.push(operator);
            operands.push(self.expression(outer)?);
        }
        let ast = self.node(start, Form::Run(level, operands, operators))?;
        let written = self.written(&(start..self.previous.end));
        self.intervals
            .extend(interval_as_sum(&ast, written, from_operator));
        Ok(ast)
    }

    fn operand(&mut self) -> Parsed {
        let start = self.range.start;
        let form = match self.token {
            Token::Name => self.named()?,
            Token::Open => return self.parenthesized(),
            Token::Number(ref value) => {
                let form = Form::Number(value.clone());
                self.advance()?;
                form
            }
            Token::Not => Form::Not(self.prefixed(Level::And)?),
            Token::Operator(Operator::Minus) => Form::Negative(self.prefixed(Level::Product)?),
            Token::Operator(Operator::Plus) => return Ok(*self.prefixed(Level::Product)?),
            _ => return Err(self.expected_operand()),
        };
        self.node(start, form)
    }

    fn prefixed(&mut self, outer: Level) -> Parsed<Box<Ast>> {
        self.advance()?;
        self.expression(Some(outer)).map(Box::new)
    }

    fn parenthesized(&mut self) -> Parsed {
        let open = self.range.clone();
        self.advance()?;
        let inner = self.expression(None)?;
        self.close(open.clone())?;
        let span = self.text.span(open.start..self.previous.end);
        Ok(Ast { span, ..inner })
    }

    fn named(&mut self) -> Parsed<Form> {
        let range = self.range.clone();
        let name = self.text.contents[range.clone()].to_owned();
        self.advance()?;
        Ok(match self.token {
            Token::Prime => self.advance().map(|_| Form::Primed(name))?,
            Token::Open => Form::Call(name, self.text.span(range), self.arguments()?),
            _ => Form::Name(name),
        })
    }

    fn arguments(&mut self) -> Parsed<Vec<Ast>> {
        let open = self.range.clone();
        let function = Builtin::named(self.written(&self.previous));
        let (mut arguments, mut suspect, mut spaced) = (Vec::new(), None, false);
        loop {
            self.advance()?;
            arguments.push(self.expression(None)?);
            if self.token != Token::Comma {
                break;
            }
            spaced |= self.text.contents[self.range.end..].starts_with(char::is_whitespace);
            suspect = suspect.or_else(|| self.decimal_comma());
        }
        // `max(0,5)` has two arguments, but in `max(x, 0,5)` the commas differ for a reason.
        let is_doubtful = function.is_some_and(|function| {
            function
                .arity()
                .map_or(spaced, |arity| arguments.len() > arity)
        });
        match suspect {
            Some(fault) if is_doubtful => Err(fault),
            _ => self.close(open).map(|()| arguments),
        }
    }

    fn close(&mut self, open: Range<usize>) -> Parsed<()> {
        match self.token {
            Token::Close => self.advance().map(drop),
            Token::End => Err(Diagnostic::new("this `(` is never closed")
                .at(self.text.span(open))
                .help("add the missing `)`")),
            _ => Err(self.expected_operator()),
        }
    }

    /// The tree for the text from `start` to the last token taken.
    fn node(&self, start: usize, form: Form) -> Parsed {
        let ast = Ast::new(form, self.text.span(start..self.previous.end));
        if ast.depth > NESTING {
            return Err(too_deep(ast.span));
        }
        Ok(ast)
    }

    fn fault(&self, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        let span = self.text.span(self.range.clone());
        Diagnostic::new(message).at(span).help(help)
    }

    fn written(&self, range: &Range<usize>) -> &str {
        &self.text.contents[range.clone()]
    }

    /// The fault of the current comma, if it stands between two digits.
    fn decimal_comma(&self) -> Option<Diagnostic> {
        let (range, fault) = numerals::decimal_comma(self.text.contents, self.range.clone())?;
        Some(fault.at(self.text.span(range)))
    }

    fn expected_operand(&self) -> Diagnostic {
        let (before, found) = (self.written(&self.previous), self.written(&self.range));
        match self.token {
            Token::End if before.is_empty() => self.fault(
                "this expression is empty",
                "write an expression between the quotes, or remove them",
            ),
            Token::End => self
                .fault(
                    format!("the expression ends after {}", quote(before)),
                    "finish it; a string that goes on over several lines needs `\"\"\"` at each end",
                )
                .at(self.text.span(self.previous.clone())),
            _ => self.fault(
                format!("expected a number, a name or `(`, but found {}", quote(found)),
                "add the missing operand, or remove this",
            ),
        }
    }

    fn expected_operator(&self) -> Diagnostic {
        let (before, found) = (self.written(&self.previous), self.written(&self.range));
        match self.token {
            Token::Close => self.fault("this `)` closes nothing", "remove it, or add its `(`"),
            Token::Prime => self.fault(
                "a prime goes directly after the name of a state, and only once",
                "`x'` is the value of `x` at the next sample, and `der(x)` its time derivative",
            ),
            Token::Comma => self.decimal_comma().unwrap_or_else(|| {
                self.fault(
                    "unexpected comma",
                    "join conditions with `&&`, or give each a string of its own",
                )
            }),
            _ if found.eq_ignore_ascii_case("xor") => self.fault("there is no `xor`", mistakes::XOR),
            _ if before == "dt" => self.fault(
                format!("missing operator after `dt`, before {}", quote(found)),
                "write the rate of change of a state as `der(x)`; multiplication needs a `*`",
            ),
            _ if before.eq_ignore_ascii_case("if") => self
                .fault("there is no `if`", "write `condition -> consequence`")
                .at(self.text.span(self.previous.clone())),
            _ => self.fault(
                format!("missing operator between {} and {}", quote(before), quote(found)),
                "multiplication needs a `*`, a function needs parentheses, and a number takes no unit",
            ),
        }
    }
}
