//! Expressions and conditions under construction, measured so that none passes a limit.

use std::collections::HashMap;

use crate::error::Diagnostic;
use crate::language::faults::Faults;
use crate::language::syntax::{bit_size, checked, too_deep, too_large};
use crate::limits::{NESTING, NUMBER_BITS, TERMS};
use crate::model::{Cond, Expr, Function, Node, Span, Var};
use crate::number::Rat;

/// What a tree costs the later stages, which see each use of a definition written out.
#[derive(Clone, Copy, Default)]
pub struct Measure {
    pub size: usize,
    depth: usize,
    /// Roughly the bits that a coefficient takes once products are multiplied out.
    bits: usize,
}

#[derive(Clone)]
pub struct Term {
    pub expr: Expr,
    pub measure: Measure,
    /// A Boolean variable or constant, which may also stand as a condition.
    pub is_boolean: bool,
    /// It holds a [`Var::Indicator`] that stands for a condition counted as 0 or 1.
    pub has_indicator: bool,
}

#[derive(Clone)]
pub struct Test {
    pub cond: Cond,
    pub measure: Measure,
}

#[derive(Clone)]
pub enum Value {
    Term(Term),
    Test(Test),
}

#[derive(Default)]
pub struct Terms {
    /// Terms built or copied so far, which bounds the time and the memory of reading.
    work: usize,
    /// Terms in the finished constraints and sets.
    kept: usize,
    is_exhausted: bool,
    /// The condition that each [`Var::Indicator`] stands for, and the reverse.
    pub indicated: Vec<Test>,
    pub indicators: HashMap<Cond, usize>,
    /// Each term built that is undefined, or overflows, for some arguments.
    pub partial: Vec<Term>,
}

impl Measure {
    /// The measure of a node above `parts`.
    pub fn above(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut whole = Self {
            size: 1,
            depth: 1,
            bits: 1,
        };
        for part in parts {
            whole.size = whole.size.saturating_add(part.size);
            whole.depth = whole.depth.max(part.depth + 1);
            whole.bits = whole.bits.max(part.bits);
        }
        whole
    }

    /// A long number counts as many terms, since arithmetic on it takes quadratic time.
    fn of_number(value: &Rat) -> Self {
        let bits = bit_size(value);
        Self {
            size: 1 + (bits / 128).pow(2) / 4,
            depth: 1,
            bits,
        }
    }
}

impl Term {
    pub fn leaf(node: Node, span: Span) -> Self {
        let expr = Expr::new(node, span);
        Self {
            measure: expr
                .as_number()
                .map_or(Measure::above([]), Measure::of_number),
            expr,
            is_boolean: false,
            has_indicator: false,
        }
    }

    pub fn number(value: impl Into<Rat>, span: Span) -> Self {
        Self::leaf(Node::Number(value.into()), span)
    }

    pub fn var(var: Var, is_boolean: bool, span: Span) -> Self {
        Self {
            is_boolean,
            ..Self::leaf(Node::Var(var), span)
        }
    }

    pub fn truth(truth: bool, span: Span) -> Self {
        Self {
            is_boolean: true,
            ..Self::number(u8::from(truth), span)
        }
    }
}

impl Terms {
    /// Builds `node`, whose operands are `parts`.
    pub fn build(
        &mut self,
        node: Node,
        parts: &[&Term],
        span: Span,
        faults: &mut Faults,
    ) -> Option<Term> {
        self.spend(0, span, faults)?;
        let mut term = Term::leaf(node, span);
        if let Some(value) = term.expr.as_number() {
            faults.take(checked(value, span))?;
            let operands = parts.iter().map(|part| part.measure.size);
            self.spend(operands.fold(term.measure.size, usize::max), span, faults)?;
            return Some(term);
        }
        term.has_indicator = parts.iter().any(|part| part.has_indicator);
        term.measure = Measure::above(parts.iter().map(|part| part.measure));
        match term.expr.node() {
            Node::Mul(..) | Node::Div(..) => {
                term.measure.bits = parts.iter().map(|part| part.measure.bits).sum();
            }
            Node::Pow(_, exponent) => {
                let times = exponent.as_number().map_or(1, whole_magnitude);
                term.measure.bits = parts[0].measure.bits.max(1).saturating_mul(times);
            }
            _ => {}
        }
        if term.measure.bits > NUMBER_BITS {
            return faults.take(Err(too_large(span)));
        }
        self.admit(term.measure, span, faults)?;
        if is_partial(term.expr.node()) {
            self.partial.push(term.clone());
        }
        Some(term)
    }

    /// Checks a new node against the limits.
    pub fn admit(&mut self, measure: Measure, span: Span, faults: &mut Faults) -> Option<()> {
        if measure.depth > NESTING {
            return faults.take(Err(too_deep(span)));
        }
        self.spend(
            if measure.size > TERMS { usize::MAX } else { 1 },
            span,
            faults,
        )
    }

    /// Counts a finished condition toward the size of the model.
    pub fn keep(&mut self, test: Test, span: Span, faults: &mut Faults) -> Option<Cond> {
        self.kept += test.measure.size;
        self.spend(if self.kept > TERMS { usize::MAX } else { 0 }, span, faults)?;
        Some(test.cond)
    }

    /// Accounts for building or copying `terms`. Only the first refusal is reported.
    pub fn spend(&mut self, terms: usize, span: Span, faults: &mut Faults) -> Option<()> {
        self.work = self.work.saturating_add(terms);
        if self.work > 2 * TERMS && !self.is_exhausted {
            self.is_exhausted = true;
            let message = format!(
                "the model expands too far: the limit on the expansion of definitions is {TERMS} terms"
            );
            faults.add(Diagnostic::new(message).at(span).help(
                "each use of a definition is written out: move one that is used often to `[aux]`, \
                 with an equation for it. Very long numbers count as many terms",
            ));
        }
        (!self.is_exhausted).then_some(())
    }
}

/// The magnitude of `value`, rounded up to at least one.
fn whole_magnitude(value: &Rat) -> usize {
    let magnitude = value.clone().max(-value).ceil();
    usize::try_from(magnitude).unwrap_or(usize::MAX).max(1)
}

fn is_partial(node: &Node) -> bool {
    match node {
        Node::Div(_, divisor) => divisor.as_number().is_none_or(Rat::is_zero),
        Node::Pow(..) | Node::Atan2(..) => true,
        Node::Call(function, _) => matches!(
            function,
            Function::Tan
                | Function::Exp
                | Function::Ln
                | Function::Sqrt
                | Function::Asin
                | Function::Acos
                | Function::Sinh
                | Function::Cosh
        ),
        _ => false,
    }
}
